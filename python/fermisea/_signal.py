"""Asks fermisea-inspect for the signal of photoemission."""

import json
import subprocess
import warnings
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass
from numbers import Real
from typing import TypeAlias, TypedDict, cast

import numpy
import xarray
from numpy.typing import ArrayLike, NDArray

from fermisea import _programs
from fermisea._errors import Error, RunWarning, UsageError

Floats: TypeAlias = NDArray[numpy.float64]

_MOST_POINTS = 25_000_000
_FREE_ELECTRON = 0.5123167  # sqrt(2m)/hbar, in 1/angstrom for an energy in eV


class KeyValue(TypedDict):
    """A key of a sample, with its limits, in a unit of the laboratory."""

    Key: str
    Unit: str
    Value: float
    Least: float
    Most: float


class Scales(TypedDict):
    KFermi: float
    EFermi: float


class Answer(TypedDict):
    Numbers: int
    Error: str
    Misused: bool
    Warnings: list[str] | None
    Approximation: str
    Method: str
    Case: str
    Scales: Scales
    Values: list[KeyValue]


class Server:
    """One fermisea-inspect, which answers any number of requests."""

    def __init__(self) -> None:
        command, pipe = [_programs.find("fermisea-inspect"), "signal"], subprocess.PIPE
        self._process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, start_new_session=True)

    def close(self) -> None:
        self._process.kill()
        self._process.communicate()

    def ask(self, request: Mapping[str, object], *numbers: Floats) -> tuple[Answer, Floats]:
        send, receive = self._process.stdin, self._process.stdout
        assert send and receive
        flat = numpy.concatenate([numpy.empty(0), *(part.ravel() for part in numbers)]).astype("<f8")
        try:
            send.write(_programs.to_json({**request, "numbers": flat.size}).encode() + b"\n" + flat.tobytes())
            send.flush()
            answer = cast(Answer, json.loads(receive.readline()))
        except (BrokenPipeError, json.JSONDecodeError):
            said = self._process.communicate()[1].decode(errors="replace").splitlines()
            raise _programs.failure("fermisea-inspect", self._process.returncode, said) from None
        if answer["Error"]:
            raise (UsageError if answer["Misused"] else Error)(answer["Error"])
        return answer, numpy.frombuffer(receive.read(8 * answer["Numbers"]), "<f8")

    def intensity(self, request: Mapping[str, object], k: Floats, energy: Floats) -> tuple[Answer, Floats]:
        """Returns the signal by energy, in any order, and by momentum: one list, or a row for each energy."""
        order, shape = numpy.argsort(energy), (energy.size, k.shape[-1])
        if (numpy.diff(energy[order]) == 0).any():
            raise UsageError("energy: a value is repeated")
        if not 0 < shape[0] * shape[1] <= _MOST_POINTS:
            raise UsageError(f"got {shape[0]} energies and {shape[1]} momenta; give from 1 to {_MOST_POINTS} points in all")
        sizes = {"energies": shape[0], "momenta": shape[1]}
        answer, values = self.ask({**request, **sizes}, energy[order], k if k.ndim == 1 else k[order])
        return answer, values.reshape(shape)[numpy.argsort(order)]


@dataclass(frozen=True)
class Condition:
    """A number that describes an experiment."""

    unit: str
    default: float = 0
    least: float = -numpy.inf
    most: float = numpy.inf


CONDITIONS = {
    "energy_resolution": Condition("eV", least=0),
    "momentum_resolution": Condition("1/angstrom", least=0),
    "temperature": Condition("K", least=0),
    "k_across": Condition("1/angstrom"),
    "contrast": Condition("", least=0, most=1),
    "bright_angle": Condition("degree"),
    "scale": Condition("", default=1),
    "background": Condition(""),
}


def number(name: str, value: object, condition: Condition) -> float:
    """Returns the value of a condition, if it is one."""
    if isinstance(value, numpy.ndarray | xarray.DataArray) and value.ndim == 0:
        value = value.item()
    if not isinstance(value, Real) or not numpy.isfinite(float(value)):
        raise UsageError(f"{name}: got {value!r}; give one number" + (condition.unit and f", in {condition.unit}"))
    if not condition.least <= float(value) <= condition.most:
        raise UsageError(f"{name}: got {value}; give from {condition.least:g} to {condition.most:g}")
    return float(value)


