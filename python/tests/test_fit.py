import numpy
import pytest

import fermisea

TRUE = {"kind": "heg3d", "k_fermi": "0.5 /A", "mass": 1.2, "impurity_width": "50 meV", "temperature": "30 K"}
TRUE |= {"einstein_energy": "80 meV", "einstein_lambda": 0.4}
START = TRUE | {"k_fermi": "0.48 /A", "mass": 1, "impurity_width": "90 meV", "einstein_energy": "70 meV", "einstein_lambda": 0.2}
WANT = {"k_fermi": 0.5, "mass": 1.2, "impurity_width": 0.05, "einstein_energy": 0.08, "einstein_lambda": 0.4}
RESOLUTIONS = {"energy_resolution": 0.02, "momentum_resolution": 0.01}
E = numpy.linspace(-0.6, 0.05, 66)


@pytest.fixture(scope="module")
def truth(tmp_path_factory):
    campaign = {"systems": TRUE, "approximations": "gw", "spectra": "dyson"}
    return fermisea.run(campaign, tmp_path_factory.mktemp("truth"), progress=False)


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    return tmp_path_factory.mktemp("fit")


def noisy(truth, k):
    signal = truth.arpes(k, E, background=0.2, **RESOLUTIONS)
    return signal.copy(data=numpy.random.default_rng(1).poisson(300 * signal / signal.max()).astype(float))


@pytest.fixture(scope="module")
def data(truth):
    return noisy(truth, numpy.linspace(0.1, 0.7, 81))


def assert_true(result, want=WANT):
    for name, value in want.items():
        assert abs(result.values[name] - value) < 4 * result.errors[name] < 0.2 * abs(value), name


def test_a_fit_finds_the_sample_and_a_second_runs_nothing(data, out, capsys):
    holed = data.where(numpy.random.default_rng(2).random(data.shape) > 0.1)
    holed[5] = numpy.nan
    holed = holed.assign_coords(energy=E + 0.01).T[::-1]
    result = fermisea.fit(holed, START, [*WANT, "energy_offset"], out=out, **RESOLUTIONS)
    assert "Computing" in capsys.readouterr().err
    assert_true(result)
    assert result.values["energy_offset"] == pytest.approx(0.01, abs=4 * result.errors["energy_offset"])
    assert result.pixels == holed.count() and 0.85 < result.chi2 / result.pixels < 1.1
    assert result.residual.dims == holed.dims and (result.residual.isnull() == holed.isnull()).all()
    numpy.testing.assert_allclose(result.model + result.residual, holed, atol=1e-9)
    assert numpy.sqrt(result.covariance.loc["mass", "mass"]) == pytest.approx(result.errors["mass"])
    assert result.units["impurity_width"] == "eV" and not result.undetermined and not result.at_bound
    own = fermisea.run({"systems": result.system, "approximations": "gw", "momenta": 1}, progress=False).table("fermi_surface")
    assert 1 / own.z[0] == pytest.approx(1 / result.z_electrons + result.values["einstein_lambda"], rel=2e-3)
    assert result.plot("fit.svg").data.count(b"residual") == 2

    again = fermisea.fit(holed, START, [*WANT, "energy_offset"], out=out, **RESOLUTIONS)
    said = capsys.readouterr().err
    assert again.values == result.values and "round 1" in said and "Computing" not in said and not again.archive.earlier()


def test_a_map_on_angles(truth, out):
    data = noisy(truth, fermisea.momentum(numpy.linspace(3, 19, 70), 17 + E))
    result = fermisea.fit(data, START, list(WANT), out=out, progress=False, **RESOLUTIONS)
    assert_true(result)
    assert b">angle<" in result.plot("fit.svg").data


def test_what_the_data_cannot_tell_is_said(data, out):
    twins = TRUE | {"einstein_lambda": 0.2, "einstein_energy_2": "80 meV", "einstein_lambda_2": 0.2}
    with pytest.warns(fermisea.RunWarning, match="do not determine einstein_lambda"):
        result = fermisea.fit(data, twins, ["einstein_lambda", "einstein_lambda_2", "impurity_width"], out=out, **RESOLUTIONS)
    assert result.undetermined == ["einstein_lambda", "einstein_lambda_2"] and "not determined" in repr(result)
    assert_true(result, {"impurity_width": 0.05})

    too_strong = TRUE | {"einstein_lambda": 0.6, "debye_energy": "80 meV", "debye_lambda": 0.1}
    with pytest.warns(fermisea.RunWarning, match="debye_lambda ends at its bound"):
        assert fermisea.fit(data, too_strong, "debye_lambda", out=out, **RESOLUTIONS).at_bound == ["debye_lambda"]


def test_data_that_are_no_counts_need_their_sigma(data, out):
    with pytest.warns(fermisea.RunWarning, match="give their sigma"):
        fermisea.fit(data / 300, TRUE, "impurity_width", out=out, **RESOLUTIONS)
    sigma = numpy.sqrt(data.rolling(k=5, center=True, min_periods=1).mean() + 1).T / 300
    assert_true(fermisea.fit(data / 300, TRUE, "impurity_width", sigma=sigma, out=out, **RESOLUTIONS), {"impurity_width": 0.05})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda data: {"free": ["lambda"]}, "name some of .*einstein_lambda"),
        (lambda data: {"free": ["scale"]}, "always fitted"),
        (lambda data: {"free": ["energy_resolution"]}, "cannot start from 0"),
        (lambda data: {"resolution": 0.1}, "no argument resolution"),
        (lambda data: {"temperature": 10}, "give it once"),
        (lambda data: {"contrast": 0.5}, "is a gas"),
        (lambda data: {"system": TRUE | {"mass": [1, 2]}}, "one value for each key"),
        (lambda data: {"system": {"kind": "mlg", "alpha": 1}}, "no physical units"),
        (lambda data: {"system": TRUE | {"impurity_width": 0.05}}, "system.impurity_width: .* with its unit"),
        (lambda data: {"data": data.values}, "no DataArray"),
        (lambda data: {"data": data.rename(energy="eV")}, "coordinates energy and k"),
        (lambda data: {"data": data.assign_coords(energy=E + 17)}, "kinetic energy"),
        (lambda data: {"data": data * numpy.nan}, "too few pixels"),
        (lambda data: {"sigma": 0}, "must be positive"),
        (lambda data: {"sigma": [1, 2]}, "one for each"),
    ],
)
def test_bad_arguments(data, out, change, message):
    with pytest.raises(fermisea.UsageError, match=message):
        fermisea.fit(**{"data": data, "system": TRUE, "free": ["impurity_width"], "out": out, **change(data)})
