# The 3D electron gas at the density of sodium, with and without second-order exchange
name: sodium
systems:
  - {kind: heg3d, rs: 4}
momenta: {from: 0, to: 2, points: 41}          # k/k_F
frequencies: {from: -8, to: 8, points: 1601}   # omega/eps_F, from the Fermi level
approximations: [gw, gw+exchange]
spectra: [dyson, cumulant]
tolerance: 1.0e-3
