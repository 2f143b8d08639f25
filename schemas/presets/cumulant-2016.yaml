# The plasmonic polaron band of the 3D gas, and its weight against density
# Caruso and Giustino, Eur. Phys. J. B 89, 238 (2016).
name: cumulant-2016
systems:
  - {kind: heg3d, rs: [1, 2, 3, 4, 5]}
momenta: {from: 0, to: 1, points: 11}   # the occupied states, which photoemission sees
frequencies: {from: -8, to: 2, points: 1001}
approximations: [gw]
spectra: [dyson, cumulant, cumulant_time_ordered, cumulant_first_order]
