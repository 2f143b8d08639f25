# A first look in seconds: GW for the 3D electron gas on coarse grids
name: quick
systems:
  - {kind: heg3d, rs: 4}
momenta: {from: 0, to: 2, points: 11}
frequencies: {from: -6, to: 6, points: 241}
approximations: [gw]
spectra: [dyson, cumulant]
tolerance: 1.0e-2
