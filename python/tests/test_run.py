import json
import os
import select
import shutil
import signal
import subprocess
import sys
import sysconfig
import time
import warnings
from pathlib import Path

import nbclient
import nbformat
import numpy
import pytest

import fermisea

PACKAGE = str(Path(fermisea.__file__).parents[1])

# Long enough to say how far it is, on any machine.
LONG = "fermisea.run({'systems': {'kind': 'blg', 'rs': 3}, 'tolerance': 1e-4}, 'long', workers=1)"


def test_a_dict_a_file_and_a_preset_give_one_archive(cheap):
    Path("-mine.json").write_text(json.dumps(cheap))
    archives = [
        fermisea.run({**cheap, "momenta": numpy.linspace(0, 1, 3), "systems": ({"kind": "heg3d", "rs": numpy.int64(4)},)}),
        fermisea.run(Path("-mine.json"), workers=1),
        fermisea.run(preset="quick", overrides={**cheap, "name": "préset 1"}),
    ]
    assert [archive.path.name for archive in archives] == ["campaign", "-mine", "préset 1"]
    assert len({(archive.path / "cases/heg3d_rs4.h5").read_bytes() for archive in archives}) == 1


def test_it_says_only_what_is_asked_for(cheap, capfd):
    fermisea.run(cheap, "loud")
    out, err = capfd.readouterr()
    assert out == "" and err.startswith("Computing ") and "Done in" in err
    fermisea.run(cheap, "quiet", progress=False)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"campaign": {"systems": [{"kind": "heg3d", "rs": "4,5"}]}}, r'^systems\[0\].rs: got "4,5"; write 4.5 for one value or'),
        ({"campaign": {"systems": [{"kind": "heg3d", "rs": float("nan")}]}}, "NaN|nan"),
        ({"campaign": {"systems": [{"kind": "heg3d", "rs": 1j}]}}, "not 1j"),
        ({"campaign": {}}, "systems|empty"),
        ({"campaign": "missing.yaml"}, "missing.yaml"),
        ({"campaign": "mine.yaml", "preset": "quick"}, "give one of them$"),
        ({"preset": "slow"}, "quick"),
        ({"campaign": [{}]}, "give one dict"),
        ({"campaign": {}, "preset": "quick"}, "got both a campaign"),
        ({"overrides": ["tolerance=1e-2"]}, "give a dict"),
        ({"workers": 0}, "--workers: got 0"),
    ],
)
def test_a_refusal_is_the_programs_own(arguments, message):
    with pytest.raises(fermisea.UsageError, match=message):
        fermisea.run(**arguments)
    assert not Path("results").exists()


def test_a_failure_is_no_refusal(cheap):
    archive = fermisea.run(cheap, progress=False)
    (archive.path / "cases/heg3d_rs4.h5").unlink()
    (archive.path / "cases/heg3d_rs4.h5/in the way").mkdir(parents=True)
    with pytest.raises(fermisea.Error, match="heg3d_rs4.h5") as raised:
        fermisea.run(cheap, progress=False)
    assert not isinstance(raised.value, fermisea.UsageError)


def test_an_archive_keeps_its_results_when_a_run_replaces_them(cheap):
    first = fermisea.run(cheap, progress=False)
    table, case, summary = first.table("fermi_surface"), first.case(), first.summary()
    second = fermisea.run(cheap, overrides={"systems[0].rs": 3}, progress=False)
    assert second.path == first.path and not second.table("fermi_surface").equals(table)
    for archive in first, *second.earlier():
        assert archive.table("fermi_surface").equals(table) and archive.case().identical(case)
        assert archive.summary() == summary
    assert first.report() == second.earlier()[0].path / "report.html"
    subprocess.run(["fermisea-inspect", "gc", second.path, "--earlier", "--yes"], check=True)
    for use in first.case, first.summary:
        with pytest.raises(fermisea.ArchiveError, match="another campaign has extended or replaced"):
            use()


def test_reuse_takes_another_archives_checkpoints(cheap):
    first = fermisea.run(cheap, "mine", progress=False)
    second = fermisea.run(cheap, "merged", reuse=first.path, progress=False)
    assert second.case().identical(first.case())
    assert " rates " not in next(second.path.glob("logs/*.log")).read_text()
    assert " rates " in next(first.path.glob("logs/*.log")).read_text()


