"""From k_F and eps_F to the units of the laboratory."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy
from numpy.typing import ArrayLike, NDArray

from fermisea._errors import UsageError

Units: TypeAlias = Literal["fermi", "ev"]

BOLTZMANN = 8.617333262e-5  # eV/K


@dataclass(frozen=True)
class Conversion:
    unit: str
    scale: str  # the column of cases that it takes
    power: int

    def factor(self, scale: ArrayLike) -> NDArray[numpy.float64]:
        """Returns what a value is multiplied by."""
        return numpy.asarray(numpy.power(scale, float(self.power)), dtype=float)


CONVERSIONS = {
    "eps_F": Conversion("eV", "e_fermi", 1),
    "1/eps_F": Conversion("1/eV", "e_fermi", -1),
    "k_F": Conversion("1/angstrom", "k_fermi", 1),
    "1/k_F": Conversion("angstrom", "k_fermi", -1),
}


def in_ev(units: str) -> bool:
    if units not in ("fermi", "ev"):
        raise UsageError(f'units: got {units!r}; give "fermi" or "ev"')
    return units == "ev"


def require_scale(case: str, coupling: float, e_fermi: float) -> None:
    """Refuses graphene that was given by its coupling. The lattices and the imports have none, and are in eV."""
    if numpy.isnan(e_fermi) and not numpy.isnan(coupling):
        raise UsageError(f'units="ev": {case} has no physical units; give its sample (density, kappa and so on) in the campaign')


def rounded(values: ArrayLike) -> NDArray[numpy.float64]:
    """Returns ten digits, by which a grid that was given in eV gets its own back."""
    distinct, places = numpy.unique(values, return_inverse=True)
    return numpy.array([float(f"{x:.9e}") for x in distinct.tolist()])[places].reshape(numpy.shape(values))
