"""Which columns of a table are the ends of its edges and their times, by the command's rules."""

import contextlib
import numbers
import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from biclique._tables import Table
from biclique._values import is_missing
from biclique._words import find_pair, is_known, letters, names_measure, names_time, stem, words
from biclique.errors import InvalidArgumentError

_SAMPLED = 200
_INDEXES, _KEYS = words("indexes"), words("keys")
_ROWS, _EITHER = words("rows"), words("rows_or_parts")
_OPEN_ORDER = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})(?: (\d\d?)(:.*))?")


@dataclass(frozen=True)
class Field:
    """A column, with those of its first values that are not missing."""

    position: int
    name: Hashable
    values: list[Any]

    @property
    def numeric(self) -> bool:
        return all(isinstance(value, numbers.Number) for value in self.values)

    @property
    def binary(self) -> bool:
        return self.numeric and all(value in (0, 1) for value in self.values)

    @property
    def unique(self) -> bool:
        return len(set(map(str, self.values))) == len(self.values)

    @property
    def counts_rows(self) -> bool:
        size = len(self.values)
        return size > 2 and self.numeric and self.values in ([*range(size)], [*range(1, size + 1)])

    @property
    def is_index(self) -> bool:
        name = letters(self.name)
        return not name or name.startswith("unnamed") or (name in _INDEXES and self.numeric)

    @property
    def is_time(self) -> bool:
        return names_time(self.name) or any(
            isinstance(value, date) or re.fullmatch(r"\d{4}-\d\d-\d\d([T ].*)?", str(value))
            for value in self.values[:1]
        )

    @property
    def is_weight(self) -> bool:
        return (
            bool(self.values)
            and self.numeric
            and (names_measure(self.name) or any(isinstance(v, bool) or v % 1 for v in self.values))
        )


def fields_of(table: Table) -> list[Field]:
    return [
        Field(at, name, [value for value in table.read(at, _SAMPLED) if not is_missing(value)])
        for at, name in enumerate(table.names)
    ]


def choose_ends(fields: Sequence[Field]) -> tuple[Field, Field] | None:
    """The first two but for an index, a row's own key, a weight or a time. None if in doubt."""
    while len(fields) > 2 and fields[0].is_index:
        fields = fields[1:]
    if len(fields) == 2:
        return fields[0], fields[1]
    pair = find_pair([field.name for field in fields])
    if pair and (max(pair) > 1 or pair[0] < pair[1]):
        return fields[pair[0]], fields[pair[1]]
    rest = [field for field in fields if not (field.is_time or field.is_weight)]
    if len(rest) < 2:
        return None
    lead, bare = rest[0], letters(rest[0].name) in _KEYS
    keyed = len(rest) > 2 and lead.unique and (bare or stem(lead.name) in _ROWS)
    rest = rest[keyed:]
    known = [field for field in rest if is_known(field.name)]
    if not keyed and len(rest) > 2:
        others_fit = not rest[2].numeric or rest[2] in known if len(rest) == 3 else len(known) > 2
        may_be_key = (lead.unique and stem(lead.name) in _EITHER) or (
            lead.counts_rows and letters(lead.name).endswith("id") and not is_known(stem(lead.name))
        )
        if bare or (others_fit and may_be_key):
            return None
    if rest[:2] == list(fields[:2]):
        return rest[0], rest[1]
    if len(known) == 2:
        return known[0], known[1]
    return (rest[0], rest[1]) if len(rest) == 2 and not (keyed and bare) else None


def id_column(fields: Sequence[Field]) -> Field | None:
    """A column of numbers that names the rows of a matrix, by its name or beside 0 and 1."""
    for field in fields:
        by_name = field.is_index or re.search(r"(^|[\W_])(?i:id)$|[a-z]I[dD]$", str(field.name))
        # Counts are small, and so they soon repeat.
        by_place = field is fields[0] and field.unique and len(field.values) >= 8
        by_place &= is_known(field.name) or all(other.binary for other in fields[1:])
        if field.numeric and len(fields) > 1 and (by_name or by_place):
            return field
    return None


def is_matrix(cells: Sequence[Field], named: bool) -> bool:
    """Whether these columns hold a matrix's cells. `named` says that the rows have names."""
    known = sum(is_known(f.name) or names_measure(f.name) or names_time(f.name) for f in cells)
    if len(cells) < 2 or not all(field.numeric for field in cells) or 2 * known >= len(cells):
        return False
    if any(isinstance(value, bool) for value in cells[0].values[:1]):
        return True
    if all(field.binary for field in cells) and (named or len(cells) > 2):
        return True
    rows = max(len(field.values) for field in cells)
    empty = [rows - sum(map(bool, field.values)) for field in cells]
    if 4 * sum(empty) < rows * len(cells) or not empty[0]:
        return False
    if named and len(cells) > 2:
        return True
    if (named and empty[1]) or len(cells) > 3:
        raise InvalidArgumentError(
            "the table may be a matrix or a list of edges; "
            "pass biclique.matrix(table), or columns=(left, right)"
        )
    return False


def choose_time(fields: Sequence[Field]) -> Field | None:
    """Among the fields that have no other part."""
    found = [field for field in fields if field.is_time]
    if len(found) > 1:
        raise InvalidArgumentError(f"pass one of {[field.name for field in found]} as time=")
    return found[0] if found else None


def _in_order(values: list[Any], name: Hashable) -> list[Any]:
    dates = [_OPEN_ORDER.fullmatch(value) if isinstance(value, str) else None for value in values]
    day_first, month_first = (any(int(d[at]) > 12 for d in dates if d) for at in (1, 3))
    if day_first == month_first:
        raise InvalidArgumentError(
            f"the dates in {name!r} do not show whether the day or the month is first; "
            "convert them, as with pandas.to_datetime(..., dayfirst=...)"
        )
    month, day = (3, 1) if day_first else (1, 3)
    return [
        f"{d[4]}-{d[month]:0>2}-{d[day]:0>2}T{d[5] or 0:0>2}{d[6] or ':00'}" if d else value
        for d, value in zip(dates, values, strict=True)
    ]


def times_of(values: list[Any], name: Hashable) -> list[Any]:
    """Rewrites the spellings that only a whole column settles."""
    sample = [value for value in values[:_SAMPLED] if not is_missing(value)]
    if sample and isinstance(sample[0], str) and _OPEN_ORDER.fullmatch(sample[0]):
        return _in_order(values, name)
    digits = [str(value).removesuffix(".0") for value in sample]
    if digits and all(re.fullmatch(r"(19|20)\d{6}(\d{4}|\d{6})?", text) for text in digits):
        with contextlib.suppress(ValueError):
            return [
                None
                if is_missing(value)
                else datetime.strptime(str(int(value)).ljust(14, "0"), "%Y%m%d%H%M%S")
                for value in values
            ]
    if sample and isinstance(sample[0], numbers.Real) and float(sample[0]) >= 1e11:
        # No date in seconds is this large, so it is in thousandths, millionths or billionths.
        per_second = 1e3 if float(sample[0]) < 1e14 else 1e6 if float(sample[0]) < 1e17 else 1e9
        return [None if is_missing(value) else value / per_second for value in values]
    if letters(name) == "date" and all(
        re.fullmatch(r"\d{5}(\.\d+)?", text) for text in digits or [""]
    ):
        raise InvalidArgumentError(
            f"{name!r} holds a spreadsheet's day numbers; convert them, as with "
            "pandas.to_datetime(..., unit='D', origin='1899-12-30')"
        )
    return values
