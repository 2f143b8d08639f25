# The cheapest case that goes through every stage.
systems:
  - {kind: heg3d, rs: 4}
momenta: [0.5]
frequencies: [-2, -0.5, 0.5, 2]
approximations: [gw]
spectra: [dyson]
tolerance: 0.05
