"""Stacks the files of many cases."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import BinaryIO

import h5py
import numpy
import pandas
import xarray

from fermisea._errors import UsageError
from fermisea._units import BOLTZMANN, CONVERSIONS, require_scale, rounded

LABELS = ("system", "coupling")  # of a case, beside its name
_SCALES = ("k_fermi", "e_fermi")


@dataclass
class Case:
    """Part of a case file. It is read with h5py, which opens it fifty times as fast as a reader of netCDF does."""

    name: str
    arrays: dict[str, xarray.Variable]
    attrs: dict[str, object]
    names: list[str]  # of all that the file has

    @classmethod
    def read(cls, name: str, file: BinaryIO, variables: Sequence[str] | None) -> "Case":
        with h5py.File(file) as stored:
            case = cls(name, {}, dict(stored.attrs), list(stored))
            wanted = case.names if variables is None else [each for v in variables for each in (v, f"{v}_err")]
            for each in (*wanted, *LABELS, *_SCALES):
                case._load(stored, each)
            for axis in {str(axis) for array in case.arrays.values() for axis in array.dims}:
                case._load(stored, axis)
        return case

    def _load(self, stored: h5py.File, name: str) -> None:
        if name in self.arrays or name not in self.names:
            return
        array = stored[name]
        if array.attrs.get("NAME", b"").startswith(b"This is a netCDF dimension"):  # which has no values
            return
        values = numpy.array(array.asstr()[()], dtype=object) if array.dtype.kind == "O" else array[()]
        attrs = {key: array.attrs[key] for key in ("axes", "units", "long_name") if key in array.attrs}
        self.arrays[name] = xarray.Variable(attrs.get("axes", "").split(), values, attrs)

    def number(self, name: str) -> float:
        return float(self.arrays[name].values) if name in self.arrays else numpy.nan

    def factor(self, unit: str) -> float:
        conversion = CONVERSIONS[unit]
        return float(conversion.factor(self.number(conversion.scale)))


def stack(cases: Sequence[Case], variables: Sequence[str] | None, ev: bool, by: Sequence[str]) -> xarray.Dataset:
    """Returns the cases on an axis of their own, or on those of some parameters."""
    first = {name: array for case in reversed(cases) for name, array in case.arrays.items()}
    for case in cases:
        if ev:
            require_scale(case.name, case.number("coupling"), case.number("e_fermi"))
    _give_modes(cases, first)
    places: dict[str, list[numpy.ndarray]] = {}
    coords = {"case": xarray.Variable("case", [case.name for case in cases])}
    for axis in dict.fromkeys(str(axis) for array in first.values() for axis in array.dims):
        places[axis], coordinate = _join(axis, cases, first.get(axis), ev)
        if coordinate is not None:
            coords[axis] = coordinate
    sizes = {axis: max(int(own.max(initial=-1)) + 1 for own in each) for axis, each in places.items()}

    def stacked(name: str) -> xarray.Variable:
        dims, attrs = list(map(str, first[name].dims)), dict(first[name].attrs)
        values = numpy.full([len(cases), *(sizes[axis] for axis in dims)], numpy.nan, dtype=first[name].dtype)
        unit = attrs.get("units", "")
        for i, case in enumerate(cases):
            if name in case.arrays:
                own = case.arrays[name].values * case.factor(unit) if ev and unit in CONVERSIONS else case.arrays[name].values
                values[numpy.ix_(numpy.array([i]), *(places[axis][i] for axis in dims))] = own
        if ev and unit in CONVERSIONS:
            attrs["units"] = CONVERSIONS[unit].unit
        return xarray.Variable(["case", *dims], values, attrs)

    coords |= {label: stacked(label) for label in LABELS if label in first}
    wanted = first if variables is None else [each for v in variables for each in (v, f"{v}_err") if each in first]
    attrs = {key: value for key, value in cases[0].attrs.items() if all(_same(c.attrs.get(key, value), value) for c in cases)}
    scan = xarray.Dataset({name: stacked(name) for name in wanted if name not in coords and name not in by}, coords, attrs)
    return _unstack(scan, cases, first, by, ev) if by else scan


def _same(a: object, b: object) -> bool:
    return numpy.array_equal(numpy.asarray(a), numpy.asarray(b))


def _give_modes(cases: Sequence[Case], first: dict[str, xarray.Variable]) -> None:
    """A case without a phonon has one mode, and no such axis."""
    on_modes = {name: array for case in cases for name, array in case.arrays.items() if "mode" in array.dims}
    first |= on_modes
    for case in cases:
        if on_modes and "mode" not in case.arrays:
            for name in on_modes.keys() & case.arrays.keys():
                case.arrays[name] = xarray.Variable(on_modes[name].dims, case.arrays[name].values[None])
            case.arrays["mode"] = xarray.Variable("mode", numpy.array(["plasmon"], dtype=object))


def _join(
    axis: str, cases: Sequence[Case], first: xarray.Variable | None, ev: bool
) -> tuple[list[numpy.ndarray], xarray.Variable | None]:
    """Returns where the points of each case lie on a common axis, and its coordinate.

    A grid is joined in the units in which the cases share most of it, which are those that the campaign gave it in.
    """
    if first is None:
        lengths = [max((array.sizes.get(axis, 0) for array in case.arrays.values()), default=0) for case in cases]
        return [numpy.arange(n) for n in lengths], None
    grids = [case.arrays[axis].values if axis in case.arrays else first.values[:0] for case in cases]
    attrs, unit = dict(first.attrs), first.attrs.get("units", "")
    common, physical = pandas.unique(numpy.concatenate(grids)), False
    if unit in CONVERSIONS and not any(numpy.isnan(case.factor(unit)) for case in cases):
        converted = [rounded(grid * case.factor(unit)) for grid, case in zip(grids, cases, strict=True)]
        shared = numpy.unique(numpy.concatenate(converted))
        if physical := len(shared) < len(common) + ev:
            grids, common = converted, shared
        if physical or ev:
            attrs["units"] = CONVERSIONS[unit].unit
    if common.dtype.kind != "O" and axis != "band":  # the others have an order of their own
        common = numpy.sort(common)
    index = pandas.Index(common)
    places = [numpy.asarray(index.get_indexer(pandas.Index(grid))) for grid in grids]
    if ev and unit in CONVERSIONS and not physical:
        return places, xarray.Variable(["case", axis], numpy.outer([case.factor(unit) for case in cases], common), attrs)
    return places, xarray.Variable(axis, common, attrs)


def _unstack(
    scan: xarray.Dataset, cases: Sequence[Case], first: dict[str, xarray.Variable], by: Sequence[str], ev: bool
) -> xarray.Dataset:
    """Gives each parameter an axis, in the units in which it was swept."""
    levels, attrs = [], {}
    for name in by:
        if first[name].ndim:
            raise UsageError(f"by: {name} is no parameter of a case; name columns of the table cases")
        values, attrs[name] = numpy.array([case.arrays[name].values.item() for case in cases]), dict(first[name].attrs)
        if (unit := attrs[name].get("units", "")) in CONVERSIONS:
            converted, own_unit = values * [case.factor(unit) for case in cases], CONVERSIONS[unit].unit
            if name == "temperature":
                converted, own_unit = converted / BOLTZMANN, "K"
            converted = rounded(converted)
            fewer = len(numpy.unique(converted)) - len(numpy.unique(values))
            shorter = len(str(converted.tolist())) < len(str(values.tolist()))  # what was typed has fewer digits
            if numpy.isnan(converted).sum() == numpy.isnan(values).sum() and (fewer < 0 or fewer == 0 and (ev or shorter)):
                values, attrs[name]["units"] = converted, own_unit
        levels.append(values)
    index = pandas.MultiIndex.from_arrays(levels, names=list(by))
    if index.has_duplicates:
        twins = scan["case"].values[index.duplicated(keep=False)]
        raise UsageError(f"by: {twins[0]} and others have the same {', '.join(by)}; name every parameter that was swept")
    names = scan["case"].values.astype(object)
    scan = scan.drop_vars(["case", *by], errors="ignore").rename_dims(case="sweep").assign_coords(case=("sweep", names))
    scan = scan.assign_coords(xarray.Coordinates.from_pandas_multiindex(index, "sweep")).unstack("sweep").transpose(*by, ...)
    for name in by:
        scan[name].attrs = attrs[name]
    return scan
