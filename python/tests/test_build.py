import os
import platform
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

import hatch_build

SCRIPTS = Path(hatch_build.__file__).parents[1] / "scripts"


@pytest.mark.parametrize(
    ("built_on", "static", "tag"),
    [
        ("linux-x86_64", False, "linux_x86_64"),
        ("linux-x86_64", True, "manylinux_2_17_x86_64.musllinux_1_1_x86_64"),
        ("linux-aarch64", True, "manylinux_2_17_aarch64.musllinux_1_1_aarch64"),
    ],
)
def test_the_tag_of_linux(monkeypatch, built_on, static, tag):
    monkeypatch.setattr(sysconfig, "get_platform", lambda: built_on)
    assert hatch_build.platform_tag(static) == tag


def test_the_tag_of_a_mac_is_the_machines_and_not_pythons(monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr(sysconfig, "get_platform", lambda: "macosx-10.9-universal2")
    monkeypatch.setattr(platform, "mac_ver", lambda: ("14.5", ("", "", ""), "arm64"))
    assert hatch_build.platform_tag(static=False) == "macosx_14_0_arm64"


def fake(name, script):
    Path("fakes").mkdir(exist_ok=True)
    Path("fakes", name).write_text(f"#!/bin/sh\n{script}\n")
    Path("fakes", name).chmod(0o755)


def build(**variables):
    env = {**os.environ, "PATH": f"{Path('fakes').absolute()}:{os.environ['PATH']}", **variables}
    return subprocess.run([SCRIPTS / "build", "dynamic", "out"], env=env, capture_output=True, text=True, check=False)


def test_a_mac_is_told_of_homebrew():
    fake("uname", "echo Darwin")
    done = build(PKG_CONFIG="false")
    assert done.returncode == 1 and "brew install pkgconf hdf5" in done.stderr and "apt" not in done.stderr


def test_a_build_has_the_librarys_folder_as_rpath_and_fails_if_it_does_not_start(tmp_path):
    fake("pkg-config", "echo -L/opt/conda/lib")
    fake("go", f'echo "$@" >> {tmp_path}/calls')  # which builds nothing
    done = build()
    assert done.returncode == 1 and "fermisea-run was built, but does not start" in done.stderr
    assert "-Wl,-rpath,/opt/conda/lib" in Path("calls").read_text()


def test_a_source_distribution_has_its_own_version_inside_another_repository():
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for command in (["init", "-q"], ["commit", "-q", "--allow-empty", "-m", "first"], ["tag", "v9"]):
        subprocess.run([*git, *command], check=True)
    Path("source/scripts").mkdir(parents=True)
    version = shutil.copy(SCRIPTS / "version", "source/scripts")
    assert subprocess.check_output([version]) == b"devel\n"
    Path("source/PKG-INFO").write_text("Metadata-Version: 2.4\nName: fermisea\nVersion: 1.2.3\n")
    assert subprocess.check_output([version]) == b"1.2.3\n"
