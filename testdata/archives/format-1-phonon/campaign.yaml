version: 1
name: frozen
systems:
  - {kind: heg2d, rs: 1, phonon_energy: 2 eF, phonon_strength: 0.2}
momenta: [0.5]
frequencies: [-2, -0.5, 0.5, 2]
approximations: [gw]
diagrams: []
spectra: [dyson]
screening: {model: rpa}
gw_method: quadrature
tolerance: 0.05
seed: 1
budget: 200000000
resolution: {energy: 0}
export: {tables: all, replicas: false}
