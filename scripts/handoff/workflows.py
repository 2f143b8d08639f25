"""Runs each Snakefile of docs/cluster.md with Snakemake, and wants the archive of a plain run.

Usage: workflows.py BIN, the folder with fermisea-run and fermisea-inspect.
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

PAGE = Path(__file__).resolve().parent.parent.parent / "docs" / "cluster.md"

# Cheap, but more than one wave at the job length below.
CAMPAIGN = """
systems: [{kind: heg3d, rs: [2, 4]}]
momenta: [0.5]
frequencies: [-1, 1]
approximations: gw
spectra: dyson
tolerance: 0.05
"""


def manifest_after(*command: str | Path, snakefile: str = "") -> str:
    """Returns the manifest that a command leaves in a new folder, once the archive has been verified."""
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        (folder / "scan.yaml").write_text(CAMPAIGN)
        (folder / "Snakefile").write_text(snakefile.replace("--job-length 30m", "--job-length 100ms"))
        for step in (command, ("fermisea-inspect", "verify", "results/scan")):
            done = subprocess.run(step, cwd=folder, capture_output=True, text=True, check=False)
            assert done.returncode == 0, f"{step} failed:\n{snakefile}\n{done.stdout}{done.stderr}"
        if "--freeze" in snakefile:
            assert len(list(folder.glob("shards/*.done"))) > 3, "the campaign is too small to try the waves"
        return (folder / "results/scan/manifest.json").read_text()


def main() -> None:
    os.environ["PATH"] = f"{Path(sys.argv[1]).resolve()}{os.pathsep}{os.environ['PATH']}"
    want = manifest_after("fermisea-run", "scan.yaml")
    snakefiles = re.findall(r"^```python\n(# Snakefile\n.*?)^```$", PAGE.read_text(), re.MULTILINE | re.DOTALL)
    assert snakefiles, f"{PAGE} has no Snakefile"
    for snakefile in snakefiles:
        got = manifest_after(Path(sys.executable).with_name("snakemake"), "--cores", "2", snakefile=snakefile)
        assert got == want, f"this gives another archive:\n{snakefile}"
    print(f"{len(snakefiles)} Snakefiles give the archive of a plain run")


if __name__ == "__main__":
    main()
