"""Says what a collection is, where it could be read in more than one way."""

import os
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from biclique._columns import fields_of
from biclique._tables import Table, table_of
from biclique._values import is_missing
from biclique.errors import InvalidArgumentError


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
    numbered = ((f"{prefix}{number}", items) for number, items in enumerate(lists, 1))
    edges: list[tuple[Any, Any]] = []
    for name, items in lists.items() if hasattr(lists, "items") else numbered:
        if isinstance(items, str):
            raise InvalidArgumentError(f"the basket {items!r} is text; split it into its items")
        edges += ((name, item) for item in items if not is_missing(item))
    return edges


def cells_of(table: Table, names_at: int | None) -> Iterator[tuple[Any, Any]]:
    """Without a column of names, rows go by their numbers from 0."""
    names = None if names_at is None else table.read(names_at, None)
    for position, column in enumerate(table.names):
        for row, cell in enumerate(table.read(position, None) if position != names_at else ()):
            if isinstance(cell, str):
                raise InvalidArgumentError(
                    f"the cell {cell!r} of {column!r} is no number; pass its column as names="
                )
            if not is_missing(cell) and cell:
                yield row if names is None else names[row], column


def matrix(cells: Any, *, names: Hashable | None = None) -> list[tuple[Any, Any]]:
    """The edges of a one-hot table, a crosstab or a dense array: the cells that are not zero.

    Rows go by the column `names`, a pandas index, a first column of text, or their numbers from 0.
    """
    table = table_of(cells)
    if table is None:
        rows = [list(row) for row in (cells.tolist() if hasattr(cells, "tolist") else cells)]
        if len(set(map(len, rows))) > 1:
            raise InvalidArgumentError("the rows differ in length; for lists use biclique.baskets")
        table = Table(
            list(range(len(rows[0]) if rows else 0)), lambda at, n: [row[at] for row in rows[:n]]
        )
    if names is not None:
        return list(cells_of(table, table.position(names)))
    if table.names and not fields_of(table)[0].numeric:
        return list(cells_of(table, 0))
    if hasattr(cells, "index") and hasattr(cells, "iloc"):
        labels = cells.index.tolist()
        return [(labels[row], column) for row, column in cells_of(table, None)]
    return list(cells_of(table, None))
