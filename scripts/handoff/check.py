"""Opens fresh archives with other people's readers, and runs the snippets of docs/analysis.md.

Usage: check.py BIN, the folder with fermisea-run and fermisea-inspect.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import h5py
import numpy
import xarray

HERE = Path(__file__).resolve().parent
PAGE = HERE.parent.parent / "docs" / "analysis.md"

# Both bands, a sample, a Monte Carlo diagram and its replicas, and tables longer than one row group.
VARIED = """
systems: [{kind: heg2d, rs: 2}, {kind: mlg, density: 1e12, kappa: 4, fermi_velocity: 1e6}]
momenta: [0, 0.5, 1]
frequencies: {from: -4, to: 4, points: 121}
tolerance: 0.05
export: {replicas: true}
"""

# Its momenta miss k_F, so that only some of its cases have delta functions.
SCAN = """
systems: [{kind: heg3d, rs: [1, 4, 10]}]
momenta: [0, 0.7]
frequencies: {from: -4, to: 4, points: 41}
approximations: gw
"""


def run(*command: str | Path, cwd: Path) -> str:
    """Returns what the command prints, or ends the check with its messages."""
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))}\nfailed:\n{done.stderr}")
    return done.stdout


def check_case_file(path: Path, engine: str) -> None:
    """Wants xarray to show everything that h5py finds, on named axes, with units."""
    with h5py.File(path) as file, xarray.open_dataset(path, engine=engine) as case:
        assert set(case.variables) == set(file), f"{engine} drops or adds {set(case.variables) ^ set(file)}"
        assert {*case.dims, "case"} == set(case.coords), f"axes without coordinates: {set(case.dims) ^ set(case.coords)}"
        for name, stored in file.items():
            variable = case[name]
            assert variable.attrs["long_name"], name
            if h5py.check_string_dtype(stored.dtype):
                numpy.testing.assert_array_equal(variable.values, stored.asstr()[()], err_msg=name)
            else:
                assert variable.attrs["units"], name
                numpy.testing.assert_array_equal(variable.values, stored[()], err_msg=name)
        assert case["spectral"].dims == ("approximation", "method", "band", "k", "omega")
        print(f"{engine} shows all {len(file)} variables of {path.name}")


def main() -> None:
    binaries = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        (folder / "node_modules").symlink_to(HERE / "node_modules")
        (folder / "varied.yaml").write_text(VARIED)
        (folder / "scan.yaml").write_text(SCAN)
        run(binaries / "fermisea-run", cwd=folder)
        run(binaries / "fermisea-run", "varied.yaml", cwd=folder)
        run(binaries / "fermisea-run", "scan.yaml", cwd=folder)
        print(run(sys.executable, HERE.parent / "follow.py", "--here", PAGE, cwd=folder), end="")
        for path in sorted(folder.glob("results/*/cases/*.h5")):
            for engine in ("h5netcdf", "netcdf4"):
                check_case_file(path, engine)
        print(run("node", HERE / "tables.mjs", binaries / "fermisea-inspect", "results/varied", cwd=folder), end="")


if __name__ == "__main__":
    main()
