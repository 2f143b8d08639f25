"""Self-energies, spectral functions and quasiparticles of electron liquids and graphene.

>>> archive = fermisea.run({"systems": [{"kind": "heg3d", "rs": [2, 4]}]}, out="results/scan")
>>> archive.table("fermi_surface")  # a pandas.DataFrame
>>> archive.case("heg3d_rs4")  # an xarray.Dataset
>>> archive.plot("arpes", case="heg3d_rs4")
>>> archive.arpes(k, energy, case="heg3d_rs4")  # the signal of photoemission, in eV and 1/angstrom

The programs fermisea-run and fermisea-inspect do the work. This package starts them and reads their files.
"""

from importlib import metadata

from fermisea._archive import Archive, open
from fermisea._errors import ArchiveError, Error, RunWarning, UsageError
from fermisea._fit import Fit, fit
from fermisea._picture import Picture
from fermisea._run import run
from fermisea._signal import momentum

__all__ = ["Archive", "ArchiveError", "Error", "Fit", "Picture", "RunWarning", "UsageError", "fit", "momentum", "open", "run"]

try:
    __version__ = metadata.version("fermisea")
except metadata.PackageNotFoundError:  # it is used from a checkout
    __version__ = "0.0"
