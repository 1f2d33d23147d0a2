"""Results as data frames, and with the user's own types of names."""

import dataclasses
from collections.abc import Callable, Iterable, Iterator
from importlib import import_module
from importlib.util import find_spec
from typing import Any, Literal

from biclique._member_columns import member_table
from biclique._wire import GroupDecoder, GroupStream
from biclique.errors import InvalidArgumentError
from biclique.types import Biclique, Clique, Core, Group, Maximum, Ring, Rings

#: Turns a name into the user's own value, as `int` does; or a pair of such, one for each side.
NameType = Callable[[str], Any] | tuple[Callable[[str], Any], Callable[[str], Any]]
Found = Iterable[Group | Ring | tuple[Any, ...]] | Group | Ring | Maximum

_FIGURES = ("score", "edges", "expected_edges", "density")
_HEADERS = {
    ("member", Biclique): ("id", "side", "vertex"),
    ("member", Clique): ("id", "side", "vertex"),
    ("member", Ring): ("id", "side", "vertex", "inside", "outside", *_FIGURES),
    ("group", Biclique): ("id", "left", "right", "left_size", "right_size"),
    ("group", Clique): ("id", "vertices", "size"),
    ("group", Ring): ("id", "left", "right", "left_size", "right_size", *_FIGURES),
}


def astype(found: Any, names: NameType) -> Any:
    """A copy of a result with its names converted: `astype(clique, int).vertices` holds numbers.

    It takes a group, a ring, a maximum, a core, an edge, or any number of those, which give a list.
    """
    left, right = names if isinstance(names, tuple) else (names, names)
    if isinstance(found, Biclique | Core):
        return dataclasses.replace(
            found, left=frozenset(map(left, found.left)), right=frozenset(map(right, found.right))
        )
    if isinstance(found, Clique):
        return dataclasses.replace(found, vertices=frozenset(map(left, found.vertices)))
    if isinstance(found, Ring):
        return dataclasses.replace(
            found,
            left_members={left(name): one for name, one in found.left_members.items()},
            right_members={right(name): one for name, one in found.right_members.items()},
        )
    if isinstance(found, Maximum):
        return dataclasses.replace(found, bicliques=tuple(astype(found.bicliques, names)))
    if isinstance(found, str):
        return left(found)
    if isinstance(found, tuple) and found and isinstance(found[0], str):
        return (left(found[0]), right(found[1]), *found[2:])
    return [astype(one, names) for one in found]


def _rows_of_sides(
    key: str, sides: list[tuple[str, Iterable[Any]]], by: str
) -> Iterable[tuple[Any, ...]]:
    lists = [sorted(names) for _, names in sides]
    if by == "group":
        return [(key, *lists, *map(len, lists))]
    return (
        (key, side, name) for (side, _), names in zip(sides, lists, strict=True) for name in names
    )


def _rows(one: Any, by: str) -> Iterable[tuple[Any, ...]]:
    if isinstance(one, Clique):
        return _rows_of_sides(one.id, [("vertex", one.vertices)], by)
    if isinstance(one, Biclique):
        return _rows_of_sides(one.id, [("left", one.left), ("right", one.right)], by)
    if not isinstance(one, Ring):
        return [one]
    figures = [getattr(one, name) for name in _FIGURES]
    left, right = one.left_members, one.right_members
    if by == "group":
        return [(one.id, list(left), list(right), len(left), len(right), *figures)]
    return (
        (one.id, side, name, member.inside, member.outside, *figures)
        for side, members in (("left", left), ("right", right))
        for name, member in members.items()
    )


def _streamed_rows(
    stream: GroupStream[Any], by: str, names: NameType | None
) -> Iterator[tuple[Any, ...]]:
    """Makes no sets of the names."""
    types = names if isinstance(names, tuple) else (names, names)
    words = ("vertex",) if stream.kind is Clique else ("left", "right")
    decoder = GroupDecoder()
    for message in stream.messages:
        for key, *both in decoder.sides(message):
            sides = zip(words, both, types, strict=False)
            yield from _rows_of_sides(
                key, [(word, map(to, own) if to else own) for word, own, to in sides], by
            )


def _frame(header: Iterable[str], rows: Iterable[tuple[Any, ...]], library: str) -> Any:
    columns: dict[str, list[Any]] = {name: [] for name in header}
    for row in rows:
        for column, cell in zip(columns.values(), row, strict=True):
            column.append(cell)
    if library == "arrow":
        return import_module("pyarrow").table(columns)
    return import_module(library).DataFrame(columns)


def _streamed_frame(stream: GroupStream[Any], library: str, by: str, names: NameType | None) -> Any:
    if by == "member" and names is None and find_spec("numpy") and find_spec("pyarrow"):
        sides = ["vertex", ""] if stream.kind is Clique else ["left", "right"]
        if (table := member_table(stream.messages, sides)) is not None:
            if library == "arrow":
                pa = import_module("pyarrow")
                return table.cast(pa.schema((name, pa.string()) for name in table.schema.names))
            return (
                table.to_pandas()
                if library == "pandas"
                else import_module(library).from_arrow(table)
            )
    return _frame(_HEADERS[by, stream.kind], _streamed_rows(stream, by, names), library)


def to_frame(
    found: Found,
    library: Literal["pandas", "polars", "arrow"] = "pandas",
    *,
    by: Literal["member", "group"] = "member",
    names: NameType | None = None,
) -> Any:
    """One row for each member: `id`, `side` and `vertex`, and of a ring also its figures.

    With `by="group"` there is one row for each group, with its members as lists, and their numbers.
    Edges give the columns `left`, `right` and any `time`. `names=int` converts the names.
    """
    if library not in ("pandas", "polars", "arrow"):
        raise InvalidArgumentError(f"library is 'pandas', 'polars' or 'arrow', not {library!r}")
    if by not in ("member", "group"):
        raise InvalidArgumentError(f"by is 'member' or 'group', not {by!r}")
    if isinstance(found, GroupStream) and not found.begun:
        return _streamed_frame(found, library, by, names)
    if isinstance(found, Maximum):
        found = found.bicliques
    results: list[Any] = list(found) if isinstance(found, Iterable) else [found]
    if names is not None:
        results = astype(results, names)
    headers = {
        ("left", "right", "time")[: len(one)] if isinstance(one, tuple) else _HEADERS[by, type(one)]
        for one in results
    } or {_HEADERS[by, Ring if isinstance(found, Rings) else Biclique]}
    if len(headers) > 1:
        raise InvalidArgumentError("these results have different columns; convert them apart")
    return _frame(headers.pop(), (row for one in results for row in _rows(one, by)), library)
