"""The list of an archive's files, with their SHA-256. The manual's archive.md describes it."""

import hashlib
import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from fermisea._errors import ArchiveError

_FORMAT = 1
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

    def check_current(self) -> None:
        """Raises an error if another campaign has run in the folder since."""
        if Manifest(self._folder)._campaign != self._campaign:
            raise ArchiveError(
                f"another campaign has replaced the one in {self._folder}; open it again, or give each run its own out="
            )

    @contextmanager
    def verified(self, path: str) -> Iterator[BinaryIO]:
        """Opens a file that has its SHA-256. A run replaces files and never changes one, so it stays the one that was checked."""
        want, digest = self._digests.get(path) or self._finished_since(path), hashlib.sha256()
        try:
            with (self._folder / path).open("rb") as file:
                while block := file.read(1 << 20):
                    digest.update(block)
                if digest.hexdigest() != want:
                    self.check_current()
                    raise ArchiveError(f"{self._folder / path} is damaged: it does not match its SHA-256; {self._remedy}")
                file.seek(0)
                yield file
        except OSError as error:
            self.check_current()
            raise ArchiveError(f"{self._folder / path}: {error.strerror or error}; {self._remedy}") from None

    def _finished_since(self, path: str) -> str:
        """Returns the digest of a file that was pending, from its receipt. The name of that ends with its own."""
        key = self._pending[path]
        for receipt in sorted(self._folder.glob(f"checkpoints/export/{key[:2]}/{key}-*.json")):
            if receipt.stem.endswith(hashlib.sha256(text := receipt.read_bytes()).hexdigest()):
                return str(json.loads(text)["sha256"])
        raise ArchiveError(f"{self._folder / path} is not finished; run the campaign to its end")


def _is_result(path: str) -> bool:
    return path.startswith(("cases/", "tables/")) and ".." not in path.split("/")