def test_warnings_are_pythons(cheap):
    with pytest.warns(fermisea.RunWarning, match="momenta") as caught:
        fermisea.run({**cheap, "momenta": [0, 2, 21]}, progress=False)
    assert caught[0].filename == __file__
    with warnings.catch_warnings(), pytest.raises(fermisea.RunWarning):
        warnings.simplefilter("error")
        fermisea.run({**cheap, "momenta": [0, 2, 21]}, "stopped", progress=False)


def test_without_the_programs_it_reads_and_says_what_to_install(mixed, monkeypatch):
    monkeypatch.setenv("PATH", "")
    archive = fermisea.open(mixed.path)
    assert len(archive.table("fermi_surface")) == archive.scan(["z"]).z.size == 5
    for needs in (fermisea.run, archive.summary, archive.report, lambda: archive.plot("trend")):
        with pytest.raises(fermisea.Error, match=r"(?s)neither beside this package nor on the PATH.*pip install"):
            needs()


def test_an_editable_install_finds_the_programs_of_its_environment(cheap, monkeypatch):
    scripts = Path(shutil.which("fermisea-run")).parent
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr(sysconfig, "get_path", lambda name: {"scripts": str(scripts)}[name])
    assert fermisea.run(cheap, progress=False).cases == ["heg3d_rs4"]


@pytest.mark.parametrize("death", [signal.SIGTERM, signal.SIGKILL])
def test_a_run_saves_its_work_and_stops_when_python_dies(death):
    python = subprocess.Popen(
        [sys.executable, "-c", f"import fermisea; {LONG}"], stderr=subprocess.PIPE, env={**os.environ, "PYTHONPATH": PACKAGE}
    )
    while b"%" not in (line := python.stderr.readline()):
        assert line
    (child,) = Path(f"/proc/{python.pid}/task/{python.pid}/children").read_text().split()
    run = os.pidfd_open(int(child))
    python.send_signal(death)
    python.stderr.close()
    assert python.wait(60) == -death
    assert select.select([run], [], [], 60)[0], "the run goes on"
    plan = json.loads(subprocess.check_output(["fermisea-run", "long/campaign.yaml", "--out", "long", "--dry-run", "--json"]))
    assert sum(plan["reused"].values()) >= int(line.split()[0]) and sum(plan["computed"].values()) > 0
    assert list(Path("long/checkpoints").glob("*.h5")), "no pack was closed"


def test_ctrl_c_in_a_terminal_stops_the_run_and_keeps_its_work():
    ours, theirs = os.openpty()
    # Tests that run in the background inherit an ignored SIGINT.
    listen = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    python = subprocess.Popen(
        [sys.executable, "-c", f"{listen}; import fermisea; {LONG}"],
        stderr=theirs,
        env={**os.environ, "PYTHONPATH": PACKAGE},
        start_new_session=True,
    )
    os.close(theirs)
    said = b""
    while said.count(b"\r[") < 2:
        said += os.read(ours, 4096)
    os.killpg(python.pid, signal.SIGINT)  # as the terminal does
    while b"KeyboardInterrupt" not in said:
        said += os.read(ours, 4096)
    assert python.wait(60) == -signal.SIGINT
    assert said.count(b"Interrupted. Finished work is kept") == 1
    with pytest.raises(fermisea.ArchiveError, match="not finished"):
        fermisea.open("long").case()
    files = sorted(Path("long").rglob("*"))
    time.sleep(1)
    assert sorted(Path("long").rglob("*")) == files


def test_a_notebook_shows_progress_and_pictures_and_is_interrupted(mixed, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", PACKAGE)
    cells = [
        f"import fermisea; fermisea.open({str(mixed.path)!r}).plot('arpes', case='heg3d_rs4')",
        "import os, signal, threading; threading.Timer(4, os.kill, [os.getpid(), signal.SIGINT]).start()\n" + LONG,
    ]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    picture, run = (cell.outputs for cell in nbclient.execute(notebook, allow_errors=True, timeout=120).cells)
    assert "image/png" in picture[-1].data
    said = "".join(output.get("text", "") for output in run)
    assert "\r[" in said and "Interrupted." in said and run[-1].ename == "KeyboardInterrupt"
