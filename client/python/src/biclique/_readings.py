"""Judges a choice of columns by the graph that it gives, as the command's reader does."""

import itertools
import logging
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from biclique._cells import doubt, is_absent, is_several
from biclique._columns import Field, choose_ends
from biclique._tables import Table
from biclique._words import find_pair, is_known, stem, words
from biclique.errors import InvalidArgumentError

# Fewer rows raise no doubt, and fewer than _PROOF change no reading.
_HINT, _PROOF = 12, 200
_MOST_TRIED, _MOST_TRIED_COLUMNS = 10_000, 24
_NOUNS = words("things", "nouns")
_VERTICES = _NOUNS - words("rows_or_parts")


@dataclass(frozen=True)
class Yield:
    """What a pair of columns gives."""

    ends: tuple[Field, Field]
    rows: int
    edges: list[tuple[str, str]]
    names: tuple[int, int]
    #: The last edge of a group joins two names that came before.
    has_groups: bool

    @classmethod
    def of(cls, table: Table, ends: tuple[Field, Field], rows: int | None, sided: bool) -> "Yield":
        columns = (table.read(field.position, rows) for field in ends)
        pairs = zip(*columns, strict=True)
        named = [(str(a), str(b)) for a, b in pairs if not is_absent(a) and not is_absent(b)]
        edges = list(dict.fromkeys(named))
        left: set[str] = set()
        right: set[str] = set()
        has_groups = False
        for a, b in edges:
            has_groups |= (a in left and b in right) or (not sided and (a in right or b in left))
            left.add(a)
            right.add(b)
        return cls(ends, len(named), edges, (len(left), len(right)), has_groups)

    @property
    def is_one_to_one(self) -> bool:
        return not self.has_groups and 10 * min(self.names) >= 9 * len(self.edges)

    @property
    def fault(self) -> str:
        """Why a pair without groups is probably the wrong one, if it is."""
        left, right = (repr(field.name) for field in self.ends)
        if 1 in self.names:
            return f"{right if self.names[1] == 1 else left} has only one value"
        if self.is_one_to_one:
            return "they map one to one"
        if 50 * max(self.names) >= 49 * self.rows:
            return f"{left if self.names[0] >= self.names[1] else right} never repeats"
        return ""

    def __str__(self) -> str:
        shown = ", ".join(f"{a[:40]!r} to {b[:40]!r}" for a, b in self.edges[:2])
        return f"columns=({self.ends[0].name!r}, {self.ends[1].name!r}) ({shown})"


def _may_be_end(field: Field, values: list[Any]) -> bool:
    names = {str(value) for value in values if not is_absent(value)}
    is_grade = field.numeric and len(names) <= 12
    measures = is_grade and not (is_known(field.name) or stem(field.name) in _NOUNS)
    return 1 < len(names) < len(values) and not (measures or field.is_time or field.is_weight)


def _others(table: Table, fields: Sequence[Field], sided: bool) -> tuple[list[Yield], Yield | None]:
    """The pairs that have groups, the likeliest first, and the one that is clearly right."""
    ends: list[Field] = []
    for field in fields[:_MOST_TRIED_COLUMNS]:
        twins = (Yield.of(table, (end, field), _MOST_TRIED, sided).is_one_to_one for end in ends)
        if _may_be_end(field, table.read(field.position, _MOST_TRIED)) and not any(twins):
            ends.append(field)
    tried = [Yield.of(table, pair, _MOST_TRIED, sided) for pair in itertools.combinations(ends, 2)]
    found = sorted((one for one in tried if one.has_groups), key=lambda one: -min(one.names))
    if not found or found[0] is not tried[0] or 2 * len(found[0].edges) < found[0].rows:
        return found, None
    rival = min(found[1].names) if len(found) > 1 else 0
    return found, found[0] if 2 * rival <= min(found[0].names) else None


def _are_lists(fields: Sequence[Field]) -> bool:
    """Whether each row is one vertex, with its neighbours in the further columns."""
    earlier = set(map(str, fields[1].values))
    later = [str(value) for field in fields[2:] for value in field.values]
    shared = sum(name in earlier for name in later)
    return fields[0].unique and not fields[1].numeric and 0 < len(later) <= 3 * shared


def _judged(
    table: Table, fields: Sequence[Field], usual: tuple[Field, Field], sided: bool
) -> tuple[Field, Field]:
    if len(fields) == 2 or len(usual[0].values) < 4 or any(map(is_several, usual[1].values)):
        return usual
    for rows in (_PROOF, _MOST_TRIED, None):
        if (given := Yield.of(table, usual, rows, sided)).has_groups:
            return usual
    pair = find_pair([field.name for field in fields])
    named = pair is not None and (fields[pair[0]], fields[pair[1]]) == usual
    found, clear = _others(table, fields, sided)
    likely = list(map(str, found[:3])) if given.rows >= (_PROOF if named else _HINT) else []
    if usual[0] is fields[0] and _are_lists(fields):
        likely, clear = ["biclique.baskets({row[0]: row[1:] for row in rows})", *likely], None
    proven = bool(given.fault) and given.rows >= _PROOF
    if not proven and not (likely and (given.fault or 2 * len(given.edges) <= given.rows)):
        return usual
    left, right = usual
    problem = f"{left.name!r} and {right.name!r} give no group in {given.rows} rows"
    problem += f", since {given.fault}" if given.fault else ""
    advice = f". Likely readings: {'; '.join(likely)}" if likely else ""
    advice += f"; columns=({left.name!r}, {right.name!r}) reads them all the same"
    if not proven or not likely or named:
        doubt(problem + advice)
        return usual
    # Each of many users may come only once, but a column of them is not to be passed over.
    if clear is None or not (
        (given.is_one_to_one and left is clear.ends[0])
        or all(end in clear.ends or stem(end.name) not in _VERTICES for end in usual)
    ):
        raise InvalidArgumentError(problem + advice)
    doubt(f"{problem}; read {clear}")
    return clear.ends


def find_ends(
    table: Table, fields: Sequence[Field], *, sided: bool, split: bool
) -> tuple[Field, Field] | None:
    """The usual ends, unless they hold no group and other columns do. None if in doubt."""
    ends = choose_ends(fields)
    if ends and not split:
        ends = _judged(table, fields, ends, sided)
    if ends:
        logging.getLogger("biclique").info(
            "read %r as left and %r as right; columns= picks others", ends[0].name, ends[1].name
        )
    return ends
