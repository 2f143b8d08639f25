"""The list of an archive's files, with their SHA-256. The manual's archive.md describes it."""

import hashlib
import json
import os
import re
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from fermisea._errors import ArchiveError

_FORMAT = 2
_RECORDS = 4096  # the address of that array in a pack
_SLOT, _TRAILER = struct.Struct("<16sQQ32s"), struct.Struct("<QQ32s")
_HEADER = re.compile(rb'\{\s*"product": "fermisea",\s*"format": (\d+)')


class Manifest:
    """The case files and tables that a campaign asks for, in its order."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        try:
            text = (folder / "manifest.json").read_bytes()
        except OSError as error:
            raise ArchiveError(
                f"{folder}: cannot read its manifest.json ({error.strerror}); give the folder that fermisea-run wrote"
            ) from None
        if (header := _HEADER.match(text)) and int(header[1]) > _FORMAT:
            raise ArchiveError(f"{folder} has the format {int(header[1])}, which needs a newer fermisea")
        body, _, last = text.rpartition(b'"checksum": "')
        if not header or last != hashlib.sha256(body).hexdigest().encode() + b'"\n}\n':
            raise ArchiveError(f"{folder}/manifest.json is damaged, or not fermisea's: it does not match its checksum")
        content = json.loads(text)
        self._campaign = [file["sha256"] for file in content["files"] if file["path"] == "campaign.yaml"]
        self._remedy = "fetch the copy again" if "published_from" in content else "run its campaign again to mend it"
        self._digests = {file["path"]: file["sha256"] for file in content["files"] if _is_result(file["path"])}
        self._pending = {item["path"]: item["key"] for item in content["pending"] if _is_result(item.get("path", ""))}
        self.paths = [*self._digests, *self._pending]

    def earlier(self) -> list[Path]:
        """Returns the folders of the campaigns that runs have replaced, oldest first."""
        folders = [folder for folder in self._folder.glob("earlier/*") if folder.name.isdecimal()]
        return sorted(folders, key=lambda folder: int(folder.name))

    def locate(self) -> Path:
        """Returns the folder that holds these results now, which is an earlier copy if a run has replaced them."""
        for folder in [self._folder, *reversed(self.earlier())]:
            there = Manifest(folder)
            same = all(there._digests.get(path, digest) == digest for path, digest in self._digests.items())
            if there._campaign == self._campaign and same and (folder == self._folder or there._digests):
                return folder
        raise ArchiveError(
            f"another campaign has extended or replaced the one in {self._folder}; open it again, or give each run its own out="
        )

    @contextmanager
    def verified(self, path: str) -> Iterator[BinaryIO]:
        """Opens a file that has its SHA-256. A run replaces files and never changes one, so it stays the one that was checked."""
        want, fault = self._digests.get(path) or self._finished_since(path), ""
        for folder in [self._folder, *reversed(self.earlier())]:
            try:
                with (folder / path).open("rb") as file:
                    digest = hashlib.sha256()
                    while block := file.read(1 << 20):
                        digest.update(block)
                    if digest.hexdigest() == want:
                        file.seek(0)
                        want = ""
                        yield file
                        return
                    fault = fault or " is damaged: it does not match its SHA-256"
            except OSError as error:
                fault = fault or f": {error.strerror or error}"
                if not want:  # the reader has failed, and not the search
                    break
        self.locate()
        raise ArchiveError(f"{self._folder / path}{fault}; {self._remedy}")

    def _finished_since(self, path: str) -> str:
        """Returns the digest of a file that was pending, from its receipt."""
        for receipt in _receipts(self._folder, self._pending[path]):
            return str(json.loads(receipt)["sha256"])
        raise ArchiveError(f"{self._folder / path} is not finished; run the campaign to its end")


def _receipts(folder: Path, key: str) -> Iterator[bytes]:
    """Yields the checkpoints of an export's key that have their SHA-256, from the files of format 1 and from packs."""
    for file in sorted(folder.glob(f"checkpoints/export/{key[:2]}/{key}-*.json")):
        if file.stem.endswith(hashlib.sha256(text := file.read_bytes()).hexdigest()):
            yield text
    for file in sorted(folder.glob("checkpoints/*.h5")):
        with file.open("rb") as pack:
            for offset, size, digest in _slots(pack, bytes.fromhex(key)):
                pack.seek(_RECORDS + offset)
                if hashlib.sha256(text := pack.read(size)).digest() == digest:
                    yield text


def _slots(pack: BinaryIO, key: bytes) -> list[tuple[int, int, bytes]]:
    """Returns the rows of a pack's index that have a key. It goes by addresses, since libhdf5 is not safe on a damaged file."""
    length = pack.seek(0, os.SEEK_END)
    if length < _TRAILER.size:
        return []
    pack.seek(length - _TRAILER.size)
    address, size, digest = _TRAILER.unpack(pack.read())
    if address + size > length:
        return []
    pack.seek(address)
    if hashlib.sha256(index := pack.read(size)).digest() != digest:
        return []
    return [(offset, size, digest) for each, offset, size, digest in _SLOT.iter_unpack(index) if each == key]


def _is_result(path: str) -> bool:
    return path.startswith(("cases/", "tables/")) and ".." not in path.split("/")
