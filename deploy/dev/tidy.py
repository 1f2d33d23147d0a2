"""Runs clang-tidy in parallel, skipping files that passed before with the very same inputs.

A pass is remembered under a hash of the tool's version, the file's effective configuration, its
compile command and the bytes of every file that it includes. Run from the project root.
"""

import argparse
import functools
import hashlib
import json
import os
import shlex
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

TIDY = "clang-tidy-19"
FLAGS = ["--quiet", "--extra-arg=-Wno-unknown-warning-option"]
ROOT = Path.cwd()
PASSES = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "biclique" / "tidy"


@dataclass(frozen=True)
class Unit:
    """One run of clang-tidy. A file with no compile command has no key and is never skipped."""

    path: Path
    includes: frozenset[Path] = frozenset()
    key: str | None = None


@functools.cache
def output_of(*command: str) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


@functools.cache
def digest_of(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def describe(path: Path, entry: dict[str, str] | None) -> Unit:
    """Finds what the compilation of `path` reads, and so its key."""
    if entry is None:
        return Unit(path)
    command = shlex.split(entry["command"])
    at = command.index("-o")
    del command[at : at + 2]
    rule = subprocess.run(
        [*command, "-M"], cwd=entry["directory"], capture_output=True, text=True, check=False
    )
    if rule.returncode != 0:
        return Unit(path)
    names = shlex.split(rule.stdout.replace("\\\n", " "))[1:]
    includes = [Path(entry["directory"], name).resolve() for name in names]
    inputs = [
        output_of(TIDY, "--version"),
        output_of(TIDY, "--dump-config", str(path.parent / "any.cc"), "--"),
        *FLAGS,
        *(word.replace(str(ROOT), "") for word in command),
        *map(digest_of, includes),
    ]
    return Unit(path, frozenset(includes), hashlib.sha256("\0".join(inputs).encode()).hexdigest())


def passes(unit: Unit, build: Path) -> bool:
    if unit.key and (PASSES / unit.key).exists():
        return True
    start = time.monotonic()
    command = [TIDY, *FLAGS, "-p", str(build), str(unit.path)]
    if unit.key is None:
        # clang-tidy borrows the command of some other file, which may lack the include roots.
        command += [f"--extra-arg=-I{ROOT}", f"--extra-arg=-isystem{build / 'proto'}"]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    findings = run.stdout + run.stderr if run.returncode else ""
    name = os.path.relpath(unit.path)
    print(f"  {name} ({time.monotonic() - start:.0f} s)\n{findings}", end="", flush=True)
    if run.returncode == 0 and unit.key:
        (PASSES / unit.key).touch()
    return run.returncode == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, required=True)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("files", type=Path, nargs="+")
    arguments = parser.parse_args()
    database = json.loads((arguments.build / "compile_commands.json").read_text())
    entries = {Path(entry["file"]).resolve(): entry for entry in database}
    files = [path.resolve() for path in arguments.files]
    PASSES.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(arguments.jobs) as pool:
        sources = [path for path in files if path.suffix != ".h"]
        units = list(pool.map(describe, sources, map(entries.get, sources)))
        # A header is checked with the sources that include it, and alone only if none does.
        covered = {path for unit in units for path in unit.includes}
        units += [Unit(path) for path in files if path.suffix == ".h" and path not in covered]
        units.sort(key=lambda unit: len(unit.includes), reverse=True)
        results = list(pool.map(functools.partial(passes, build=arguments.build), units))
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
