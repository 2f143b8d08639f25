# Plane-wave G0W0 of monolayer hBN. These settings are quick, not converged.
name: hbn
systems:
  - {kind: sheet_espresso, path: out/bn.save, bands: [40, 100], cutoff_ry: [3, 5]}
frequencies: {from: -30, to: 25, points: 551}   # eV from the top of the valence band; [] leaves the spectra out
