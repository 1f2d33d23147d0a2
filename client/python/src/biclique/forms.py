"""Says what a collection is, where it could be read in more than one way."""

import math
import os
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from biclique._cells import doubt, is_absent
from biclique._columns import fields_of, id_column
from biclique._tables import Table, table_of
from biclique._values import is_missing
from biclique._words import letters, words
from biclique.errors import InvalidArgumentError

_YES, _NO = words("yes"), words("no") | {"n/a", "-"}


@dataclass(frozen=True)
class File:
    """A graph file, and how to read it. `file` makes one."""

    path: Path
    options: Mapping[str, object]


def file(path: str | os.PathLike[str], **options: object) -> File:
    """A file with the command's flags, as in `file("a.csv", header=True, where="stars>=4")`."""
    return File(Path(path).expanduser(), options)


def baskets(
    lists: Mapping[Any, Iterable[Any]] | Iterable[Iterable[Any]], *, prefix: str = ""
) -> list[tuple[Any, Any]]:
    """The edges from each basket to its items. One without a key is numbered from 1."""
    if table_of(lists) is not None:
        raise InvalidArgumentError(
            "a table may have its baskets in several ways; pass baskets(frame.values.tolist()) for "
            "one in each row, or biclique.matrix(frame) for cells of 0 and 1, or the frame itself "
            "for one item in each row"
        )
    numbered = ((f"{prefix}{number}", items) for number, items in enumerate(lists, 1))
    edges: list[tuple[Any, Any]] = []
    for name, items in lists.items() if hasattr(lists, "items") else numbered:
        if isinstance(items, str):
            raise InvalidArgumentError(f"the basket {items!r} is text; split it into its items")
        edges += ((name, item) for item in items if not is_missing(item))
    return edges


def _amount(cell: Any, column: Hashable) -> float:
    if not isinstance(cell, str):
        return 0 if is_missing(cell) or not cell else cell
    if cell.lower() in _YES:
        return 1
    if is_absent(cell) or cell.lower() in _NO:
        return 0
    raise InvalidArgumentError(
        f"the cell {cell!r} of {column!r} is no number; pass its column as names="
    )


def _are_totals(name: Hashable, totals: Iterable[float], parts: Iterable[Iterable[float]]) -> bool:
    pairs = zip(totals, parts, strict=True)
    if letters(name) not in words("totals") or not all(
        math.isclose(a, sum(b), rel_tol=1e-4) for a, b in pairs
    ):
        return False
    doubt(f"skipped {name!r} as totals")
    return True


def cells_of(
    table: Table, names_at: int | None, labels: list[Any] | None = None
) -> Iterator[tuple[Any, Any]]:
    """Without a column of names or `labels`, rows go by their numbers from 0."""
    names = labels if names_at is None else table.read(names_at, None)
    positions = [at for at in range(len(table.names)) if at != names_at]

    def read(at: int) -> list[float]:
        return [_amount(cell, table.names[at]) for cell in table.read(at, None)]

    if len(positions) > 2 and letters(last := table.names[positions[-1]]) in words("totals"):
        parts = zip(*map(read, positions[:-1]), strict=True)
        positions = positions[:-1] if _are_totals(last, read(positions[-1]), parts) else positions
    rows = None
    if names and len(names) > 2 and letters(names[-1]) in words("totals"):
        columns = list(map(read, positions))
        totals, rest = [cells[-1] for cells in columns], [cells[:-1] for cells in columns]
        rows = -1 if _are_totals(names[-1], totals, rest) else None
    for at in positions:
        for row, amount in enumerate(read(at)[:rows]):
            if amount:
                yield row if names is None else names[row], table.names[at]


def matrix(cells: Any, *, names: Hashable | None = None) -> list[tuple[Any, Any]]:
    """The edges of a one-hot table, a crosstab or a dense array: the cells that are not zero.

    Rows go by the column `names`, a first column of text, a pandas index, a column of ids, or their
    numbers from 0.
    """
    table = table_of(cells)
    named = table is not None and table.indexed is None
    if table is None:
        rows = [list(row) for row in (cells.tolist() if hasattr(cells, "tolist") else cells)]
        if len(set(map(len, rows))) > 1:
            raise InvalidArgumentError("the rows differ in length; for lists use biclique.baskets")
        table = Table(
            list(range(len(rows[0]) if rows else 0)), lambda at, n: [row[at] for row in rows[:n]]
        )
    if names is not None:
        return list(cells_of(table, table.position(names)))
    fields = fields_of(table)
    first = fields[0] if fields else None
    if first and not first.numeric and not {str(v).lower() for v in first.values} <= {"yes", "no"}:
        return list(cells_of(table, 0))
    if named and (ids := id_column(fields)):
        return list(cells_of(table, ids.position))
    if hasattr(cells, "index") and hasattr(cells, "iloc"):
        return list(cells_of(table, None, cells.index.tolist()))
    return list(cells_of(table, None))
