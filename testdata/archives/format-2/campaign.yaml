version: 1
name: frozen
systems:
  - {kind: heg3d, rs: 4}
momenta: [0.5]
frequencies: [-2, -0.5, 0.5, 2]
approximations: [gw]
diagrams: []
spectra: [dyson]
fermi_level: density
screening: {model: rpa}
gw_method: quadrature
tolerance: 0.05
seed: 1
budget: 200000000
resolution: {energy: 0}
export: {tables: all, replicas: false}
