"""Reads graph files through the command, and so by its rules."""

import json
import logging
import subprocess
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from biclique._programs import find_program
from biclique.errors import InvalidArgumentError


def _flags(options: Mapping[str, object]) -> Iterator[str]:
    for name, value in options.items():
        flag = name.replace("_", "-")
        values = list(value) if isinstance(value, list | tuple) else [value]
        if value is True:
            yield f"--{flag}"
        elif value is False and name in ("header", "comments"):
            yield f"--no-{flag}"
        elif name == "where":
            yield from (f"--where={condition}" for condition in values)
        elif value is not None and value is not False:
            yield f"--{flag}={','.join(map(str, values))}"


def read_file(path: Path, options: Mapping[str, object]) -> Iterator[dict[str, Any]]:
    """The records of `biclique export`. Its notes go to the logger `biclique`."""
    program = find_program("biclique", "reading a file")
    command = [program, "export", f"--file={path.absolute()}", *_flags(options)]
    with (
        tempfile.TemporaryFile("w+", errors="replace") as errors,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors) as process,
    ):
        try:
            while process.stdout and (lines := process.stdout.readlines(1 << 16)):
                yield from json.loads(b"[" + b",".join(lines) + b"]")
            failed = process.wait()
        finally:
            process.kill()
        errors.seek(0)
        notes = [line.removeprefix("biclique: ").rstrip() for line in errors]
    if failed:
        raise InvalidArgumentError(
            f"{' '.join(notes)}. Flags are keywords of biclique.file(path, ...)"
        )
    for note in notes:
        logging.getLogger("biclique").warning("%s", note)
