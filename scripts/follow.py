"""Follows pages of the manual as a reader would, each in an empty folder.

It runs their blocks of sh, python, julia and js, and writes those of yaml whose first line names a file. A block of text that
follows one at once is what that must print; "..." there stands for anything. Indented commands are left alone.
"""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

BLOCK = re.compile(r"^```(\w+)\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?", re.MULTILINE | re.DOTALL)
PICTURE = re.compile(r"!\[[^]]*\]\((?:docs/)?figures/([^)]+\.png)\)")
INTERPRETERS = {
    "sh": ["sh", "-ec"],
    "python": [sys.executable, "-c"],
    "julia": ["julia", "--eval"],
    "js": ["node", "--input-type=module", "--eval"],
}


def matches(printed: str, shown: str) -> bool:
    return re.fullmatch(".*".join(map(re.escape, shown.split("..."))), printed, re.DOTALL) is not None


def follow(page: str, text: str, folder: Path, keep: Path | None) -> None:
    done = 0
    for language, code, shown in BLOCK.findall(text):
        if language == "yaml" and (name := re.match(r"# (\S+\.yaml)\n", code)):
            (folder / name[1]).write_text(code, encoding="utf-8")
        elif language in INTERPRETERS:
            run = subprocess.run([*INTERPRETERS[language], code], cwd=folder, capture_output=True, text=True, check=False)
            if run.returncode or (shown and not matches(run.stdout + run.stderr, shown)):
                sys.exit(f"{page}:\n{code}ends with {run.returncode}, and prints\n{run.stdout}{run.stderr}")
            done += 1
    if not done:
        sys.exit(f"{page} has nothing to run")
    for picture in PICTURE.findall(text):
        if not (folder / picture).exists():
            sys.exit(f"{page} shows {picture}, which none of its commands draws")
        if keep:
            shutil.copy(folder / picture, keep)
    print(f"{page}: {done} blocks do what it says")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="+", type=Path)
    parser.add_argument("--keep", type=Path, help="the folder for the pictures that the pages show")
    parser.add_argument("--here", action="store_true", help="work in the present folder")
    parser.add_argument("--apart", action="store_true", help="follow each section in a folder of its own")
    options = parser.parse_args()
    for page in options.pages:
        text = page.read_text(encoding="utf-8")
        for part in text.split("\n## ")[1:] if options.apart else [text]:
            name = f"{page.name}, {part.splitlines()[0]}" if options.apart else page.name
            with tempfile.TemporaryDirectory() as empty:
                follow(name, part, Path() if options.here else Path(empty), options.keep)


if __name__ == "__main__":
    main()
