"""Shows what fermisea-run says while it works."""

import re
import sys

_PROGRESS = re.compile(r"\d+ of \d+ tasks?\b(?:.*?(\d+)%)?")
_BAR = 20


class Display:
    """Keeps the lines of progress on one line of a terminal or a notebook. A log gets them all."""

    def __init__(self, shown: bool, hidden: tuple[str, ...] = ()) -> None:
        self._shown, self._hidden = shown, hidden  # the beginnings of lines that are left out
        self._rewrites = sys.stderr.isatty() or "ipykernel" in sys.modules
        self._width = 0  # of the line that is to be written over

    def show(self, line: str) -> None:
        if not self._shown or line.startswith(self._hidden):
            return
        if (progress := _PROGRESS.match(line)) and self._rewrites:
            if progress[1]:
                line = f"[{'#' * (int(progress[1]) * _BAR // 100):<{_BAR}}] {line}"
            print(f"\r{line:<{self._width}}", end="", file=sys.stderr, flush=True)
            self._width = len(line)
        else:
            self.clear()
            print(line, file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._width:
            print(f"\r{'':<{self._width}}\r", end="", file=sys.stderr, flush=True)
            self._width = 0
