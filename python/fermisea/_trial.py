"""The samples that a fit tries, and the runs that give them their electrons."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy

from fermisea import _programs
from fermisea._archive import Archive
from fermisea._errors import UsageError
from fermisea._measured import Measured
from fermisea._progress import Display
from fermisea._run import run_text
from fermisea._signal import CONDITIONS, Answer, Condition, Floats, KeyValue, Server, number
from fermisea._units import BOLTZMANN

_OF_SIGNAL = {**CONDITIONS, "energy_offset": Condition("eV"), "k_offset": Condition("1/angstrom")}
_LINEAR = ("scale", "background")
_SCATTERING = re.compile(r"impurity_width|alpha2f|(einstein|debye)_.*")
_COLD = 0.02  # in eps_F: below this the electrons are computed at zero
_LATTICE = 0.02  # the step in their logarithms on which the runs lie, so that another fit meets them again
_STEP = 0.1  # in those, from a run to the one that gives the slope


@dataclass(frozen=True)
class Parameter:
    """A free one. It is dear if the electrons feel it, and its size is then one of its logarithm."""

    name: str
    unit: str
    least: float
    most: float
    size: float  # with an error beyond this it is not determined
    dear: bool


class Sample:
    """A system and the conditions of its measurement, with the present values of what is free."""

    def __init__(
        self, server: Server, system: Mapping[str, object], signal: Mapping[str, object], free: list[str], measured: Measured
    ) -> None:
        self.server, self.measured, self.free = server, measured, list(dict.fromkeys(free))
        if not isinstance(system, Mapping):
            raise UsageError(f"system: got {system!r}; give a dict with the keys of a system")
        self._stated = dict(system)
        if unknown := set(signal) - set(_OF_SIGNAL):
            raise UsageError(f"fit has no argument {min(unknown)}; those of the signal are {', '.join(_OF_SIGNAL)}")
        given = {name: number(name, value, _OF_SIGNAL[name]) for name, value in signal.items() if value is not None}
        if "temperature" in given:
            self._stated.setdefault("temperature", f"{given['temperature']} K")
        self._keys = {key["Key"]: key for key in self.describe(self._stated)["Values"]}
        self.values = {name: given.get(name, 0.0) for name in _OF_SIGNAL if name not in _LINEAR}
        self.values |= {name: key["Value"] for name, key in self._keys.items()}
        if not math.isclose(given.get("temperature", self.values["temperature"]), self.values["temperature"], rel_tol=1e-3):
            raise UsageError("temperature: the system has another; give it once")
        self._check_free()

    def _check_free(self) -> None:
        known = [
            name
            for name in self.values
            if name not in self._keys or name in self._stated or name in ("impurity_width", "kappa", "mass")
        ]
        if not self.free:
            raise UsageError(f"free: name some of {', '.join(known)}")
        for name in self.free:
            if name in _LINEAR:
                raise UsageError(f"free: the {name} is always fitted; leave it out")
            if name not in known:
                raise UsageError(f"free: got {name!r}; name some of {', '.join(known)}, or give the system a start for it")
            if self.values[name] == 0 and (name.endswith("resolution") or self._may_be_dear(name)):
                raise UsageError(f"free: {name} cannot start from 0; give a guess")

    def _may_be_dear(self, name: str) -> bool:
        return name in self._keys and not _SCATTERING.fullmatch(name)

    def describe(self, system: Mapping[str, object]) -> Answer:
        return self.server.ask({"system": system})[0]

    def system(self, values: Mapping[str, float]) -> dict[str, object]:
        """Returns the system with other values of some keys."""
        keys = {name: value for name, value in values.items() if name in self._keys}
        units = {name: self._keys[name]["Unit"] for name in keys}
        return self._stated | {name: f"{value:.10g} {units[name]}" if units[name] else value for name, value in keys.items()}

    def now(self) -> Answer:
        return self.describe(self.system({name: self.values[name] for name in self.free}))

    def is_warm(self) -> bool:
        return BOLTZMANN * self.values["temperature"] >= _COLD * self.now()["Scales"]["EFermi"]

    def parameters(self) -> list[Parameter]:
        keys, warm = {key["Key"]: key for key in self.now()["Values"]}, self.is_warm()
        return [self._of_system(keys[name], warm) if name in keys else self._of_signal(name) for name in self.free]

    def _of_system(self, key: KeyValue, warm: bool) -> Parameter:
        name, value, least, most = key["Key"], key["Value"], key["Least"], key["Most"]
        if key["Unit"] in ("eV", "K", "nm") or name == "cutoff":  # these limits move with eps_F and k_F
            least, most = min(4 * least, value), max(most / 4, value)
        dear = self._may_be_dear(name) and (name != "temperature" or warm)
        size = value / 2
        if dear or "lambda" in name:
            size = 0.5
        elif name == "impurity_width":
            size = float(numpy.ptp(self.measured.energy)) / 4
        elif name == "temperature":
            least, size = 1e-3, max(value, 10)
        return Parameter(name, key["Unit"].replace("/A", "1/angstrom"), max(least, 1e-7 * size), most, size, dear)

    def _of_signal(self, name: str) -> Parameter:
        condition, m = _OF_SIGNAL[name], self.measured
        spans = {"eV": numpy.ptp(m.energy) / 10, "1/angstrom": numpy.ptp(m.k) / 10, "": 0.5, "degree": 45}
        size = float(spans[condition.unit])
        least = min(size / 100, self.values[name]) if name.endswith("resolution") else condition.least
        return Parameter(name, condition.unit, least, condition.most, size, dear=False)


@dataclass(frozen=True)
class _Grids:
    """Of a fit's campaign, in k_F and eps_F. Its name holds them."""

    reach: float = 0
    below: float = 0
    above: float = 0

    @classmethod
    def named(cls, campaign: str) -> "_Grids":
        found = re.search(r"^name: fit_k([\d.]+)_from([\d.]+)_to([\d.]+)$", campaign, re.MULTILINE)
        return cls(*map(float, found.groups())) if found else cls()

    def covers(self, other: "_Grids") -> bool:
        return self.reach >= other.reach and self.below >= other.below and self.above >= other.above

    def yaml(self) -> list[str]:
        """The momenta are 0.1 apart, but closer about k_F, where the lines are narrowest, and wider far out."""
        hundredths = {*range(0, 400, 10), *range(75, 130, 5), *range(400, 5001, 25)}
        momenta = [n / 100 for n in sorted(hundredths) if n <= 100 * self.reach]
        frequencies = min(round(100 * (self.below + self.above)), 2000) + 1
        return [
            f"name: fit_k{self.reach:g}_from{self.below:g}_to{self.above:g}",
            f"momenta: {momenta}",
            f"frequencies: {{from: {-self.below}, to: {self.above}, points: {frequencies}}}",
        ]


