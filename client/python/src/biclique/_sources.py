"""Turns users' collections into edge updates. Imports none of the libraries that it accepts."""

import contextlib
import itertools
import os
import sys
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence, Sized
from dataclasses import dataclass
from typing import Any

from biclique import _cells, _columns, forms
from biclique._files import read_file
from biclique._operations import deletes_in
from biclique._readings import Judge
from biclique._tables import Table, is_parquet, read_parquet, table_of
from biclique._values import is_instance, is_missing, name_of, seconds_of
from biclique._words import find_pair, is_known
from biclique.errors import InvalidArgumentError

#: Left, right, whether it is a delete, and the time.
Update = tuple[str, str, bool, float | None]

_BASKET_ROWS = 200


@dataclass(frozen=True)
class Reading:
    """What the graph and the caller say about a source."""

    bipartite: bool
    timed: bool
    columns: Sequence[Any] | None = None
    time: Hashable | None = None
    op_column: Hashable | None = None
    split: str | None = None
    skip_incomplete: bool = False
    deleting: bool = False
    #: The source is a batch for a graph that may have edges.
    feeding: bool = False

    @property
    def attributes(self) -> list[Hashable]:
        """The right columns, if they are given as a list."""
        right = self.columns[1] if self.columns and len(self.columns) > 1 else None
        return right if isinstance(right, list) else []

    @property
    def roles(self) -> list[Hashable]:
        """The columns that are given, with only the first of the attributes."""
        given = list(self.columns or ())
        return [given[0], self.attributes[0], *given[2:]] if self.attributes else given


def is_at_hand(source: object) -> bool:
    """Whether reading ahead in it can neither wait nor run the user's code."""
    return isinstance(source, Sized | os.PathLike | forms.File) or is_instance(
        source, "polars", "LazyFrame"
    )


def _names(values: list[Any]) -> Iterable[str]:
    kinds = set(map(type, values))
    return values if kinds <= {str} else map(str if kinds == {int} else name_of, values)


def _matrix_of(source: Any, table: Table, fields: list[_columns.Field]) -> list[Any] | None:
    if not fields or find_pair(table.names):
        return None
    if table.pivoted:
        return forms.matrix(source)
    if fields[0].unique and (
        not fields[0].numeric or (len(fields) > 2 and _columns.id_column(fields) is fields[0])
    ):
        return forms.matrix(source) if _columns.is_matrix(fields[1:], named=True) else None
    named = table.indexed is not None
    if named and len(fields) > 1 and all(field.numeric for field in fields):
        fallback = _columns.fields_of(table.indexed or table)[0]
        if fallback.unique and not fallback.numeric and not fallback.is_time:
            if _columns.is_matrix(fields, named):
                return forms.matrix(source)
            if not any(map(is_known, table.names)):
                raise InvalidArgumentError(
                    "the table may be a matrix or a list of edges; "
                    "pass biclique.matrix(table), or columns=(left, right)"
                )
    return forms.matrix(source) if _columns.is_matrix(fields, named) else None


