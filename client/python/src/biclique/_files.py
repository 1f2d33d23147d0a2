"""Reads graph files through the command, and so by its rules."""

import json
import re
import subprocess
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from biclique._cells import doubt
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


_KEYWORDS = {
    "--no-header": "header=False",
    "--no-comments": "comments=False",
    "--op-column none": "op_column=False",
    "--columns LEFT,RIGHT,TIME": "columns=(left, right, time)",
    "--columns LEFT,RIGHT": "columns=(left, right)",
    **{
        f"--{name}": f"{name.replace('-', '_')}=True"
        for name in ("header", "comments", "skip-incomplete", "whole-rows", "fill-down")
    },
}


def _with_keywords(message: str) -> str:
    """The command's message, naming Python's keywords in place of its flags."""
    for flag, keyword in _KEYWORDS.items():
        message = message.replace(flag, keyword)
    words = "edges|matrix|transactions|adjacency|list|space|newline|days|[s;|,]"
    for flags, value in (
        ("format|split|time-format", rf"'?({words})(?!\w)'?"),
        ("columns|op-column|delete-values", "'([^']+)'"),
        ("columns", r"([\w.:-]+,[\w.:-]*\w)"),
        ("op-column", r"(\S+)(?= --)"),
        ("delete-values|skip-lines", r"(\d+|[\w.,:-]+$)"),
    ):
        message = re.sub(rf"--({flags}) {value}", r"--\1'\2'", message)
    return re.sub(
        r"(?<![\w\"-])--([a-z]+(?:-[a-z]+)*)",
        lambda found: found[1].replace("-", "_") + "=",
        message,
    )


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
        notes = [_with_keywords(line.removeprefix("biclique: ").rstrip()) for line in errors]
    if failed:
        raise InvalidArgumentError(
            f"{' '.join(notes)}. These keywords go to biclique.file(path, ...)"
        )
    for note in notes:
        doubt(note)
