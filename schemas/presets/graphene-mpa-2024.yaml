# The gap at M and the Dirac cone of a lattice model of graphene, converging with the grid
# The methods of Guandalini et al., Phys. Rev. B 109, 075120 (2024). For the other curves of its figure 3, add
# --set screening.model=plasmon_pole or --set screening.averaging=none, each with an --out of its own.
name: graphene-mpa-2024
systems:
  - {kind: graphene_lattice, grid: [12, 24, 36, 60, 120]}
screening: {model: multipole, averaging: cone}   # ten poles
linearise: {eta: 0.01, step: 0.1, difference: central}   # eV
