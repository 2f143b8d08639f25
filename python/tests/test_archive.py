import hashlib
import io
import json
import subprocess
from pathlib import Path

import h5py
import numpy
import pandas
import pytest

import fermisea

TESTDATA = Path(__file__).resolve().parents[2] / "testdata"


def printed(archive, table):
    command = ["fermisea-inspect", "table", archive.path, table, "--format", "csv"]
    return pandas.read_csv(io.BytesIO(subprocess.check_output(command)), float_precision="round_trip")


def assert_tables_are_those_printed(archive):
    for name in archive.tables:
        got, want = archive.table(name), printed(archive, name)
        assert list(got.columns) == list(want.columns) and len(got) == len(want), name
        for column in got.select_dtypes("number"):
            numpy.testing.assert_array_equal(got[column], want[column].astype(float), err_msg=f"{name}.{column}")
            assert got.attrs["units"][column] and got.attrs["descriptions"][column]


def rewrite_manifest(folder, change):
    body = change((folder / "manifest.json").read_text().rpartition('"checksum"')[0])
    (folder / "manifest.json").write_text(f'{body}"checksum": "{hashlib.sha256(body.encode()).hexdigest()}"\n}}\n')


def test_tables_have_every_value_and_unit(mixed):
    assert_tables_are_those_printed(mixed)
    assert mixed.table("fermi_surface").attrs["units"]["delta_mu"] == "eps_F"


@pytest.mark.parametrize("table", ["fermi_surface", "spectra"])
def test_a_part_of_a_table(mixed, table):
    whole = mixed.table(table)
    columns = [whole.columns[-2], "coupling"]
    part = mixed.table(table, case="heg3d_rs10", columns=columns)
    pandas.testing.assert_frame_equal(part, whole[whole.case == "heg3d_rs10"][columns].reset_index(drop=True))
    assert list(part.attrs["units"]) == columns


def test_a_case_is_in_memory_with_its_units(copy):
    case = fermisea.open(copy).case("heg3d_rs4")
    (copy / "cases/heg3d_rs4.h5").unlink()
    assert case.broadened.attrs["units"] == "1/eps_F" and case.omega.attrs["units"] == "eps_F"
    assert case.z.item() == pytest.approx(0.6367, abs=1e-3)
    assert case.coupling.item() == 4 and numpy.isfinite(case.broadened).all()


def test_a_scan_keeps_the_order_and_every_value(mixed):
    scan = mixed.scan()
    assert list(scan.case.values) == mixed.cases == list(printed(mixed, "cases").case)
    assert list(scan.coords["coupling"].values[scan.system.values == "heg3d"]) == [2, 4, 10]
    assert scan.branch.values[0] == "qp" and list(scan.band.values) == [1, -1]
    for name in mixed.cases:
        case = mixed.case(name)
        part = scan.sel(case=name).sel({axis: case[axis].values for axis in case.dims})
        for variable in case.data_vars:
            numpy.testing.assert_array_equal(part[variable], case[variable], err_msg=f"{name} {variable}")
            assert part[variable].attrs == case[variable].attrs
    assert scan.rate.sel(case="heg3d_rs4", band=-1).isnull().all()


def test_a_scan_of_some_variables(mixed):
    scan = mixed.scan(["z"])
    assert set(scan.data_vars) == {"z", "z_err"} and scan.z.dims == ("case", "approximation")
    numpy.testing.assert_array_equal(scan.z.squeeze(), mixed.table("fermi_surface").z)


@pytest.mark.parametrize("name", sorted(path.name for path in (TESTDATA / "archives").iterdir()))
def test_released_archives_open_whole(name):
    archive = fermisea.open(TESTDATA / "archives" / name)
    assert sum(len(archive.table(table)) for table in archive.tables) > 0
    scan = archive.scan()
    assert list(scan.case.values) == archive.cases and list(scan.system.values) == list(archive.table("cases").system)


@pytest.mark.filterwarnings("ignore::fermisea.RunWarning")
@pytest.mark.parametrize(
    "campaign",
    [
        {"systems": {"kind": "graphene_lattice", "grid": [6, 12]}, "frequencies": [-1, 0, 1]},
        {"systems": {"kind": "imported", "path": TESTDATA / "imported/berkeleygw/spectrum.dat", "fermi": 6.118446}},
        {
            "systems": [
                {"kind": "heg2d", "rs": [1, 2]},
                {"kind": "heg2d", "rs": 1, "phonon_energy": "2 eF", "phonon_strength": 0.2},
            ],
            "momenta": [0.5],
            "frequencies": ["-1 eV", "1 eV"],
            "approximations": "gw",
            "tolerance": 0.1,
        },
    ],
)
def test_every_family_is_read(campaign):
    archive = fermisea.run(campaign, progress=False)
    assert_tables_are_those_printed(archive)
    scan = archive.scan()
    for name in archive.cases:
        for variable, values in archive.case(name).data_vars.items():
            assert scan[variable].sel(case=name).count() == values.count(), (name, variable)


