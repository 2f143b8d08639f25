import io
import math
import subprocess

import numpy
import pandas
import pytest

import fermisea


def stern(rs, q):
    """Returns the energy of the 2D gas's plasmon: the zero of the closed form of its RPA, in eps_F."""
    c = q * (1 + q / (math.sqrt(2) * rs))
    return q * c * math.sqrt(1 + 4 / (c * c - q * q))


@pytest.mark.filterwarnings("ignore::fermisea.RunWarning")
def test_a_scan_keeps_a_plain_plasmon_apart_from_the_modes_of_a_phonon(cheap):
    rs, q, phonon, strength = 1, 0.1, 2, 0.2
    plain = {"kind": "heg2d", "rs": rs}
    polar = {**plain, "phonon_energy": f"{phonon} eF", "phonon_strength": strength}
    campaign = {**cheap, "systems": [plain, polar], "momenta": [q], "frequencies": [-1, 1], "spectra": "dyson"}
    energies = fermisea.run(campaign, progress=False).scan(["plasmon_energy"]).plasmon_energy.sel(q=q)

    def modes(case):
        return energies.sel(case=case).to_series().dropna().to_dict()

    assert modes("heg2d_rs1") == {"plasmon": pytest.approx(stern(rs, q), rel=1e-6)}
    coupled = modes("heg2d_rs1_phonon2eF_strength0.2")
    assert coupled["lower"] < stern(rs, q) < phonon < coupled["upper"]  # the two levels repel each other


@pytest.fixture(scope="module")
def sweep(tmp_path_factory):
    systems = {"kind": "heg3d", "density": [1e22, 3e22, 9e22], "impurity_width": ["20 meV", "70 meV"], "temperature": "9 K"}
    grids = {"momenta": ["0 /A", "0.3 /A"], "frequencies": {"from": "-3 eV", "to": "1 eV", "points": 41}}
    campaign = {"systems": systems, **grids, "approximations": "gw", "spectra": "dyson", "tolerance": 0.05}
    return fermisea.run(campaign, tmp_path_factory.mktemp("sweep"), progress=False)


@pytest.mark.parametrize("units", ["fermi", "ev"])
def test_grids_in_ev_are_stacked_on_their_own_axes(sweep, units):
    scan = sweep.scan(["spectral"], units=units)
    assert scan.spectral.shape == (6, 1, 1, 1, 2, 41) and scan.k.values.tolist() == [0, 0.3]
    assert scan.omega.values.tolist() == [n / 10 for n in range(-30, 11)] and scan.omega.units == "eV"
    case = sweep.case(sweep.cases[3], units=units)
    assert scan.spectral.units == case.spectral.units == {"fermi": "1/eps_F", "ev": "1/eV"}[units]
    numpy.testing.assert_allclose(scan.spectral.sel(case=sweep.cases[3]), case.spectral)


def test_grids_in_fermi_units_get_a_coordinate_for_each_case(cheap):
    archive = fermisea.run({**cheap, "systems": {"kind": "heg3d", "rs": [2, 4]}}, progress=False)
    scan = archive.scan(["re_sigma"], units="ev")
    assert scan.omega.dims == ("case", "omega") and scan.omega.units == "eV" and scan.re_sigma.notnull().all()
    numpy.testing.assert_allclose(scan.omega[:, -1], [4 * 12.528, 4 * 3.132], rtol=1e-3)


def test_a_sweep_lies_on_its_parameters(sweep):
    scan = sweep.scan(["z", "delta_mu"], by=["impurity_width", "density", "temperature"])
    assert scan.z.dims == ("impurity_width", "density", "temperature", "approximation")
    assert (scan.impurity_width.units, scan.temperature.values.tolist()) == ("eV", [9])
    one = scan.sel(impurity_width=0.07, density=3e22)
    assert one.delta_mu.item() == sweep.case(one["case"].item()).delta_mu.item()
    assert one["case"].item() == "heg3d_density3e22_kappa1_mass1_temperature9K_impurity70meV"
    with pytest.raises(fermisea.UsageError, match="name every parameter"):
        sweep.scan(["z"], by="density")


def test_a_table_in_ev_with_the_columns_of_cases_is_the_printed_one(sweep):
    columns = ["impurity_width", "k", "omega", "spectral", "carriers"]
    table = sweep.table("spectra", columns=columns, units="ev")
    assert table.attrs["units"] == {"impurity_width": "eV", "k": "1/angstrom", "omega": "eV", "spectral": "1/eV"}
    flags = ["--units=mev", "--format=csv", "--columns=" + ",".join(columns), "--where=impurity_width=70", "--where=density>2e22"]
    printed = pandas.read_csv(
        io.BytesIO(subprocess.check_output(["fermisea-inspect", "table", sweep.path, "spectra", *flags])),
        float_precision="round_trip",
    )
    wanted = table[(table.impurity_width == 0.07) & (sweep.table("spectra", columns=["density"]).density > 2e22)]
    assert len(printed) == len(wanted) and set(printed.carriers) == {"electrons"}
    numpy.testing.assert_allclose(printed[columns[:4]], wanted[columns[:4]] * [1e3, 1, 1e3, 1e-3])


def test_graphene_without_a_sample_has_no_ev(mixed):
    for read in lambda: mixed.table("fermi_surface", units="ev"), lambda: mixed.scan(["z"], units="ev"):
        with pytest.raises(fermisea.UsageError, match="mlg_alpha0.5_cutoff3 has no physical units"):
            read()
    assert mixed.table("fermi_surface", case="heg3d_rs4", units="ev").bandwidth[0] == pytest.approx(2.9, abs=0.05)
