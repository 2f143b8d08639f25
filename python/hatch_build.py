"""Builds the two programs into the wheel.

FERMISEA_PROGRAMS may name a folder that has them built already. If it is "none", the wheel is the reader, for any machine.
"""

import os
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from packaging import tags


def platform_tag(static: bool) -> str:
    """Returns the machines on which programs that were built here run."""
    if sys.platform == "darwin":  # Python's own platform may be universal2, or an older system than Homebrew builds for
        return next(tags.mac_platforms())
    platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
    machine = platform.removeprefix("linux_")
    return f"manylinux_2_17_{machine}.musllinux_1_1_{machine}" if static else platform


class ProgramsHook(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        programs = os.environ.get("FERMISEA_PROGRAMS")
        if programs == "none" or sys.platform == "win32":
            return
        built = Path(programs or self.build_programs())
        if not (built / "fermisea-run").is_file():
            raise SystemExit(f"FERMISEA_PROGRAMS: got {programs!r}; give none, or a folder that holds fermisea-run")
        notices = built / "NOTICES"
        build_data["shared_scripts"] = {str(program): program.name for program in built.glob("fermisea-*")}
        build_data["pure_python"] = False
        if notices.exists():  # only a static build has them, and it needs nothing of the system but the kernel
            build_data["extra_metadata"][str(notices)] = notices.name
        build_data["tag"] = f"py3-none-{platform_tag(static=notices.exists())}"

    def build_programs(self) -> str:
        self.folder = tempfile.TemporaryDirectory()  # which goes with the hook
        if subprocess.run(["sh", "scripts/build", "either", self.folder.name], cwd=self.root, check=False).returncode:
            raise SystemExit(
                "fermisea could not be built, for the reason above. A wheel from make dist needs no compiler. "
                "Nor does the reader of archives: put FERMISEA_PROGRAMS=none before pip."
            )
        return self.folder.name
