# Doped graphene on SiC, whose surface phonon couples to the plasmon
# Guster et al., Phys. Rev. B 104, 235123 (2021), calculate for cubic SiC the dielectric constants 6.97 and 10.30 and a
# longitudinal phonon of 117 meV. Vacuum is above, and the distance is that in graphite.
name: graphene-on-sic
systems:
  - kind: mlg
    density: 1.0e+13 cm^-2
    fermi_velocity: 0.83e+6 m/s     # the bare one, of the LDA
    kappa: 3.985                    # (6.97 + 1)/2
    phonon_strength: 0.295          # 1 - (6.97 + 1)/(10.30 + 1)
    phonon_energy: 114.6 meV        # where the dielectric function of SiC is -1
    phonon_distance: 3.4 A
momenta: {from: 0, to: 0.1 /A, points: 41}
frequencies: {from: -1.5 eV, to: 1 eV, points: 1251}
resolution: {energy: 10 meV}
approximations: [gw]
