version: 1
name: frozen
systems:
  - {kind: graphene_lattice, grid: [6]}
approximations: [gw]
screening: {model: multipole, poles: 2, averaging: cone, rule: gauss, smoothing: auto}
linearise: {eta: 0.01, step: 0.1, difference: central}
seed: 1
export: {tables: all}
