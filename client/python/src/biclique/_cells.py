"""Cells that hold several names, or none, or a damaged one."""

import ast
import contextlib
import json
import logging
import re
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from biclique._values import is_missing, name_of
from biclique._words import words
from biclique.errors import InvalidArgumentError

_ABSENT = words("absent")


def doubt(text: str) -> None:
    logging.getLogger("biclique").warning("%s", text)


def is_absent(value: object) -> bool:
    """Missing, empty, or a word such as NULL."""
    return is_missing(value) or (isinstance(value, str) and (not value or value in _ABSENT))


def is_several(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _parse_list(text: str) -> Any:
    if is_absent(text) or text == "set()":
        return ()
    for parse in (json.loads, ast.literal_eval):
        with contextlib.suppress(ValueError, SyntaxError, TypeError, RecursionError):
            if is_several(names := parse(text)):
                return names
    if not re.fullmatch(r"[\[{(][^\[\]{}()'\"]*[\]})]", text):
        raise InvalidArgumentError(f"{text[:40]!r} is no list of names; give split= its separator")
    return [name for name in map(str.strip, text[1:-1].split(",")) if not is_absent(name)]


def names_in(cell: Any, split: str | None) -> list[str]:
    """Without the empty ones."""
    if isinstance(cell, str) and split:
        cell = _parse_list(cell.strip()) if split == "list" else map(str.strip, cell.split(split))
    values = cell if is_several(cell) else [cell]
    return [name for value in values if not is_missing(value) and (name := name_of(value))]


def doubt_names(column: Hashable, values: Iterable[Any], *, absent: bool, lists: bool) -> None:
    """Warns of damage among the names. The flags say whether those kinds matter."""
    names = {value for value in values if isinstance(value, str)}
    text = "\n".join(names)
    found = [
        (
            re.search(r"(?m)^\d[.,]?\d*[eE]\+\d\d$", text),
            "ids that a spreadsheet has rounded; export the source again, with the column as text",
        ),
        (
            re.search(r"(?m)^\d+\.0$", text) and re.search(r"(?m)^\d+$", text),
            "whole numbers with and without .0, which are different names; convert it to integers",
        ),
        (
            absent and names & _ABSENT,
            "words such as NULL as names; skip_incomplete=True skips them",
        ),
        (
            re.search(r"(?m)^System\..*\]$|\[object Object\]$", text),
            "only the type of a list that the export lost; export it again, with the names joined",
        ),
        (lists and re.search(r"(?m)^\[(['\"].*)?\]$", text), "lists as text; pass split='list'"),
    ]
    for _, problem in filter(lambda pair: pair[0], found):
        doubt(f"the column {column!r} has {problem}")
