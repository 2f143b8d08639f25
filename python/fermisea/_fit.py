"""Finds the parameters of a sample from a measured map."""

import sys
import tempfile
import warnings
from collections.abc import Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

import numpy
import pandas
import xarray
from numpy.typing import ArrayLike

from fermisea._archive import Archive, StrPath
from fermisea._errors import Error, RunWarning
from fermisea._measured import Measured
from fermisea._picture import Picture
from fermisea._signal import Floats, Server
from fermisea._trial import Parameter, Sample, Theory

_MOST_ROUNDS = 8
_REACH = numpy.log(1.5)  # how far one round trusts the electrons' self-energy to be linear
_SETTLED = 0.02


@dataclass(frozen=True, repr=False)
class Fit:
    """The result of `fit`. Its numbers are in eV, 1/angstrom, K and degrees; `units` has the unit of each."""

    values: dict[str, float]
    errors: dict[str, float]  # standard errors from the noise alone; infinite where the data say nothing
    units: dict[str, str]
    covariance: pandas.DataFrame
    chi2: float  # the sum over all pixels, so a good fit has about their number
    pixels: int
    model: xarray.DataArray
    residual: xarray.DataArray  # data - model
    z_electrons: float  # the electrons' own Z, by which a usual analysis finds a smaller lambda and width
    undetermined: list[str]
    at_bound: list[str]
    system: dict[str, object]  # the fitted sample, as a campaign takes it
    archive: Archive
    _measured: Measured = field(compare=False)

    def __repr__(self) -> str:
        lines = []
        for name, value in self.values.items():
            remark = "not determined" if name in self.undetermined else "at a bound" if name in self.at_bound else ""
            lines.append(f"{name:<20} {_spell(value, self.errors[name]):<22} {self.units[name]:<11} {remark}".rstrip())
        return "\n".join(
            [*lines, f"chi2/N = {self.chi2 / self.pixels:.2f} on {self.pixels} pixels, Z_e = {self.z_electrons:.2f}"]
        )

    def plot(self, out: StrPath | None = None) -> Picture:
        """Draws the data, the model and the residual, and saves that if given a file that ends in .png, .svg or .pdf."""
        m = self._measured
        rows, columns = numpy.argsort(m.energy), numpy.argsort(m.across)
        model = self.model.transpose(*m.dims).values
        maps = [each[numpy.ix_(rows, columns)] for each in (m.masked(m.counts), model, m.masked((m.counts - model) * m.weights))]
        with tempfile.TemporaryDirectory() as scratch, closing(Server()) as server:
            file = Path(scratch, "fit.png") if out is None else Path(out)
            request = {"picture": file, "system": self.system, "across": m.label, "energies": rows.size, "momenta": columns.size}
            server.ask(request, m.energy[rows], m.across[columns], *maps)
            return Picture(file.read_bytes(), file.suffix[1:].lower(), None if out is None else file)


def _spell(value: float, error: float) -> str:
    if not 0 < error < numpy.inf:
        return f"{value:.4g}"
    digits = max(int(numpy.floor(numpy.log10(max(abs(value), error))) - numpy.floor(numpy.log10(error))) + 2, 2)
    return f"{value:.{digits}g} ± {error:.2g}"


def fit(
    data: xarray.DataArray,
    system: Mapping[str, object],
    free: Iterable[str],
    *,
    sigma: ArrayLike | None = None,
    out: StrPath | None = None,
    progress: bool = True,
    **signal: float | None,
) -> Fit:
    """Fits Dyson's spectrum of gw, with impurities and phonons, to a map.

    A scale that is straight in the energy, and at each energy a background that is straight in k, are always fitted.

    Args:
        data: The intensity, with the coordinates energy (E - E_F in eV) and k (in 1/angstrom). NaN pixels are left out.
        system: The sample as a campaign has it, with the values to start from.
        free: The names of the keys of the system and of the signal that are to be fitted.
        sigma: The noise of each pixel. By default the data are counts, with Poisson's noise.
        out: The archive of the runs, which another fit reuses. By default it is results/fit.
        progress: Whether to show it on sys.stderr.
        signal: The conditions that `Archive.arpes` takes, and energy_offset and k_offset, at which the data have the
            Fermi level and the centre of the band.
    """
    from scipy.optimize import least_squares  # which takes as long to import as all the rest

    measured = Measured.of(data, sigma)
    with closing(Server()) as server:
        sample = Sample(server, system, signal, [free] if isinstance(free, str) else list(free), measured)
        theory = Theory(sample, Path("results/fit" if out is None else out).expanduser(), progress)
        for count in range(1, _MOST_ROUNDS + 1):
            problem = _Problem(theory, measured, theory.prepare())
            found = least_squares(problem.residual, problem.start, problem.jacobian, problem.bounds, x_scale="jac", ftol=1e-6)
            sample.values |= problem.values(found.x)
            covariance = problem.covariance(found.x, max(2 * found.cost / measured.pixels, 1))
            errors = numpy.sqrt(covariance.diagonal())
            if progress:
                now = ", ".join(f"{name} {sample.values[name]:.4g}" for name in sample.free)
                print(f"fit: round {count}, chi2/N = {2 * found.cost / measured.pixels:.3f}: {now}", file=sys.stderr, flush=True)
            moving = [
                p.name
                for p, x, error in zip(problem.parameters, found.x, errors, strict=True)
                if p.dear and abs(x - numpy.log(theory.anchors[p.name])) > max(_SETTLED, min(error / 3, _REACH / 2))
            ]
            if len(moving) == 1 and theory.lies_between_runs(moving[0]):
                moving = []
            if not moving and theory.suits():
                break
        result = _result(problem, found.x, covariance)
    _warn(result, moving, counts=sigma is None)
    return result


