"""Judges a choice of columns by the graph that it gives, as the command's reader does."""

import itertools
import logging
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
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
_ROWS = words("rows", "rows_or_parts", "keys")
# A column with so few values is more likely a label than an end.
_FEW_NAMES = 5


@dataclass(frozen=True)
class Yield:
    """What a pair of columns gives."""

    ends: tuple[Field, Field]
    rows: int
    edges: list[tuple[str, str]]
    names: tuple[int, int]
    #: Some edge has joined two names that both had an edge before, as a cycle needs.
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
    if any(map(is_several, field.values)):
        return False
    names = {str(value) for value in values if not is_absent(value)}
    is_grade = field.numeric and len(names) <= 12
    measures = is_grade and not (is_known(field.name) or stem(field.name) in _NOUNS)
    return 1 < len(names) < len(values) and not (measures or field.is_time or field.is_weight)


def _names_rows(field: Field) -> bool:
    return field.is_index or (field.unique and stem(field.name) in _ROWS)


class Judge:
    """Chooses the ends of an edge among the fields that have no other part."""

    def __init__(self, table: Table, fields: Sequence[Field], *, sided: bool) -> None:
        self._table, self._fields, self._sided = table, fields, sided

    def _yield(self, ends: tuple[Field, Field], rows: int | None = _MOST_TRIED) -> Yield:
        return Yield.of(self._table, ends, rows, self._sided)

    @cached_property
    def _tried(self) -> list[Yield]:
        ends: list[Field] = []
        for field in self._fields[:_MOST_TRIED_COLUMNS]:
            twins = (self._yield((end, field)).is_one_to_one for end in ends)
            if _may_be_end(field, self._table.read(field.position, _MOST_TRIED)) and not any(twins):
                ends.append(field)
        return [self._yield(pair) for pair in itertools.combinations(ends, 2)]

    @cached_property
    def likely(self) -> list[Yield]:
        """The pairs that have groups, by the falling number of names on their smaller side."""
        return sorted(
            (one for one in self._tried if one.has_groups), key=lambda one: -min(one.names)
        )

    @staticmethod
    def offer(readings: Sequence[object]) -> str:
        return f". Likely readings: {'; '.join(map(str, readings[:3]))}" if readings else ""

    def _lists(self, left: Field) -> list[str]:
        """The readings in which a row is one vertex with all its neighbours."""
        if not left.unique:
            return []
        later = [field for field in self._fields if field.position > left.position]
        found = [
            f"columns=({left.name!r}, {field.name!r}), split={mark!r}"
            for field, mark in itertools.product(later, ";|")
            if 0 < len(field.values) <= 4 * sum(mark in str(value) for value in field.values)
        ]
        if left is self._fields[0] and later and not later[0].numeric:
            first = set(map(str, later[0].values))
            rest = [str(value) for field in later[1:] for value in field.values]
            if 0 < len(rest) <= 3 * sum(name in first for name in rest):
                found.append("biclique.baskets({row[0]: row[1:] for row in frame.values.tolist()})")
        return found

    def _clear(self, left: Field) -> tuple[Field, Field] | None:
        """The first pair, if it tells most rows apart and has twice the names of any other."""
        if not self.likely or self._lists(left):
            return None
        best, rival = self.likely[0], min(self.likely[1].names) if self.likely[1:] else 0
        leads = best is self._tried[0] and 2 * rival <= min(best.names)
        return best.ends if leads and _PROOF <= best.rows <= 2 * len(best.edges) else None

    def _judged(self, usual: tuple[Field, Field], feeding: bool) -> tuple[Field, Field]:
        pair = find_pair([field.name for field in self._fields])
        named = pair is not None and tuple(self._fields[at] for at in pair) == usual
        for rows in (_PROOF, _MOST_TRIED, None):
            given = self._yield(usual, rows)
            varied = 3 * len(given.edges) > given.rows
            if given.has_groups and (named or (min(given.names) > _FEW_NAMES and varied)):
                return usual
        left, right = usual
        likely = [*self._lists(left), *(self.likely * (given.rows >= (_PROOF if named else _HINT)))]
        advice = (
            f"{self.offer(likely)}; columns=({left.name!r}, {right.name!r}) keeps the usual pair"
        )
        if given.has_groups:
            few = min(given.names)
            most = max((len(one.edges) for one in self._tried), default=0)
            if given.rows < _PROOF:
                return usual
            if few <= _FEW_NAMES and any(min(one.names) >= 10 * few for one in self.likely):
                doubt(f"{usual[given.names.index(few)].name!r} has only {few} values{advice}")
            elif 10 * len(given.edges) <= given.rows and most >= 5 * len(given.edges):
                doubt(f"{given.rows} rows give only {len(given.edges)} different edges{advice}")
            return usual
        repeats = 2 * len(given.edges) <= given.rows
        proven = bool(given.fault) and given.rows >= _PROOF
        if not proven and not (likely and (given.fault or repeats)):
            return usual
        problem = f"{left.name!r} and {right.name!r} give no group in {given.rows} rows"
        problem += f", since {given.fault}" if given.fault else ""
        # Each of many users may come only once, so a column is passed over only if it is a row's
        # key, a constant, or another name for the left end.
        twins = given.is_one_to_one and 10 * len(given.edges) <= 9 * given.rows
        clear = self._clear(left) if proven and not named else None
        if clear and all(
            end in clear or _names_rows(end) or (repeats and names == 1) or (end is right and twins)
            for end, names in zip(usual, given.names, strict=True)
        ):
            doubt(f"{problem}; read {clear[0].name!r} and {clear[1].name!r}")
            return clear
        if proven and likely and not named and not feeding:
            raise InvalidArgumentError(problem + advice)
        doubt(problem + advice)
        return usual

    def ends(self, *, split: bool, feeding: bool) -> tuple[Field, Field] | None:
        """The usual ends, unless they hold no group and other columns do. None if in doubt."""
        fields = self._fields
        ends = choose_ends(fields)
        if ends is None and fields and (clear := self._clear(fields[0])):
            before = fields[: fields.index(clear[0])]
            ends = (
                clear if all(_names_rows(f) or f.is_time or f.is_weight for f in before) else None
            )
        elif ends and len(fields) > 2 and len(ends[0].values) >= 4:
            several = split or any(map(is_several, ends[1].values))
            ends = ends if several else self._judged(ends, feeding)
        if ends:
            logging.getLogger("biclique").info(
                "read %r as left and %r as right; columns= picks others", ends[0].name, ends[1].name
            )
        return ends
