"""Checks the includes of C++ files against the table of parts in docs/architecture.md.

Usage: layers.py FILE..., from the project root.
"""

import re
import sys
from pathlib import Path

PAGE = Path("docs/architecture.md")


class Parts:
    """A row is named by its first path. It may use the earlier rows that it lists, and theirs."""

    def __init__(self, page: str) -> None:
        self.owners: dict[str, str] = {}
        self.allowed: dict[str, set[str]] = {}
        for paths, uses in re.findall(r"^\| (`.+?) \|.*\|(.*)\|$", page, re.MULTILINE):
            own, direct = re.findall(r"`(.+?)`", paths), re.findall(r"`(.+?)`", uses)
            if unknown := set(direct) - self.allowed.keys():
                raise SystemExit(f"{PAGE}: {own[0]} uses {unknown.pop()}, which is no earlier row")
            self.owners |= dict.fromkeys(own, own[0])
            self.allowed[own[0]] = {own[0]}.union(*(self.allowed[name] for name in direct))

    def of(self, file: str) -> str | None:
        path = Path(file.removesuffix(".h").removesuffix(".cc"))
        if file.startswith("biclique/v1/"):
            path = Path("proto")
        names = map(str, [path, *path.parents])
        return next((self.owners[name] for name in names if name in self.owners), None)


def findings(parts: Parts, file: str) -> list[str]:
    part = parts.of(file)
    if part is None:
        return [f"{file}: belongs to no part; add it to the table in {PAGE}"]
    pattern = r'^#include "((?:biclique|client|core|proto|server|tests)/.+)"'
    return [
        f"{file}: includes {header}, but {PAGE} does not let {part} use {parts.of(header)}"
        for header in re.findall(pattern, Path(file).read_text(), re.MULTILINE)
        if parts.of(header) not in parts.allowed[part]
    ]


def main() -> int:
    parts = Parts(PAGE.read_text())
    sources = [file for file in sys.argv[1:] if not file.startswith("tests/")]
    found = [line for file in sources for line in findings(parts, file)]
    sys.stdout.writelines(line + "\n" for line in found)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