class _Problem:
    """One round. Its variables are the parameters, and the logarithms of those that the electrons feel."""

    def __init__(self, theory: Theory, measured: Measured, parameters: list[Parameter]) -> None:
        self.theory, self.measured, self.parameters = theory, measured, parameters
        self.dear = numpy.array([p.dear for p in parameters])
        self.steps = 1e-3 * numpy.array([p.size for p in parameters])
        self.limits = numpy.array([[self._variable(p, p.least), self._variable(p, p.most)] for p in parameters]).T
        start = numpy.array([self._variable(p, theory.sample.values[p.name]) for p in parameters])
        reach = numpy.where(self.dear, _REACH, numpy.inf)
        self.bounds = numpy.maximum(self.limits[0], start - reach), numpy.minimum(self.limits[1], start + reach)
        self.start = numpy.clip(start, self.bounds[0] + self.steps, self.bounds[1] - self.steps)
        self._last: tuple[bytes, Floats] = b"", numpy.empty(0)

    @staticmethod
    def _variable(p: Parameter, value: float) -> float:
        return float(numpy.log(max(value, 1e-300))) if p.dear else value

    def values(self, x: Floats) -> dict[str, float]:
        return {p.name: float(numpy.exp(own) if p.dear else own) for p, own in zip(self.parameters, x, strict=True)}

    def residual(self, x: Floats) -> Floats:
        if self._last[0] != x.tobytes():
            self._last = x.tobytes(), self.measured.residual(self.theory.signal(self.values(x))).ravel()
        return self._last[1]

    def jacobian(self, x: Floats, both_sides: bool = False) -> Floats:
        here, columns = self.residual(x), []
        for i, step in enumerate(numpy.diag(self.steps)):
            up, down = x[i] + step[i] <= self.limits[1, i], x[i] - step[i] >= self.limits[0, i]
            down = down and (both_sides or not up)
            rise = (self.residual(x + step) if up else here) - (self.residual(x - step) if down else here)
            columns.append(rise / ((int(up) + int(down)) * step[i]))
        return numpy.column_stack(columns)

    def covariance(self, x: Floats, variance: float) -> Floats:
        """Returns inv(J^T J) times the variance. A prior that is far wider than any parameter's range keeps it finite."""
        sizes = numpy.array([p.size for p in self.parameters])
        jacobian = self.jacobian(x, both_sides=True) * sizes
        _, singular, directions = numpy.linalg.svd(jacobian, full_matrices=False)
        scaled = (directions.T / (singular**2 / variance + 1e-8)) @ directions
        return numpy.asarray(scaled * numpy.outer(sizes, sizes))


def _result(problem: _Problem, x: Floats, covariance: Floats) -> Fit:
    theory, measured, values = problem.theory, problem.measured, problem.values(x)
    signal = theory.signal(values)
    if numpy.isnan(signal[measured.weights > 0]).any():
        raise Error("the fit has run to a sample whose computed momenta and energies do not cover the map; try another start")
    residual, names = measured.residual(signal), list(values)
    spread = numpy.sqrt(covariance.diagonal()) / [p.size for p in problem.parameters]
    margin = numpy.minimum(x - problem.limits[0], problem.limits[1] - x)
    at_bound = margin < problem.steps * numpy.clip(100 * spread, 0.1, 2)  # a tenth of the error, within reason
    slopes = numpy.where(problem.dear, list(values.values()), 1)
    covariance = covariance * numpy.outer(slopes, slopes)
    model = measured.model(signal)
    return Fit(
        values,
        dict(zip(names, numpy.where(spread > 100, numpy.inf, numpy.sqrt(covariance.diagonal())).tolist(), strict=True)),
        {p.name: p.unit for p in problem.parameters},
        pandas.DataFrame(covariance, names, names),
        float((residual**2).sum()),
        measured.pixels,
        measured.like_data(model, "model"),
        measured.like_data(measured.masked(measured.counts - model), "residual"),
        theory.z(values),
        [name for name, size in zip(names, spread, strict=True) if size > 1],
        [name for name, there in zip(names, at_bound, strict=True) if there],
        theory.sample.system(values),
        theory.archive,
        measured,
    )


def _warn(result: Fit, moving: list[str], counts: bool) -> None:
    remarks = [f"the data do not determine {name}; fix it, and fit again" for name in result.undetermined]
    remarks += [
        f"{name} ends at its bound of {result.values[name]:.3g}, where its error means little" for name in result.at_bound
    ]
    remarks += [f"{name} has not settled after {_MOST_ROUNDS} rounds; start from the result, or fix it" for name in moving]
    if counts and result.chi2 < 0.3 * result.pixels:
        remarks.append("the data are far less noisy than counts are, so the errors are too large; give their sigma")
    for remark in remarks:
        warnings.warn(remark, RunWarning, stacklevel=3)