def test_a_published_copy_is_the_same(tmp_path, cheap):
    archive = fermisea.run(cheap, progress=False)
    subprocess.run(["fermisea-inspect", "publish", archive.path, "published"], check=True, capture_output=True)
    published = fermisea.open("published")
    assert published.case().identical(archive.case())
    pandas.testing.assert_frame_equal(published.table("spectra"), archive.table("spectra"))
    assert published.report() == tmp_path / "published/report.html"
    (published.path / "tables/peaks.parquet").write_bytes(b"")
    with pytest.raises(fermisea.ArchiveError, match="fetch the copy again"):
        published.table("peaks")


@pytest.mark.parametrize(
    ("file", "read"),
    [
        ("cases/heg3d_rs4.h5", lambda archive: archive.case("heg3d_rs4")),
        ("cases/heg3d_rs4.h5", lambda archive: archive.scan(["z"])),
        ("tables/fermi_surface.parquet", lambda archive: archive.table("fermi_surface")),
        ("tables/spectra/heg3d_rs10.parquet", lambda archive: archive.table("spectra")),
        ("manifest.json", lambda archive: fermisea.open(archive.path)),
    ],
)
def test_damage_is_refused(copy, file, read):
    archive, random = fermisea.open(copy), numpy.random.default_rng(1)
    whole = (copy / file).read_bytes()
    for place in [0, len(whole) - 1, *random.integers(len(whole), size=5)]:
        (copy / file).write_bytes(whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :])
        with pytest.raises(fermisea.ArchiveError, match=f"{file} is damaged"):
            read(archive)
    (copy / file).unlink()
    with pytest.raises(fermisea.ArchiveError, match="No such file"):
        read(archive)


def test_what_a_killed_run_has_finished_is_read(copy, mixed):
    entry = next(
        file for file in json.loads((copy / "manifest.json").read_text())["files"] if file["path"] == "cases/heg3d_rs4.h5"
    )
    pending = json.dumps({"stage": "export", "key": entry["key"], "path": entry["path"]})
    line = json.dumps(entry, separators=(",", ":")) + ",\n"
    rewrite_manifest(copy, lambda text: text.replace(line, "").replace('"pending": [', '"pending": [' + pending))
    assert fermisea.open(copy).case("heg3d_rs4").identical(mixed.case("heg3d_rs4"))
    for pack in copy.glob("checkpoints/*.h5"):
        pack.write_bytes(pack.read_bytes().replace(entry["sha256"].encode(), b"0" * 64))
    with pytest.raises(fermisea.ArchiveError, match="not finished"):
        fermisea.open(copy).case("heg3d_rs4")


def test_a_pack_is_an_hdf5_file_as_the_manual_says(copy):
    listed = {item["key"]: item["sha256"] for item in json.loads((copy / "manifest.json").read_text())["checkpoints"]}
    found = {}
    for pack in copy.glob("checkpoints/*.h5"):
        assert hashlib.sha256(pack.read_bytes()).hexdigest() == pack.stem
        with h5py.File(pack) as file:
            records = file["records"][...].tobytes()
            for key, offset, size, digest in file["index"]:
                assert hashlib.sha256(records[offset : offset + size]).digest() == digest.tobytes()
                found[key.tobytes().hex()] = digest.tobytes().hex()
    assert listed and listed.items() <= found.items()


def test_other_folders_are_refused(copy, tmp_path):
    with pytest.raises(fermisea.ArchiveError, match="give the folder that fermisea-run wrote"):
        fermisea.open(tmp_path)
    rewrite_manifest(copy, lambda text: text.replace('"format": 2', '"format": 3'))
    with pytest.raises(fermisea.ArchiveError, match="needs a newer fermisea"):
        fermisea.open(copy)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda archive: archive.table("fermi"), "no table 'fermi'; it has .*fermi_surface"),
        (lambda archive: archive.table("spectra", columns=["A"]), "no column 'A'; it has .*broadened"),
        (lambda archive: archive.case("heg3d_rs5"), "it has heg3d_rs2, heg3d_rs4"),
        (lambda archive: archive.case(), "name one of the cases"),
        (lambda archive: archive.scan(["Z"]), "no variable 'Z'"),
        (
            lambda archive: archive.plot("rates", k=0.7),
            "^--k: it comes to 0.7 k_F; the nearest momentum of the archive is 0.5 k_F, or",
        ),
        (lambda archive: archive.plot("spectral", overlay=False), "unknown flag: --overlay"),
        (lambda archive: archive.report(case="heg3d_rs5"), "^--case: got"),
    ],
)
def test_wrong_names_are_explained(mixed, call, message):
    with pytest.raises(fermisea.UsageError, match=message):
        call(mixed)


def test_pictures_and_summary(mixed):
    with pytest.warns(fermisea.RunWarning, match="^the momenta are up to 0.5 kF apart"):
        shown = mixed.plot("arpes", case="heg3d_rs4", units="ev", y=(-10, 1), log=True, energy_resolution="0.4 eV")
    with pytest.warns(fermisea.RunWarning):
        saved = mixed.plot("mdc", "figures/mdc.svg", energy=numpy.array([-0.25, 0]), energy_resolution=0.1, log=False)
    assert shown._repr_png_()[0].startswith(b"\x89PNG") and shown.path is None
    assert Path("figures/mdc.svg").read_bytes() == saved.data and "−0.25" in saved._repr_svg_()
    assert "mlg_alpha0.5_cutoff3" in mixed.summary()