def _table_updates(source: Any, table: Table, how: Reading) -> Iterator[Update]:
    given = [*how.roles, *how.attributes, *([] if how.time is None else [how.time])]
    if table.indexed and any(name not in table.names for name in given):
        table = table.indexed
    fields = _columns.fields_of(table)
    if not given and (edges := _matrix_of(source, table, fields)) is not None:
        return _row_updates(edges, how)
    if how.op_column is not None and how.op_column is not False:
        table.position(how.op_column)
    roles = [fields[table.position(name)] for name in how.roles]
    attributes = [fields[table.position(name)] for name in how.attributes]
    time = fields[table.position(how.time)] if how.time is not None else None
    rest, marks, offer = [], [], ""
    for field in fields:
        if field in roles or field in attributes or field == time:
            continue
        found = deletes_in(table, field, how.op_column) if len(fields) > 2 else None
        if found is None:
            rest.append(field)
        else:
            marks.append(found)
    if not roles:
        judge = Judge(table, rest, sided=how.bipartite)
        roles = list(judge.ends(split=bool(how.split), feeding=how.feeding) or ())
        if table.indexed and (not roles or any(field.is_weight for field in roles)):
            return _table_updates(source, table.indexed, how)
        offer = "" if roles else judge.offer(judge.likely)
    if len(roles) not in (2, 3):
        raise InvalidArgumentError(
            f"cannot tell the ends of an edge among {table.names}; pass columns=(left, right), "
            f"or use biclique.matrix or biclique.baskets{offer}"
        )
    times: Iterable[float | None] = itertools.repeat(None)
    if len(roles) == 3:
        time = roles[2]
    elif how.timed and time is None and not how.deleting:
        time = _columns.choose_time([field for field in rest if field not in roles])
    if how.timed and time is not None:
        values = _columns.times_of(table.read(time.position, None), time.name)
        times = (None if is_missing(value) else seconds_of(value) for value in values)
    deletes: Iterable[bool] = itertools.repeat(how.deleting)
    if marks and not how.deleting:
        deletes = map(any, zip(*marks, strict=True))
    ends = [roles[0], *(attributes or roles[1:2])]
    left, *rights = (table.read(field.position, None) for field in ends)
    for field, names in zip(ends, (left, *rights), strict=True):
        lists = field is not ends[0] and not how.split
        _cells.doubt_names(field.name, names, absent=not how.skip_incomplete, lists=lists)
    several = attributes or how.split or any(map(_cells.is_several, roles[1].values))
    if not several and not how.skip_incomplete:
        return zip(_names(left), _names(rights[0]), deletes, times, strict=False)
    return _expanded(zip(left, zip(*rights, strict=True), deletes, times, strict=False), how)


def _expanded(
    rows: Iterable[tuple[Any, Any, bool, float | None]], how: Reading
) -> Iterator[Update]:
    """Each row has a cell for each right column, with any number of names."""
    prefixes = [f"{name}=" for name in how.attributes] or [""]
    skipped = 0
    unnamed = set()
    for left, cells, deleting, time in rows:
        untimed = how.timed and time is None and not deleting
        if _cells.is_absent(left) or all(map(_cells.is_absent, cells)):
            # A delete is needless only if its insert gave no edge either.
            blank = how.skip_incomplete or not any(_cells.names_in(cell, None) for cell in cells)
            if blank and deleting and not how.deleting and str((left, cells)) not in unnamed:
                raise InvalidArgumentError(
                    "the row is a delete that lacks a name, so its edge would stay; have the "
                    "source log whole rows, or drop the row if its insert lacked the name too"
                )
            unnamed.add(str((left, cells)))
        if how.skip_incomplete and (untimed or _cells.is_absent(left)):
            skipped += 1
            continue
        for prefix, cell in zip(prefixes, cells, strict=True):
            if how.skip_incomplete and not prefix and _cells.is_absent(cell):
                skipped += 1
            for right in _cells.names_in(cell, how.split):
                if not (how.skip_incomplete and _cells.is_absent(right)):
                    yield name_of(left), prefix + right, deleting, time
    if skipped:
        _cells.doubt(f"skipped {skipped} rows for a missing value")


def _file_updates(file: forms.File, how: Reading) -> Iterator[Update]:
    if is_parquet(file.path):
        if file.options:
            raise InvalidArgumentError("Parquet takes no flags; pass its path, with columns=")
        return _updates(read_parquet(file.path), how)
    if how.time is not None and not how.columns:
        raise InvalidArgumentError("with a file, time= needs columns=(left, right) too")
    columns = [*how.roles, *([] if how.time is None else [how.time])]
    picked: dict[str, object] = {"columns": columns or None}
    if how.attributes:
        picked = {"left_column": columns[0], "right_columns": how.attributes}
        picked["time_column"] = columns[2:] or None
    options = {
        "kind": "bipartite" if how.bipartite else "general",
        "times": how.timed and not how.deleting,
        "op_column": "none" if how.op_column is False else how.op_column,
        "split": how.split,
        "skip_incomplete": how.skip_incomplete,
        **picked,
        **file.options,
    }
    return (
        (edge["left"], edge["right"], how.deleting or "op" in edge, edge.get("time"))
        for edge in read_file(file.path, options)
    )


