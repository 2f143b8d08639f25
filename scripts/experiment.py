"""Measures the signal of photoemission and the fit: how long they take, and whether the fit's errors are its scatter."""

import argparse
import os
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy
import xarray

import fermisea


@dataclass(frozen=True)
class Measurement:
    """A sample, its start, and the true values of what is free, in the units of a fit."""

    system: dict[str, object]
    start: dict[str, object]
    true: dict[str, float]
    k: tuple[float, float]
    lowest: float
    conditions: dict[str, float]

    def archive(self) -> fermisea.Archive:
        """Runs it at half the fit's least step in momentum, and a tenth of its tolerance."""
        campaign = {"systems": self.system, "approximations": "gw", "momenta": {"from": 0, "to": 3, "points": 121}}
        return fermisea.run(campaign, str(self.system["kind"]), progress=False)

    def signal(self, archive: fermisea.Archive, momenta: int, energies: int) -> xarray.DataArray:
        k, energy = numpy.linspace(*self.k, momenta), numpy.linspace(self.lowest, -self.lowest / 15, energies)
        c = self.conditions
        return archive.arpes(
            k,
            energy,
            energy_resolution=c["energy_resolution"],
            momentum_resolution=c["momentum_resolution"],
            contrast=self.true.get("contrast", 0),
            background=0.1,
        )

    def fit(self, signal: xarray.DataArray, seed: int) -> fermisea.Fit:
        """Fits a map that has 200 counts at its top."""
        data = signal.copy(data=numpy.random.default_rng(seed).poisson(200 * signal / signal.max()).astype(float))
        return fermisea.fit(data, self.system | self.start, self.true, sigma=None, out=None, progress=False, **self.conditions)


GRAPHENE = Measurement(
    {"kind": "mlg", "k_fermi": "0.073 /A", "kappa": 4.4, "fermi_velocity": 0.83e6, "temperature": "4 K"}
    | {"impurity_width": "60 meV", "einstein_energy": "180 meV", "einstein_lambda": 0.3},
    {"kappa": 3, "k_fermi": "0.07 /A", "impurity_width": "100 meV", "einstein_energy": "160 meV", "einstein_lambda": 0.15},
    {"kappa": 4.4, "k_fermi": 0.073, "impurity_width": 0.06, "einstein_energy": 0.18, "einstein_lambda": 0.3}
    | {"contrast": 0.5, "energy_offset": 0, "k_offset": 0},
    (-0.18, 0.18),
    -0.9,
    {"energy_resolution": 0.02, "momentum_resolution": 0.006, "contrast": 0.3},
)
GAS = Measurement(
    {"kind": "heg2d", "k_fermi": "0.2 /A", "kappa": 15, "mass": 0.6, "temperature": "2 K"}
    | {"impurity_width": "20 meV", "debye_energy": "50 meV", "debye_lambda": 0.5},
    {"kappa": 10, "k_fermi": "0.19 /A", "mass": 0.7, "impurity_width": "40 meV", "debye_energy": "40 meV", "debye_lambda": 0.3},
    {"kappa": 15, "k_fermi": 0.2, "mass": 0.6, "impurity_width": 0.02, "debye_energy": 0.05, "debye_lambda": 0.5}
    | {"energy_offset": 0, "k_offset": 0},
    (-0.3, 0.3),
    -0.6,
    {"energy_resolution": 0.012, "momentum_resolution": 0.01},
)


def scatter() -> None:
    ratios = []
    for m in GRAPHENE, GAS:
        signal = m.signal(m.archive(), 123, 121)
        fits = [m.fit(signal, seed) for seed in range(10)]
        misses = numpy.array([[(f.values[name] - true) / f.errors[name] for name, true in m.true.items()] for f in fits])
        ratios.append(numpy.sqrt(numpy.mean(misses**2)))
        print(f"{m.system['kind']}: the values miss by {ratios[-1]:.2f} of their errors, as a root mean square")
        for name, own in zip(m.true, misses.T, strict=True):
            print(f"  {name:<16} {numpy.sqrt(numpy.mean(own**2)):.2f}, with the mean {own.mean():+.2f}")
    if not all(0.7 <= ratio <= 1.5 for ratio in ratios):
        sys.exit("that should be from 0.7 to 1.5")


def timed(what: str, work: Callable[[], object]) -> None:
    start = time.perf_counter()
    work()
    print(f"| {what} | {time.perf_counter() - start:.2f} s |")


def times() -> None:
    archive = GRAPHENE.archive()
    signal = GRAPHENE.signal(archive, 123, 121)
    timed("`archive.arpes` of graphene on 500 × 500 points", lambda: GRAPHENE.signal(archive, 500, 500))
    timed("a fit of eight parameters to 123 × 121 pixels", lambda: GRAPHENE.fit(signal, 0))
    timed("the same to another map, in the same archive", lambda: GRAPHENE.fit(signal, 1))
    for cases in 30, 120:
        systems = {"kind": "heg3d", "density": {"from": 1e22, "to": 1e23, "points": cases}}
        grids = {"momenta": ["0 /A", "0.2 /A"], "frequencies": {"from": "-10 eV", "to": "2 eV", "points": 301}}
        sweep = fermisea.run({"systems": systems, **grids, "approximations": "gw", "tolerance": 0.05}, "sweep", progress=False)
        timed(f"`scan` of the spectra of {cases} cases with grids in eV", partial(sweep.scan, ["spectral"]))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["scatter", "times"])
    work = {"scatter": scatter, "times": times}[parser.parse_args().what]
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        work()
