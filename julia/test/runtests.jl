using Fermisea, Test

const CHEAP = (momenta=[0, 0.5, 1], frequencies=(from=-4, to=4, points=81), approximations="gw", tolerance=0.05)

gases(rs; options...) = Fermisea.run((; systems=[(; kind=:heg3d, rs)], CHEAP...); progress=false, options...)

cd(mktempdir())
ENV["XDG_CONFIG_HOME"] = pwd()
archive = gases(2:2:4; out="a \"gas\" ü")

@testset "tables" begin
    @test archive.cases == ["heg3d_rs2", "heg3d_rs4"]
    @test table(archive, "fermi_surface").z ≈ [0.7642, 0.6367] atol = 1e-3
    bottom = table(archive, :quasiparticles; coupling=4, branch=:qp, k=0, columns=[:band, :energy, :e_fermi], units=:mev)
    @test keys(bottom) == (:band, :energy, :e_fermi) && bottom.band == [1] && bottom.band isa Vector{Int}
    @test only(bottom.energy) ≈ -2922 atol = 3
    @test Fermisea.columns(archive, "quasiparticles"; units=:mev).energy.unit == "meV"
    @test all(ismissing, table(archive, "cases").cutoff)
    @test table(archive, "occupation"; case="heg3d_rs2", method="dyson", k=[0, 1 // 2]).k == [0, 0.5]
    @test_throws "it has \"dyson\", \"cumulant\"" table(archive, "peaks"; method="dysen")
    @test_throws r"has no 0.5; the nearest is 0.4533\d+ 1/angstrom" table(archive, "peaks"; k=[0, 0.5], units=:ev)
    @test isempty(table(archive, "peaks"; case="heg3d_rs2", coupling=4).k)
    @test length(table(archive, "spectra"; omega=0.1f0, method=:dyson, kappa=missing).k) == 6
    @test_throws r"ArgumentError.*choose from cases" table(archive, "spectrum")
    @test_throws r"no column \"colour\"" table(archive, "peaks"; colour="red")
end

@testset "variables" begin
    s = variable(archive, "heg3d_rs4", "broadened"; approximation="gw", method=:cumulant, band=1)
    @test keys(s.axes) == (:k, :omega) && size(s.values) == size(s.errors) == (3, 81)
    @test (s.unit, s.axis_units.omega) == ("1/eps_F", "eps_F")
    @test s.axes.omega[argmax(s.values[1, :])] ≈ -0.9
    cut = variable(archive, "heg3d_rs4", "broadened"; approximation="gw", method="cumulant", band=1, k=[1, 0], omega=-0.1 * 3)
    @test cut.axes == (k=[1, 0],) && cut.values == s.values[[3, 1], 38]
    @test variable(archive, "heg3d_rs4", "bandwidth"; approximation="gw", units=:ev).values ≈ 2.922 atol = 3e-3
    @test variable(archive, "system"; case="heg3d_rs4").values == "heg3d"
    @test size(variable(archive, "heg3d_rs4", "re_sigma"; k=:, omega=0.1f0).values) == (1, 1, 3)
    @test occursin("3 k × 81 omega", repr(s)) && occursin("heg3d_rs2, heg3d_rs4", repr(archive))
    @test_throws "the nearest is 0.5" variable(archive, "heg3d_rs4", "broadened"; k=0.4)
    @test_throws "it has \"dyson\", \"cumulant\"" variable(archive, "heg3d_rs4", "broadened"; method="dysen")
    @test_throws "z has no axis k; it has approximation" variable(archive, "heg3d_rs4", "z"; k=0)
    @test_throws "name one of the 2 cases" variable(archive, "z")
end

@testset "a file without its digest is not read" begin
    copy = Fermisea.open(cp(archive.path, "copy"))
    for file in ("cases/heg3d_rs4.h5", "tables/peaks.parquet")
        bytes = read(joinpath("copy", file))
        bytes[end÷2] ⊻= 1
        write(joinpath("copy", file), bytes)
    end
    @test_throws r"Fermisea.Error.*heg3d_rs4.h5" variable(copy, "heg3d_rs4", "z")
    @test_throws r"Fermisea.Error.*peaks.parquet" table(copy, "peaks")
    @test variable(copy, "heg3d_rs2", "z").values == variable(archive, "heg3d_rs2", "z").values
    @test_throws Fermisea.Error Fermisea.open("nowhere")
end

@testset "runs" begin
    before, after = gases(2; reuse=archive.path), gases(4; reuse=[archive.path])
    @test before.path == after.path
    @test (table(before, "cases").coupling, variable(after, "coupling").values) == ([2], 4)
    gases([4, 5])
    @test_throws "open it again" table(after, "cases")
    file = joinpath(archive.path, "campaign.yaml")
    again = Fermisea.run(file; overrides=Dict("systems[0].rs" => 3.1f0), out="again", progress=false)
    @test again.cases == ["heg3d_rs3.1"]
    @test_throws r"^ArgumentError: systems\[0\].rs" gases(-1)
    @test_throws "give one of them" gases(4; preset="quick")
    @test_logs (:warn, r"budget") gases(4; overrides=(approximations="gw+exchange", tolerance=1e-3, budget=2000), out="hasty")
end

@testset "a run stops with its work saved on $name" for (name, signal) in ("Ctrl-C" => Base.SIGINT, "a kill" => Base.SIGKILL)
    out = "long-$signal"
    script = """
    using Fermisea
    Base.exit_on_sigint(false)
    Fermisea.run((systems=(kind="blg", rs=3), tolerance=1e-4); out="$out", workers=1)
    """
    said = Pipe()
    julia = run(pipeline(`$(Base.julia_cmd()) --project=$(pkgdir(Fermisea)) -e $script`; stderr=said); wait=false)
    close(said.in)
    @test any(contains("%"), eachline(said))
    kill(julia, signal)
    wait(julia)
    @test timedwait(() -> !success(`pgrep -f -- --out=$out`), 60) == :ok
    @test any(endswith(".h5"), readdir("$out/checkpoints"))
    @test_throws "the run is unfinished" table(Fermisea.open(out), "fermi_surface")
end