def _network_rows(network: Any, time: Hashable | None, bipartite: bool) -> Iterator[Any]:
    for left, right, data in network.edges(data=True):
        if bipartite and not network.is_directed():
            sides = (network.nodes[left].get("bipartite"), network.nodes[right].get("bipartite"))
            if sides not in ((0, 1), (1, 0)):
                raise InvalidArgumentError(
                    f"cannot tell the sides of {left!r} and {right!r}; give nodes the attribute "
                    "bipartite=0 or 1, pass a DiGraph, or create the graph with kind='general'"
                )
            if sides[0]:
                left, right = right, left
        yield (left, right) if time is None else (left, right, data.get(time))


def _array_rows(array: Any) -> Iterable[Any]:
    if array.ndim != 2 or array.dtype.kind not in "biuf":
        return array  # type: ignore[no-any-return]
    rows: list[Any] = array.tolist()
    if not rows or not ((array == 0) | (array == 1)).all():
        return rows
    if array.dtype.kind == "b" or array.shape[1] > 3:
        return forms.matrix(rows)
    if array.shape[1] == 3 or any(a >= b for a, b in itertools.pairwise(rows)):
        raise InvalidArgumentError(
            "an array of 0 and 1 may be a matrix or a list of edges; "
            "pass biclique.matrix(array), or array.tolist() for edges"
        )
    return rows


def _row_updates(rows: Iterable[Any], how: Reading) -> Iterator[Update]:
    """A third item of a row is a time if the graph has times, and else is ignored."""
    ends: set[Any] = set()
    thirds: set[Any] = set()
    lengths = set()
    for number, row in enumerate(rows):
        if type(row) is not tuple or len(row) not in (2, 3):
            is_row = hasattr(row, "__getitem__") and not isinstance(row, str | bytes | Mapping)
            if not is_row or not isinstance(row, Sized) or len(row) not in (2, 3):
                raise InvalidArgumentError(
                    f"{row!r} is not (left, right) or (left, right, time); pass a list of such, "
                    "or use biclique.baskets or biclique.matrix"
                )
            row = tuple(row)  # type: ignore[arg-type]
        if how.skip_incomplete and (_cells.is_absent(row[0]) or _cells.is_absent(row[1])):
            continue
        left, right, time = name_of(row[0]), name_of(row[1]), None
        if how.timed:
            time = seconds_of(row[2]) if len(row) == 3 and row[2] is not None else None
        elif number < _BASKET_ROWS:
            # An item of a basket turns up at other places too, and a weight or a label does not.
            ends.update((left, right))
            lengths.add(len(row))
            if len(row) == 3 and (isinstance(row[2], str) or len(lengths) > 1):
                with contextlib.suppress(InvalidArgumentError):
                    thirds.add(name_of(row[2]))
            if any(not item.isdigit() or len(lengths) > 1 for item in thirds & ends):
                raise InvalidArgumentError(
                    "the rows look like baskets, whose third items would be lost; "
                    "pass biclique.baskets(rows), or only the pairs"
                )
        yield left, right, how.deleting, time


def _updates(source: Any, how: Reading) -> Iterator[Update]:
    if isinstance(source, os.PathLike) or (isinstance(source, str) and source):
        source = forms.file(source)
    if isinstance(source, forms.File):
        return _file_updates(source, how)
    if (table := table_of(source)) is not None:
        return _table_updates(source, table, how)
    if how.split and not (isinstance(source, tuple) and not source):
        raise InvalidArgumentError("split= is for tables and files; for lists use biclique.baskets")
    if is_instance(source, "networkx", "Graph"):
        source = _network_rows(source, how.time, how.bipartite)
    elif "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(source):
        source = zip(*(indices.tolist() for indices in source.nonzero()), strict=True)
    elif is_instance(source, "numpy", "ndarray"):
        source = _array_rows(source)
    return _row_updates(source, how)


def updates_of(source: Any, how: Reading) -> Iterator[Update]:
    """An error says which edge it is about."""
    updates = _updates(source, how)
    if isinstance(source, str | os.PathLike | forms.File):
        yield from updates
        return
    done = 0
    try:
        for update in updates:
            yield update
            done += 1
    except InvalidArgumentError as error:
        raise InvalidArgumentError(f"edge {done + 1}: {error}") from None
