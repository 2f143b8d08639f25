# Z, mass, velocity and lifetimes against coupling in four systems, with and without exchange
# Pavlyukh, Stefanucci and van Leeuwen, Phys. Rev. B 102, 045121 (2020).
name: vertex-2020
systems:
  - {kind: heg3d, rs: [0.5, 1, 2, 3, 4, 5]}
  - {kind: heg2d, rs: [0.5, 1, 2, 3, 4, 5]}
  - {kind: mlg, alpha: [0.1, 0.2, 0.5, 0.875, 1.5, 2.2], cutoff: 10}
  - {kind: blg, rs: [0.5, 1, 2, 3, 5, 7], cutoff: 10}
momenta: {from: 0, to: 2, points: 9}   # enough for lifetimes; maps want 41
frequencies: {from: -8, to: 8, points: 401}
approximations: [gw, gw+exchange]
spectra: [dyson]
tolerance: 2.0e-3
