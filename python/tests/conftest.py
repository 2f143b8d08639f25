import shutil

import pytest

import fermisea

CHEAP = {"momenta": [0, 0.5, 1], "frequencies": {"from": -4, "to": 4, "points": 81}, "approximations": "gw", "tolerance": 0.05}


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))


@pytest.fixture
def cheap():
    return {"systems": [{"kind": "heg3d", "rs": 4}], **CHEAP}


@pytest.fixture(scope="session")
def mixed(tmp_path_factory):
    """Cases whose names do not sort as the campaign does, and of which only one has two bands and none of them every branch."""
    systems = [{"kind": "heg3d", "rs": [2, 4, 10]}, {"kind": "mlg", "alpha": 0.5, "cutoff": 3}, {"kind": "heg2d", "rs": 1}]
    out = tmp_path_factory.mktemp("mixed") / "the archive"
    return fermisea.run({"systems": systems, **CHEAP}, out, executor="local", progress=False)


@pytest.fixture
def copy(mixed, tmp_path):
    return shutil.copytree(mixed.path, tmp_path / "copy")
