version: 1
name: frozen
systems:
  - {kind: imported, path: "berkeleygw/spectrum.dat", fermi: 6.118446, content: "b3e65e70edd33e012f9f766630c7d180"}
frequencies: [-20, -5, 0, 5, 20]
spectra: [dyson, cumulant, cumulant_time_ordered]
resolution: {energy: 0}
export: {tables: all}
