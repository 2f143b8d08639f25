"""Finds and starts fermisea-run and fermisea-inspect."""

import json
import os
import shutil
import subprocess
import sysconfig
from collections.abc import Iterable, Mapping
from importlib import metadata
from pathlib import Path

import numpy

from fermisea._errors import Error, UsageError

_BAD_USAGE = 2


def find(program: str) -> str:
    """Returns the program that came with this package. A notebook's PATH often lacks it, or has another version."""
    site = Path(__file__).resolve().parent.parent
    listed = [
        Path(str(file.locate()))
        for distribution in metadata.distributions(name="fermisea", path=[str(site)])
        for file in distribution.files or []
        if file.name == program
    ]
    # pip install --target puts it into the first, and an editable install into the last.
    for path in (site / "bin" / program, *listed, Path(sysconfig.get_path("scripts"), program)):
        if path.is_file():
            return str(path.resolve())
    if found := shutil.which(program):
        return found
    raise Error(
        f"{program} is neither beside this package nor on the PATH. Without it fermisea reads archives, but cannot run or draw.\n"
        "On Linux, install the wheel that holds the programs: pip install --force-reinstall ./fermisea-*linux*.whl\n"
        "Or build them from a clone, with Go, a C compiler and libhdf5: pip install ./fermisea"
    )


def flags(options: Mapping[str, object]) -> list[str]:
    """Spells keyword arguments as flags: log_x=True is --log-x, and y=(-4, 1) is --y=-4,1. None is left out."""

    def spell(value: object) -> str:
        return ",".join(map(str, value)) if isinstance(value, Iterable) and not isinstance(value, str) else str(value)

    return [
        "--" + name.replace("_", "-") + ("" if value is True else "=" + spell(value))
        for name, value in options.items()
        if value is not None
    ]


def to_json(value: object) -> str:
    """Spells the keys of a campaign, among which may be arrays and paths."""

    def plain(item: object) -> object:
        if isinstance(item, numpy.ndarray | numpy.generic):
            return item.tolist()
        if isinstance(item, os.PathLike):
            return os.fspath(item)
        if isinstance(item, Mapping):
            return dict(item)
        if isinstance(item, Iterable):
            return list(item)
        raise UsageError(f"a campaign holds numbers, texts, lists and dicts, not {item!r}")

    return json.dumps(value, default=plain, ensure_ascii=False)


def failure(program: str, code: int, lines: Iterable[str]) -> Error:
    """Returns the exception for an exit code and what the program said last."""
    message = "\n".join(line.removeprefix(f"{program}: ") for line in lines if not line.startswith(f"See {program}"))
    if code < 0:
        message = f"{program} was ended by the signal {-code}\n{message}".strip()
    return (UsageError if code == _BAD_USAGE else Error)(message or f"{program} ended with the exit code {code}")


def inspect(*arguments: str) -> subprocess.CompletedProcess[str]:
    """Runs fermisea-inspect to a good end."""
    program = "fermisea-inspect"
    done = subprocess.run([find(program), *arguments], capture_output=True, encoding="utf-8", errors="replace", check=False)
    if done.returncode:
        _, found, message = done.stderr.partition(f"{program}: ")  # after any remark
        raise failure(program, done.returncode, (message if found else done.stderr).splitlines())
    return done
