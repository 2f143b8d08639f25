"""Reads the results of a campaign."""

import os
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Literal, TypeAlias

import pandas
import pyarrow
import pyarrow.parquet
import xarray

from fermisea import _programs
from fermisea._errors import RunWarning, UsageError
from fermisea._manifest import Manifest

StrPath: TypeAlias = str | os.PathLike[str]

_LABELS = ("system", "coupling")  # of a case, beside its name


@dataclass(frozen=True)
class Picture:
    """A figure, which a notebook shows."""

    data: bytes = field(repr=False)
    format: str
    path: Path | None  # where it was saved, if it was

    def _repr_png_(self) -> tuple[bytes, dict[str, int]] | None:
        if self.format != "png":
            return None
        width = int.from_bytes(self.data[16:20], "big")  # at 300 dots an inch, which is too large for a screen
        return self.data, {"width": width * 2 // 5}

    def _repr_svg_(self) -> str | None:
        return self.data.decode() if self.format == "svg" else None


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

    def table(self, name: str, *, case: str | None = None, columns: Sequence[str] | None = None) -> pandas.DataFrame:
        """Returns a table, of all cases or of one. Its attrs["units"] and attrs["descriptions"] have those of each column."""
        _check("table", [name], self.tables)
        cases = self.cases if case is None else _check("case", [case], self.cases)
        whole = f"tables/{name}.parquet"
        parts = []
        for path in [whole] if whole in self._manifest.paths else [f"tables/{name}/{each}.parquet" for each in cases]:
            with self._manifest.verified(path) as file:
                if columns is not None:
                    columns = _check("column", columns, pyarrow.parquet.read_schema(file).names)
                filters = [("case", "==", case)] if case is not None and path == whole else None
                parts.append(pyarrow.parquet.read_table(file, columns=columns, filters=filters))
        table = pyarrow.concat_tables(parts)
        frame: pandas.DataFrame = table.to_pandas()
        for attribute, key in ("units", b"unit"), ("descriptions", b"description"):
            frame.attrs[attribute] = {f.name: f.metadata[key].decode() for f in table.schema if key in f.metadata}
        return frame

    def case(self, name: str | None = None, *, variables: Sequence[str] | None = None) -> xarray.Dataset:
        """Returns a case, or some of its variables with their errors, in memory. The only case needs no name."""
        if name is None and len(self.cases) > 1:
            raise UsageError(f"name one of the cases: {_some(self.cases)}")
        name = self.cases[0] if name is None else _check("case", [name], self.cases)[0]
        with self._manifest.verified(f"cases/{name}.h5") as file, xarray.open_dataset(file, engine="h5netcdf") as stored:
            case = stored.set_coords([scalar for scalar in _LABELS if scalar in stored]).assign_coords(case=name)
            if "system" not in stored and "cases" in self.tables:  # an archive may have them in that table alone
                case = case.assign_coords(self.table("cases", case=name, columns=_LABELS).iloc[0].to_dict())
            if variables is not None:
                variables = _check("variable", variables, list(map(str, case.variables)))
                case = case[[each for v in variables for each in (v, f"{v}_err") if each in case.variables]]
            return case.compute()

    def scan(self, variables: Sequence[str] | None = None) -> xarray.Dataset:
        """Returns all cases on an axis `case`, in the order of `cases`. What one of them lacks is NaN.

        Name the variables if there are many cases, or if their grids differ, as those in eV do.
        """
        cases = [self.case(name, variables=variables) for name in self.cases]
        if any("mode" in case.dims for case in cases):  # a case without a phonon has one mode, and no such axis
            on_modes = [name for case in cases for name, values in case.data_vars.items() if "mode" in values.dims]
            cases = [
                case if "mode" in case.dims else case.assign(case[on_modes].expand_dims(mode=["plasmon"]).data_vars)
                for case in cases
            ]
        labels = [scalar for scalar in _LABELS if scalar in cases[0].coords]
        scan = xarray.concat(
            cases, "case", data_vars="all", coords=labels, compat="equals", join="outer", combine_attrs="drop_conflicts"
        )
        for axis in scan.dims:  # the join has sorted these, which have an order of their own
            if axis != "case" and (scan[axis].dtype.kind in "OU" or axis == "band"):
                order = dict.fromkeys(label for case in cases for label in case.indexes.get(axis, ()))
                scan = scan.sel({axis: list(order)})
        return scan

    def summary(self) -> str:
        """Returns the table that a run ends with, and the warnings."""
        return self._inspect("show").stdout

    def plot(
        self, kind: str, out: StrPath | None = None, *, units: Literal["fermi", "ev", "plasmon"] | None = None, **options: object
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

    def report(self, out: StrPath | None = None, *, case: str | Sequence[str] | None = None) -> Path:
        """Writes one HTML page with the summary and the figures, by default into the archive, and returns its path."""
        return Path(self._inspect("report", *_programs.flags({"out": out, "case": case})).stdout.rstrip("\n"))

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
