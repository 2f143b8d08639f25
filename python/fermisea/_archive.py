"""Reads the results of a campaign."""

import os
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path, PurePosixPath
from typing import Literal, TypeAlias

import pandas
import pyarrow
import pyarrow.parquet
import xarray
from numpy.typing import ArrayLike

from fermisea import _programs, _scan, _signal
from fermisea._errors import RunWarning, UsageError
from fermisea._manifest import Manifest
from fermisea._picture import Picture
from fermisea._scan import LABELS
from fermisea._units import CONVERSIONS, Units, in_ev, require_scale, rounded

StrPath: TypeAlias = str | os.PathLike[str]

_GRIDS = ("k", "q", "omega")


class Archive:
    """The folder of a run, or its published copy. Nothing is read from a file that does not have its SHA-256.

    It goes on reading the same results after a run has replaced them.
    """

    def __init__(self, path: StrPath) -> None:
        self.path = Path(path).expanduser().absolute()
        self._manifest = Manifest(self.path)
        paths = [PurePosixPath(path) for path in self._manifest.paths]
        self.cases = [path.stem for path in paths if path.parts[0] == "cases"]
        self.tables = sorted({path.parts[1].removesuffix(".parquet") for path in paths if path.parts[0] == "tables"})

    def __repr__(self) -> str:
        return f"<fermisea.Archive {self.path}\n  cases: {_some(self.cases)}\n  tables: {', '.join(self.tables)}>"

    def earlier(self) -> list["Archive"]:
        """Returns the finished campaigns that runs have replaced in this folder, oldest first."""
        return [Archive(folder) for folder in self._manifest.earlier()]

    def table(
        self, name: str, *, case: str | None = None, columns: Sequence[str] | None = None, units: Units = "fermi"
    ) -> pandas.DataFrame:
        """Returns a table, of all cases or of one. Its attrs["units"] and attrs["descriptions"] have those of each column.

        The columns may include any of the table cases. With units="ev" it is in eV and angstrom.
        """
        _check("table", [name], self.tables)
        cases = self.cases if case is None else _check("case", [case], self.cases)
        whole, ev = f"tables/{name}.parquet", in_ev(units)
        parts = []
        for path in [whole] if whole in self._manifest.paths else [f"tables/{name}/{each}.parquet" for each in cases]:
            with self._manifest.verified(path) as file:
                own = pyarrow.parquet.read_schema(file).names
                if columns is not None:
                    others = [] if set(columns) <= set(own) or "cases" not in self.tables else list(map(str, self.table("cases")))
                    columns = _check("column", columns, list(dict.fromkeys([*own, *others])))
                read = None if columns is None else [each for each in own if each in columns or each == "case"]
                filters = [("case", "==", case)] if case is not None and path == whole else None
                parts.append(pyarrow.parquet.read_table(file, columns=read, filters=filters))
        table = pyarrow.concat_tables(parts)
        frame: pandas.DataFrame = table.to_pandas()
        labels = {
            attribute: {f.name: f.metadata[key].decode() for f in table.schema if key in f.metadata}
            for attribute, key in (("units", b"unit"), ("descriptions", b"description"))
        }
        if joined := [each for each in columns or () if each not in frame]:
            parameters = self.table("cases", columns=["case", *joined])
            frame = frame.join(parameters.set_index("case"), on="case")
            labels = {attribute: parameters.attrs[attribute] | known for attribute, known in labels.items()}
        if ev:
            self._convert(frame, labels["units"])
        frame = frame if columns is None else frame[list(columns)]
        frame.attrs = {attribute: {c: known[c] for c in frame if c in known} for attribute, known in labels.items()}
        return frame

    def _convert(self, frame: pandas.DataFrame, units: dict[str, str]) -> None:
        names = ["coupling", "k_fermi", "e_fermi"]
        scales = self.table("cases").set_index("case") if "cases" in self.tables else self.scan(names).to_dataframe()
        for case in frame["case"].unique():
            require_scale(case, *scales.loc[case, ["coupling", "e_fermi"]])
        for column in filter(lambda column: units.get(column) in CONVERSIONS, map(str, frame)):
            conversion = CONVERSIONS[units[column]]
            values = frame[column].to_numpy() * conversion.factor(frame["case"].map(scales[conversion.scale]))
            frame[column], units[column] = rounded(values) if column in _GRIDS or column in scales else values, conversion.unit

    def case(self, name: str | None = None, *, variables: Sequence[str] | None = None, units: Units = "fermi") -> xarray.Dataset:
        """Returns a case, or some of its variables with their errors, in memory. The only case needs no name."""
        name, ev = self._one(name), in_ev(units)
        with self._manifest.verified(f"cases/{name}.h5") as file, xarray.open_dataset(file, engine="h5netcdf") as stored:
            case = stored.set_coords([scalar for scalar in LABELS if scalar in stored]).assign_coords(case=name)
            if "system" not in stored and "cases" in self.tables:  # an archive may have them in that table alone
                case = case.assign_coords(self.table("cases", case=name, columns=LABELS).iloc[0].to_dict())
            if variables is not None:
                variables = _check("variable", variables, list(map(str, case.variables)))
                case = case[[each for v in variables for each in (v, f"{v}_err") if each in case.variables]]
            case = case.compute()
            if not ev:
                return case
            scales = stored if "e_fermi" in stored else self.table("cases", case=name).iloc[0]
            require_scale(name, float(case["coupling"]), float(scales["e_fermi"]))
            for each, array in dict(case.variables).items():
                if conversion := CONVERSIONS.get(array.attrs.get("units", "")):
                    values = array.values * conversion.factor(float(scales[conversion.scale]))
                    case[each] = (
                        array.dims,
                        rounded(values) if each in case.dims else values,
                        array.attrs | {"units": conversion.unit},
                    )
            return case

    def _one(self, case: str | None) -> str:
        if case is None and len(self.cases) > 1:
            raise UsageError(f"name one of the cases: {_some(self.cases)}")
        return self.cases[0] if case is None else _check("case", [case], self.cases)[0]

    def scan(self, variables: Sequence[str] | None = None, *, by: Sequence[str] = (), units: Units = "fermi") -> xarray.Dataset:
        """Returns all cases on an axis `case`, in the order of `cases`. What one of them lacks is NaN.

        Args:
            variables: Name them if there are many cases.
            by: Columns of the table cases that were swept. Each gets an axis, in place of `case`.
            units: Of the values. An axis that the campaign gave in eV or 1/angstrom is in those either way.
        """
        ev, by = in_ev(units), [by] if isinstance(by, str) else list(by)
        variables = [variables] if isinstance(variables, str) else variables
        cases = []
        for name in self.cases:
            with self._manifest.verified(f"cases/{name}.h5") as file:
                cases.append(_scan.Case.read(name, file, None if variables is None else [*variables, *by]))
        if "system" not in cases[0].arrays and "cases" in self.tables:  # an archive may have them in that table alone
            for column, values in self.table("cases").items():
                if column in (*LABELS, "k_fermi", "e_fermi", *by):
                    for case, value in zip(cases, values.to_numpy()[:, None], strict=True):
                        case.arrays[str(column)] = xarray.Variable((), value.reshape(()))
        _check(
            "variable", [*(variables or ()), *by], list(dict.fromkeys(n for case in cases for n in (*case.names, *case.arrays)))
        )
        return _scan.stack(cases, variables, ev, by)

    def arpes(
        self,
        k: ArrayLike,
        energy: ArrayLike,
        *,
        case: str | None = None,
        approximation: str | None = None,
        method: str | None = None,
        energy_resolution: float = 0,
        momentum_resolution: float = 0,
        temperature: float | None = None,
        k_across: float = 0,
        contrast: float = 0,
        bright_angle: float = 0,
        scale: float = 1,
        background: float = 0,
    ) -> xarray.DataArray:
        """Returns what photoemission sees, R * f(E) [scale sum_s M_s A_s + background], in 1/eV.

        Args:
            k: Momenta along the cut, from the centre of the band, in 1/angstrom; or what `fermisea.momentum` gives.
            energy: E - E_F, in eV.
            case: Its name, if there are several.
            approximation: By default the first.
            method: By default the cumulant for a gas, and dyson for graphene and with non-polar phonons.
            energy_resolution: The full width of a Gaussian, in eV. Without one, a value is the mean over its pixel.
            momentum_resolution: Likewise, in 1/angstrom.
            temperature: Of the Fermi function, in K. By default it is that of the case.
            k_across: How far the cut passes beside the centre, in 1/angstrom.
            contrast: From 0 to 1, by which interference darkens one arm of graphene's band.
            bright_angle: The direction of the bright arm, in degrees from the cut.
            scale: A factor of the spectrum.
            background: A constant, under the same Fermi function.
        """
        request = {
            "archive": self._manifest.locate(),
            "cases": [self._one(case)],
            "approximation": approximation,
            "method": method,
        }
        conditions = {
            "energy_resolution": energy_resolution,
            "momentum_resolution": momentum_resolution,
            "temperature": temperature,
            "k_across": k_across,
            "contrast": contrast,
            "bright_angle": bright_angle,
            "scale": scale,
            "background": background,
        }
        return _signal.arpes(request, k, energy, conditions)

    def summary(self) -> str:
        """Returns the main results of every case as text, and the warnings."""
        return self._inspect("show", "--all").stdout

    def plot(
        self,
        kind: str,
        out: StrPath | None = None,
        *,
        units: Literal["fermi", "ev", "mev", "plasmon"] | None = None,
        **options: object,
    ) -> Picture:
        """Draws a figure, and saves it if given a file that ends in .png, .svg or .pdf.

        The options are the flags of `fermisea-inspect plot`: plot("cut", k=0.5, x=(-4, 1), log=True).
        """
        with tempfile.TemporaryDirectory() as scratch:
            file = Path(scratch, "figure.png") if out is None else Path(out)
            done = self._inspect("plot", kind, *_programs.flags({"out": file, "units": units, **options}))
            for line in done.stderr.splitlines():
                if line.startswith("warning: "):
                    warnings.warn(line.removeprefix("warning: "), RunWarning, stacklevel=2)
                else:
                    print(line, file=sys.stderr)
            return Picture(file.read_bytes(), file.suffix[1:].lower(), None if out is None else file)

    def report(
        self,
        out: StrPath | None = None,
        *,
        case: str | Sequence[str] | None = None,
        units: Literal["fermi", "ev", "mev"] | None = None,
    ) -> Path:
        """Writes one HTML page with the summary and the figures, by default into the archive, and returns its path."""
        return Path(self._inspect("report", *_programs.flags({"out": out, "case": case, "units": units})).stdout.rstrip("\n"))

    def _inspect(self, verb: str, *arguments: str) -> subprocess.CompletedProcess[str]:
        return _programs.inspect(verb, str(self._manifest.locate()), *arguments)


def open(path: StrPath) -> Archive:
    """Opens the folder of a run, or its published copy."""
    return Archive(path)


def _check(what: str, names: Iterable[str], known: Sequence[str]) -> list[str]:
    """Returns the names, if all are known."""
    names = [names] if isinstance(names, str) else list(names)
    for name in names:
        if name not in known:
            raise UsageError(f"the archive has no {what} {name!r}; it has {_some(known, 12 if what == 'case' else len(known))}")
    return names


def _some(names: Sequence[str], most: int = 12) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
