"""Runs a campaign."""

import json
import os
import signal
import subprocess
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal

from fermisea import _programs
from fermisea._archive import Archive, StrPath
from fermisea._errors import RunWarning, UsageError
from fermisea._progress import Display

_PROGRAM = "fermisea-run"


def run(
    campaign: Mapping[str, object] | StrPath | None = None,
    out: StrPath | None = None,
    *,
    preset: str | None = None,
    overrides: Mapping[str, object] | None = None,
    reuse: StrPath | Sequence[StrPath] = (),
    workers: int | None = None,
    executor: Literal["local", "slurm"] | None = None,
    progress: bool = True,
) -> Archive:
    """Computes what the archive of a campaign lacks, and opens it.

    Args:
        campaign: The keys of a campaign, or the path of its file. With neither this nor a preset, sodium runs.
        out: The archive's folder. By default it is results/<name>.
        preset: A built-in campaign, such as "quick".
        overrides: Keys to change, such as {"tolerance": 1e-4, "systems[0].rs": [2, 3]}.
        reuse: Other archives, whose checkpoints are taken where they serve.
        workers: How many tasks to compute at once. By default there is one for each core.
        executor: Where to compute. The call waits for Slurm's jobs too.
        progress: Whether to show it on sys.stderr.

    Raises:
        UsageError: The campaign was refused, before any work.
        Error: The run failed. What has finished is kept.
        KeyboardInterrupt: Once the run has saved its work. The same call goes on from there.
    """
    if not isinstance(campaign, Mapping | str | os.PathLike | None):
        raise UsageError(f"campaign: got {campaign!r}; give one dict, or the path of a file")
    if campaign is not None and preset is not None:
        raise UsageError("got both a campaign and a preset; give one of them")
    if not isinstance(overrides, Mapping | None):
        raise UsageError(f'overrides: got {overrides!r}; give a dict, such as {{"tolerance": 1e-4}}')
    arguments = _programs.flags({"json": True, "preset": preset, "out": out, "workers": workers, "executor": executor})
    arguments += [f"--set={key}={_programs.to_json(value)}" for key, value in (overrides or {}).items()]
    others = [reuse] if isinstance(reuse, str | os.PathLike) else reuse
    arguments += [f"--reuse={Path(folder).expanduser()}" for folder in others]
    with tempfile.TemporaryDirectory() as scratch:
        if isinstance(campaign, Mapping):
            file = Path(scratch, "campaign.json")
            file.write_text(_programs.to_json(campaign), encoding="utf-8")
            campaign = file
        if campaign is not None:
            arguments += ["--", os.fspath(campaign)]
        return Archive(json.loads(_follow(arguments, Path(scratch), Display(progress)))["archive"])


def run_text(campaign: str, out: Path, display: Display) -> Archive:
    """Runs the YAML of a campaign on this machine."""
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch, "campaign.yaml")
        file.write_text(campaign, encoding="utf-8")
        arguments = [*_programs.flags({"json": True, "out": out, "executor": "local"}), "--", str(file)]
        return Archive(json.loads(_follow(arguments, Path(scratch), display))["archive"])


def _follow(arguments: list[str], scratch: Path, display: Display) -> bytes:
    """Returns what the program prints, and passes on what it says."""
    last_words: list[str] = []
    with (
        tempfile.TemporaryFile() as printed,
        # In a session of its own it gets Ctrl-C from us alone. A second one would end it before it has saved its work.
        # If Python dies, the pipe closes, and the run saves its work and stops.
        subprocess.Popen(
            [_programs.find(_PROGRAM), "--stop-with-stdin", *arguments],
            stdin=subprocess.PIPE,
            stdout=printed,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            start_new_session=True,
        ) as process,
    ):
        lines = process.stderr or ()
        try:
            for line in lines:
                line = line.rstrip("\n").replace(f"{scratch}/campaign.json: ", "").replace(f"{scratch}/campaign.yaml: ", "")
                if last_words or line.startswith(("failed: ", f"{_PROGRAM}: ", "Interrupted.")):
                    last_words.append(line)
                elif line.startswith("warning: "):
                    display.clear()
                    warnings.warn(line.removeprefix("warning: "), RunWarning, stacklevel=3)
                else:
                    display.show(line)
        except BaseException:  # an interrupt, or a warning that was made an error
            process.send_signal(signal.SIGINT)
            try:
                for line in lines:
                    display.show(line.rstrip("\n"))
            except KeyboardInterrupt:
                process.kill()
            process.wait()
            raise
        finally:
            display.clear()
        if process.wait():
            raise _programs.failure(_PROGRAM, process.returncode, last_words)
        printed.seek(0)
        return printed.read()