class Theory:
    """The signal of a sample. The electrons' self-energy, in k_F and eps_F, is linear in the logarithms of the dear keys."""

    archive: Archive

    def __init__(self, sample: Sample, out: Path, progress: bool) -> None:
        self.sample, self._out, self._progress = sample, out, progress
        self.anchors: dict[str, float] = {}  # the dear keys of the first run
        self._steps: dict[str, float] = {}  # and the logarithm of the factor in each further one
        self._cases: list[str] = []
        self._grids, self._warm = _Grids(), False

    def _needed(self, margin: float) -> _Grids:
        m, values, scales = self.sample.measured, self.sample.values, self.sample.now()["Scales"]
        along = abs(m.k - values["k_offset"]).max() + 2 * values["momentum_resolution"]
        reach = margin * math.hypot(along, values["k_across"]) / scales["KFermi"]
        energies = (m.energy - values["energy_offset"]) / scales["EFermi"]
        # Beside the resolution, the momenta that are interpolated between are read at their own omega - xi.
        spare = 2 * values["energy_resolution"] / scales["EFermi"] + 0.3 * max(reach, 1)
        below, above = (math.ceil(margin**2 * max(end, 0) + spare) for end in (-energies.min(), energies.max()))
        if reach > 50 or below > 5000:
            raise UsageError(
                f"data: the map reaches {reach / margin:.3g} k_F and {-energies.min():.3g} eps_F of this sample; count k from the "
                "centre of the band in 1/angstrom, and the energy in eV"
            )
        return _Grids(max(math.ceil(2 * reach) / 2, 1), below, above)

    def suits(self) -> bool:
        """Says whether the runs still cover the map, at the right temperature."""
        return self._grids.covers(self._needed(1)) and self._warm == self.sample.is_warm()

    def lies_between_runs(self, name: str) -> bool:
        """Says whether a dear key is interpolated, which is as good as being within 2% of the first run."""
        return 0 <= math.log(self.sample.values[name] / self.anchors[name]) / self._steps[name] <= 1

    def prepare(self) -> list[Parameter]:
        """Runs the electrons at the present values, and once more for each dear key."""
        sample, parameters = self.sample, self.sample.parameters()
        self._warm, self.anchors, self._steps, further = sample.is_warm(), {}, {}, []
        for p in filter(lambda p: p.dear, parameters):
            place = _LATTICE * round(math.log(sample.values[p.name]) / _LATTICE)
            anchor = self.anchors[p.name] = min(max(float(f"{math.exp(place):.4g}"), p.least), p.most)
            other = float(f"{math.exp(place + (_STEP if anchor * 1.2 < p.most else -_STEP)):.4g}")
            self._steps[p.name] = math.log(other / anchor)
            further.append({p.name: other})
        systems = [
            {key: value for key, value in sample.system(self.anchors | changed).items() if self._electrons_feel(key)}
            for changed in [{}, *further]
        ]
        self._cases = [sample.describe(system)["Case"] for system in systems]
        self._run(systems)
        return parameters

    def _electrons_feel(self, key: str) -> bool:
        return not _SCATTERING.fullmatch(key) and (key != "temperature" or self._warm)

    def _run(self, systems: list[dict[str, object]]) -> None:
        """Adds the systems to the campaign of earlier rounds and fits, if its grids serve. Else a run keeps that in earlier/."""
        file = self._out / "campaign.yaml"
        earlier = file.read_text(encoding="utf-8", errors="replace") if file.is_file() else ""
        self._grids, kept = _Grids.named(earlier), re.findall(r"^  - \{.*\}$", earlier, re.MULTILINE)
        if not self._grids.covers(self._needed(1.05)):
            self._grids, kept = self._needed(1.15), []
        settings = ["approximations: gw", "spectra: dyson", "tolerance: 0.01", "export: {tables: [cases, fermi_surface]}"]
        lines = [*self._grids.yaml(), *settings, "systems:", *kept, *(f"  - {_programs.to_json(each)}" for each in systems)]
        about_cases = tuple(f"note: {kind}" for kind in ("heg", "mlg", "blg"))  # whose tables a fit does not show
        self.archive = run_text("\n".join(lines) + "\n", self._out, Display(self._progress, about_cases))

    def _weights(self, values: Mapping[str, float]) -> list[float]:
        shares = [math.log(values[name] / anchor) / self._steps[name] for name, anchor in self.anchors.items()]
        return [1 - sum(shares), *shares]

    def signal(self, trial: Mapping[str, float]) -> Floats:
        values, m = self.sample.values | dict(trial), self.sample.measured
        request: dict[str, object] = {name: values[name] for name in CONDITIONS if name not in (*_LINEAR, "temperature")}
        request |= {"system": self.sample.system(trial), "archive": self.archive.path, "scale": 1}
        request |= {"cases": self._cases, "weights": self._weights(values), "grids": str(self._grids)}
        return self.sample.server.intensity(request, m.k - values["k_offset"], m.energy - values["energy_offset"])[1]

    def z(self, values: Mapping[str, float]) -> float:
        """Returns the quasiparticle weight of the electrons alone."""
        own = self.archive.table("fermi_surface").set_index("case").z
        return float(numpy.dot(own[self._cases].to_numpy(), self._weights(values)))
