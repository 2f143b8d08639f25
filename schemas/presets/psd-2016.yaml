# Two plasmon satellites and the narrowed band of sodium, from exchange and two-boson emission
# Pavlyukh, Uimonen, Stefanucci and van Leeuwen, Phys. Rev. Lett. 117, 206402 (2016).
name: psd-2016
systems:
  - {kind: heg3d, rs: 4}
momenta: {from: 0, to: 2, points: 21}
frequencies: {from: -8, to: 8, points: 801}
approximations: [gw, gw+exchange+two_boson]
spectra: [dyson]