_UNITS = {
    "k": {"1/angstrom": 1, "1/a": 1, "1/å": 1, "å^-1": 1, "a^-1": 1, "angstrom^-1": 1, "å⁻¹": 1, "1/nm": 0.1, "nm^-1": 0.1},
    "energy": {"ev": 1, "mev": 1e-3},
}


def axis(name: str, values: ArrayLike) -> Floats:
    """Returns momenta in 1/angstrom, or energies in eV. An xarray may state another unit."""
    unit = str(values.attrs.get("units", "")).strip() if isinstance(values, xarray.DataArray) else ""
    if unit and unit.lower() not in _UNITS[name]:
        raise UsageError(f"{name}: it is in {unit}; give it in {'eV' if name == 'energy' else '1/angstrom'}")
    try:
        floats = numpy.asarray(values, dtype=float) * _UNITS[name].get(unit.lower(), 1)
    except (TypeError, ValueError):
        raise UsageError(f"{name}: got {values!r:.60}; give numbers") from None
    if not numpy.isfinite(floats).all():
        raise UsageError(f"{name}: it has a value that is not finite")
    return numpy.asarray(floats)


def arpes(request: Mapping[str, object], k: ArrayLike, energy: ArrayLike, conditions: Mapping[str, object]) -> xarray.DataArray:
    """Returns the signal on labelled axes."""
    values = {name: number(name, value, CONDITIONS[name]) for name, value in conditions.items() if value is not None}
    across = "k"
    if isinstance(k, xarray.DataArray) and k.ndim == 2 and "energy" in k.dims:
        k = k.transpose("energy", ...)
    momenta, energies = axis("k", k), axis("energy", energy)
    if energies.ndim > 1 or momenta.ndim > 2 or momenta.ndim == 2 and len(momenta) != energies.size:
        raise UsageError(
            f"k has the shape {momenta.shape} and energy {energies.shape}; give two lists, or a row of k for each energy"
        )
    with closing(Server()) as server:
        answer, intensity = server.intensity({**request, **values}, numpy.atleast_1d(momenta), numpy.atleast_1d(energies))
    for warning in answer["Warnings"] or ():
        warnings.warn(warning, RunWarning, stacklevel=3)

    if momenta.ndim == 2:
        across = str(k.dims[1]) if isinstance(k, xarray.DataArray) and k.dims[1] != "k" else "angle"
    coords = {
        "energy": xarray.Variable(["energy"][: energies.ndim], energies, {"units": "eV"}),
        "k": xarray.Variable(["energy", across][2 - momenta.ndim :], momenta, {"units": "1/angstrom"}),
    }
    if isinstance(k, xarray.DataArray) and across != "k" and across in k.coords:
        coords[across] = k[across].variable
    if momenta.ndim == 2 and energies.ndim == 0:
        coords["k"] = coords["k"][0]
    names = {"case": answer["Case"], "approximation": answer["Approximation"], "method": answer["Method"]}
    return xarray.DataArray(
        intensity.reshape(energies.shape + momenta.shape[-1:]),
        coords,
        ["energy"][: energies.ndim] + [across][: momenta.ndim],
        "intensity",
        {"units": "1/eV", **names, **values},
    )


def momentum(angle: ArrayLike, kinetic_energy: ArrayLike) -> xarray.DataArray:
    """Returns the momentum along the surface, k = sqrt(2 m E_kin) sin(angle)/hbar in 1/angstrom, for each energy and angle.

    Args:
        angle: In degrees from the normal.
        kinetic_energy: Of the photoelectrons, in eV.
    """
    angles, energies = numpy.asarray(angle, dtype=float), axis("energy", kinetic_energy)
    if angles.ndim > 1 or energies.ndim > 1 or not (abs(angles) <= 90).all():
        raise UsageError("give one angle or a list, in degrees from -90 to 90, and one kinetic energy or a list")
    if not (energies > 0).all():
        raise UsageError("kinetic_energy: it must be positive; add that of the Fermi edge to E - E_F")
    across = str(angle.dims[0]) if isinstance(angle, xarray.DataArray) and angle.ndim else "angle"
    k = _FREE_ELECTRON * numpy.multiply.outer(numpy.sqrt(energies), numpy.sin(numpy.radians(angles)))
    coords = {across: xarray.Variable([across][: angles.ndim], angles, {"units": "degree"})}
    return xarray.DataArray(k, coords, ["energy"][: energies.ndim] + [across][: angles.ndim], "k", {"units": "1/angstrom"})
