"""Builds the two programs into the wheel."""

import os
import platform
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class ProgramsHook(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        # make dist has built them already.
        built = Path(os.environ.get("FERMISEA_DIST") or self.build_programs())
        notices = built / "NOTICES"
        build_data["shared_scripts"] = {str(program): program.name for program in built.glob("fermisea-*")}
        build_data["pure_python"] = False
        if notices.exists():  # only a static build has them, and it needs nothing of the system but the kernel
            build_data["extra_metadata"][str(notices)] = notices.name
        system = "manylinux_2_17" if notices.exists() else "linux"
        build_data["tag"] = f"py3-none-{system}_{platform.machine()}"

    def build_programs(self) -> str:
        self.folder = tempfile.TemporaryDirectory()  # which goes with the hook
        if subprocess.run(["sh", "scripts/build", "either", self.folder.name], cwd=self.root, check=False).returncode:
            raise SystemExit("fermisea could not be built, for the reason above. A wheel from make dist needs no compiler.")
        return self.folder.name
