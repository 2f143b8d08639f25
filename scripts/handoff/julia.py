"""Reads every table and variable of a gas, graphene, a lattice, an import and a published copy in Julia and in Python."""

import subprocess
import tempfile
import tomllib
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal, TypedDict

import numpy
from numpy.typing import ArrayLike

import fermisea

ROOT = Path(__file__).resolve().parents[2]
GRIDS = {"momenta": [0, 0.5, 1], "frequencies": {"from": -4, "to": 4, "points": 21}, "tolerance": 0.05}
OBSERVABLES = ["energy", "structure_factor", "density_of_states"]
GRAPHENE = {"kind": "mlg", "density": 1e12, "kappa": 4, "fermi_velocity": 1e6}
SODIUM = {"kind": "imported", "path": ROOT / "testdata/imported/abinit/nao_DS4_SIG", "fermi": -1.1424}
CAMPAIGNS: dict[str, Mapping[str, object]] = {
    "gas": {"systems": [{"kind": "heg3d", "rs": [2, 4]}], "observables": OBSERVABLES, "export": {"replicas": True}, **GRIDS},
    "graphene": {"systems": [GRAPHENE], "approximations": "gw", **GRIDS},
    "lattice": {"systems": [{"kind": "graphene_lattice", "grid": 6}], "frequencies": [-5, -1, 0, 1, 5]},
    "import": {"systems": [SODIUM], "frequencies": [-9, -3, 0]},
}

Values = list[float] | list[str]


class Variable(TypedDict, total=False):
    values: Values
    errors: Values
    unit: str
    meaning: str
    dims: list[str]
    axes: dict[str, Values]


class Dump(TypedDict):
    tables: dict[str, dict[str, Values]]
    units: dict[str, dict[str, str]]
    cases: dict[str, dict[str, Variable]]


def same(julias: Values, pythons: ArrayLike, what: str, rounding: float) -> int:
    """Returns how many values it has compared. Julia's first axis runs fastest."""
    want = numpy.ravel(pythons, order="F")
    if want.dtype.kind in "OU":
        assert julias == want.tolist(), what
    else:
        numpy.testing.assert_allclose(numpy.array(julias, dtype=float), want, rtol=rounding, atol=0, err_msg=what)
    return want.size


def compare(dump: Dump, archive: fermisea.Archive, units: Literal["fermi", "ev"]) -> None:
    count, rounding = 0, 0 if units == "fermi" else 1e-15  # each multiplies in its own way
    assert set(dump["tables"]) == set(archive.tables) and set(dump["cases"]) == set(archive.cases)
    for name, columns in dump["tables"].items():
        table = archive.table(name, units=units)
        assert set(table) <= set(columns), name  # Julia also has the columns that are younger than the archive
        for column in map(str, table):
            count += same(columns[column], table[column].to_numpy(), f"{name}.{column}", rounding)
            assert dump["units"][name][column] == table.attrs["units"].get(column, ""), f"{name}.{column}"
    for name, variables in dump["cases"].items():
        case = archive.case(name, units=units)
        read = {*variables, *(f"{each}_err" for each, variable in variables.items() if "errors" in variable)}
        assert read >= set(case.data_vars) | set(case.dims), set(case.variables) - read
        for each, variable in variables.items():
            array = case[each]
            assert variable["unit"] == array.attrs.get("units", ""), each
            assert each == "case" or variable["meaning"] == array.long_name, each
            assert tuple(variable["dims"]) == array.dims, each
            count += same(variable["values"], array.values, each, rounding)
            if "errors" in variable:
                count += same(variable["errors"], case[f"{each}_err"].values, f"{each}_err", rounding)
            for axis, coordinates in variable["axes"].items():
                same(coordinates, case[axis].values, axis, rounding)
    print(
        f"{archive.path.name}, {units}: Julia and Python agree on {count} values of {len(archive.tables)} tables and all variables"
    )


def check(folders: Sequence[Path], units: Literal["fermi", "ev"]) -> None:
    command = ["julia", f"--project={ROOT / 'julia'}", str(ROOT / "scripts/handoff/dump.jl"), units, *map(str, folders)]
    dumps = tomllib.loads(subprocess.check_output(command, encoding="utf-8"))
    for folder in folders:
        compare(dumps[str(folder)], fermisea.open(folder), units)


def main() -> None:
    warnings.simplefilter("ignore", fermisea.RunWarning)  # the grids are coarse
    with tempfile.TemporaryDirectory() as top:
        folders = [fermisea.run(campaign, Path(top, name), progress=False).path for name, campaign in CAMPAIGNS.items()]
        published = Path(top, "published")
        subprocess.run(["fermisea-inspect", "publish", folders[1], published], check=True, capture_output=True)
        check([*folders, published, ROOT / "testdata/archives/format-1"], "fermi")
        check(folders, "ev")


if __name__ == "__main__":
    main()
