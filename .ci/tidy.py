"""Runs clang-tidy in parallel, skipping what passed before with the very same inputs.

Most of its time goes into library headers, so the sources of one target are joined into one
file. A pass is remembered under a hash of the tool's version, the configuration, the
compile command and the bytes of every file that is read. Run from the project root.
"""

import argparse
import functools
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

TIDY = "clang-tidy-22"
FLAGS = ["--quiet", "--extra-arg=-Wno-unknown-warning-option"]
ROOT = Path.cwd()
PASSES = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "biclique" / "tidy"


@dataclass(frozen=True)
class Unit:
    """One run of clang-tidy."""

    paths: tuple[Path, ...]
    flags: tuple[str, ...]


@functools.cache
def output_of(*command: str) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


@functools.cache
def digest_of(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def includes_of(unit: Unit) -> set[Path]:
    lines = "".join(f'#include "{path}"\n' for path in unit.paths)
    command = ["g++", *unit.flags, "-M", "-x", "c++", "-"]
    rule = subprocess.run(command, input=lines, capture_output=True, text=True, check=False)
    return {Path(name).resolve() for name in shlex.split(rule.stdout.replace("\\\n", " "))[1:]}


def has_idle_using(path: Path) -> bool:
    """In a joined file, another source's use of the name would hide this finding."""
    text = path.read_text()
    names = re.findall(r"^using [\w:]+::(\w+);", text, re.MULTILINE)
    return any(len(re.findall(rf"\b{name}\b", text)) == 1 for name in names)


def units_of(database: list[dict[str, str]], wanted: set[Path]) -> list[Unit]:
    """Puts each wanted source into one unit, with the others that its target compiles in groups."""
    groups: dict[tuple[Path, tuple[str, ...]], list[Path]] = {}
    left = set(wanted)
    for entry in database:
        command = shlex.split(entry["command"])
        flags = tuple(command[1 : command.index("-o")])
        source = Path(entry["file"]).resolve()
        grouped = source.parent.name == "Unity"
        names = re.findall(r'#include "(.+)"', source.read_text()) if grouped else [source]
        for path in (Path(name).resolve() for name in names):
            if path in left:
                left.remove(path)
                key = source.parent if grouped and not has_idle_using(path) else path
                groups.setdefault((key, flags), []).append(path)
    return [Unit(tuple(paths), flags) for (_, flags), paths in groups.items()]


def join(paths: tuple[Path, ...]) -> tuple[str, list[str]]:
    """The text of the files, and the place that each of its lines comes from."""
    lines, places = [], []
    included: set[str] = set()
    for path in paths:
        own = path.read_text().splitlines()
        lines += ["" if line in included else line for line in own]
        places += [f"{os.path.relpath(path)}:{number + 1}" for number in range(len(own))]
        included.update(line for line in own if line.startswith("#include"))
    return "\n".join(lines) + "\n", places


def passes(unit: Unit, includes: set[Path]) -> bool:
    config = output_of(TIDY, "--dump-config", str(unit.paths[0].parent / "any.cc"), "--")
    inputs = [output_of(TIDY, "--version"), config, *FLAGS, *map(digest_of, sorted(includes))]
    inputs += [flag.replace(str(ROOT), "") for flag in unit.flags]
    stamp = PASSES / hashlib.sha256("\0".join(inputs).encode()).hexdigest()
    if stamp.exists():
        return True
    start = time.monotonic()
    with tempfile.TemporaryDirectory() as folder:
        source, settings = unit.paths[0], Path(folder, "settings")
        settings.write_text(config)
        text, places = join(unit.paths)
        if len(unit.paths) > 1:
            source = Path(folder, "joined.cc")
            source.write_text(text)
        command = [TIDY, *FLAGS, f"--config-file={settings}", str(source), "--", "-xc++"]
        run = subprocess.run([*command, *unit.flags], capture_output=True, text=True, check=False)
    findings = run.stdout + run.stderr if run.returncode else ""
    findings = re.sub(r"\S+/joined\.cc:(\d+)", lambda at: places[int(at[1]) - 1], findings)
    name = os.path.relpath(unit.paths[0])
    more = f" and {len(unit.paths) - 1} more" if len(unit.paths) > 1 else ""
    print(f"  {name}{more} ({time.monotonic() - start:.0f} s)\n{findings}", end="", flush=True)
    if run.returncode == 0 and includes:
        stamp.touch()
    return run.returncode == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, required=True)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("files", type=Path, nargs="+")
    arguments = parser.parse_args()
    build = arguments.build.resolve()
    files = {path.resolve() for path in arguments.files}
    database = json.loads((build / "compile_commands.json").read_text())
    units = units_of(database, files)
    PASSES.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(arguments.jobs) as pool:
        includes = dict(zip(units, pool.map(includes_of, units), strict=True))
        # A header is checked with the sources that include it, and alone only if none does.
        roots = [f"-isystem{build / name}" for name in ("proto", "released", "server/generated")]
        for path in files.difference(*includes.values()):
            unit = Unit((path,), ("-std=c++20", f"-I{ROOT}", *roots))
            includes[unit] = includes_of(unit)
        units = sorted(includes, key=lambda unit: len(includes[unit]), reverse=True)
        results = list(pool.map(passes, units, map(includes.__getitem__, units)))
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
