import subprocess
from pathlib import Path

import h5py
import numpy
import pandas
import pytest
import xarray

import fermisea

GRAPHENE = {"kind": "mlg", "k_fermi": "0.1 /A", "kappa": 5, "fermi_velocity": 0.83e6, "impurity_width": "50 meV"}
K, E = numpy.linspace(-0.12, 0.12, 41), numpy.linspace(-0.8, 0.05, 41)


@pytest.fixture(scope="module")
def graphene(tmp_path_factory):
    campaign = {"systems": GRAPHENE, "approximations": "gw", "momenta": {"from": 0, "to": 1.5, "points": 16}, "tolerance": 0.01}
    return fermisea.run(campaign, tmp_path_factory.mktemp("graphene"), progress=False)


def plot(archive, *arguments):
    return subprocess.run(["fermisea-inspect", "plot", archive.path, *arguments], capture_output=True, text=True, check=False)


@pytest.mark.parametrize("method", ["dyson", "cumulant"])
def test_the_signal_is_the_spectrum_in_ev(graphene, method):
    case = graphene.case(units="ev")
    want = case.broadened.sel({"approximation": "gw", "method": method}).sum("band").isel(k=[2, 7], omega=slice(600, 800))
    got = graphene.arpes(-want.k, want.omega, method=method, scale=2, background=0.5)
    assert got.dims == ("energy", "k") and got.method == method and (got.energy.units, want.units) == ("eV", "1/eV")
    assert abs(got.values.T - 0.5 - 2 * want.values).sum() < 0.01 * 2 * want.values.sum()


def test_a_file_has_the_same_numbers(graphene):
    flags = ["--energy-resolution=30meV", "--momentum-resolution=0.004", "--temperature=80K", "--k-across=0.02"]
    flags += ["--contrast=0.7", "--bright-angle=40", "--x=-0.1,0.1", "--y=-0.5,0.1"]
    for name in "map.h5", "map.csv":
        assert plot(graphene, "arpes", "--out", name, *flags).returncode == 0
    file = xarray.load_dataset("map.h5")
    conditions = ["energy_resolution", "momentum_resolution", "temperature", "k_across", "contrast", "bright_angle"]
    assert [file.attrs[name] for name in conditions] == pytest.approx([0.03, 0.004, 80, 0.02, 0.7, 40])
    want = graphene.arpes(file.k, file.energy, **{name: file.attrs[name] for name in conditions})
    xarray.testing.assert_allclose(file.intensity, want, rtol=1e-7)
    numpy.testing.assert_allclose(
        pandas.read_csv("map.csv", float_precision="round_trip").pivot(index="energy", columns="k", values="intensity"),
        want,
        rtol=1e-7,
    )


def test_angles_and_any_order(graphene):
    angles, conditions = numpy.linspace(-3, 3, 7), {"energy_resolution": 0.02, "momentum_resolution": 0.005}
    k = fermisea.momentum(angles, 16.9 + E[::-1])
    assert float(fermisea.momentum(30, 100)) == pytest.approx(2.5615835)
    got = graphene.arpes(k, E[::-1], **conditions)
    assert got.dims == ("energy", "angle") and list(got.angle.values) == list(angles)
    for j in 3, 20:
        numpy.testing.assert_allclose(got[j], graphene.arpes(k[j], E[::-1][j], **conditions), rtol=2e-3)


def test_points_outside_are_nan(graphene):
    with pytest.warns(fermisea.RunWarning, match="1 of 2 points have no value"):
        assert numpy.isnan(graphene.arpes([0.05, 0.2], -0.1).values).tolist() == [False, True]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"energy_resolution": "20 meV"}, "energy_resolution: got '20 meV'; give one number, in eV"),
        ({"contrast": 2}, "from 0 to 1"),
        ({"method": "rigid"}, "the archive has dyson, cumulant"),
        ({"k": [[0.1], [0.2]]}, "a row of k for each energy"),
        ({"k": []}, "0 momenta"),
        ({"energy": [0, numpy.nan]}, "not finite"),
    ],
)
def test_bad_arguments(graphene, arguments, message):
    with pytest.raises(fermisea.UsageError, match=message):
        graphene.arpes(**{"k": K, "energy": E, **arguments})


def test_a_measured_map_is_the_same_however_it_was_saved(graphene):
    data = graphene.arpes(K, E, contrast=0.5).rename(None)  # square, so only its labels tell the axes
    data.to_netcdf("plain.h5", engine="h5netcdf")
    data.T[::-1, ::-1].astype("f8").to_netcdf("turned.nc", engine="netcdf4")
    data.to_pandas().T.to_csv("matrix.csv")
    data.assign_coords(energy=("energy", 1e3 * E, {"units": "meV"})).to_netcdf("mev.h5", engine="h5netcdf")
    with h5py.File("scales.h5", "w") as file:
        file["k"], file["energy"], file["counts"] = K, E, data.values.T
        file["k"].attrs["units"] = numpy.bytes_("1/A")
        file["k"].make_scale()
        file["counts"].dims[0].attach_scale(file["k"])
    names = ["plain.h5", "turned.nc", "matrix.csv", "scales.h5", "mev.h5"]
    assert len({graphene.plot("arpes", data=name).data for name in names}) == 1
    assert graphene.plot("edc", k="-0.05/A", data="plain.h5").data != graphene.plot("edc", k="0.05/A", data="plain.h5").data

    with h5py.File("square.h5", "w") as file:
        file["k"], file["energy"], file["counts"] = K, E, data.values
    data.rename(energy="eV").to_netcdf("named.h5")
    data.drop_vars("k").to_netcdf("bare.h5")
    data.assign_coords(energy=-E).to_netcdf("binding.h5")
    data.assign_coords(k=K + 1.7).to_netcdf("corner.h5")
    data.assign_coords(k=("k", K, {"units": "deg"})).to_netcdf("angle.h5")
    for name, message in {
        "square.h5": "which of its axes is k",
        "named.h5": "axis named energy",
        "bare.h5": "no values for an axis named k",
        "binding.h5": "not the binding or the kinetic energy",
        "corner.h5": "from the centre of the band",
        "angle.h5": "deg is no unit of momentum",
        "missing.h5": "no such file",
    }.items():
        with pytest.raises(fermisea.UsageError, match=message):
            graphene.plot("mdc", data=name)
    assert "is the measured map" in plot(graphene, "arpes", "--data", "plain.h5", "--out", "./plain.h5").stderr


@pytest.mark.filterwarnings("ignore::fermisea.RunWarning")
@pytest.mark.parametrize("name", ["format-1", "format-1-temperature", "format-1-phonon", "format-1-dressed", "format-2"])
def test_released_archives_have_a_signal(name):
    archive = fermisea.open(Path(__file__).parents[2] / "testdata" / "archives" / name)
    case = archive.case(archive.cases[0], units="ev")
    assert case.omega.units == archive.scan(["spectral"], units="ev").omega.units == "eV"
    assert (archive.arpes(case.k, case.omega[0], case=archive.cases[0], method="dyson") >= 0).all()
