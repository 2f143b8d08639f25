"""
Self-energies, spectral functions and quasiparticles of electron liquids and graphene.

    archive = Fermisea.run(preset="quick")  # or Fermisea.open(folder)
    table(archive, "fermi_surface")
    variable(archive, "heg3d_rs4", "broadened"; approximation="gw", method="cumulant", band=1)

The programs fermisea-run and fermisea-inspect do the work. This package starts them and reads what they print.
"""
module Fermisea

import TOML

export table, variable

include("programs.jl")
include("choice.jl")
include("archive.jl")
include("raw.jl")
include("table.jl")
include("variable.jl")
include("run.jl")

end
