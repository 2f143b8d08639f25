"""A figure in a notebook."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Picture:
    """A figure, which a notebook shows."""

    data: bytes = field(repr=False)
    format: str
    path: Path | None  # where it was saved, if it was

    def _repr_png_(self) -> tuple[bytes, dict[str, int]] | None:
        if self.format != "png":
            return None
        width = int.from_bytes(self.data[16:20], "big")  # at 300 dots an inch, which is too large for a screen
        return self.data, {"width": width * 2 // 5}

    def _repr_svg_(self) -> str | None:
        return self.data.decode() if self.format == "svg" else None
