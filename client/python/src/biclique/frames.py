"""Results as data frames, and with the user's own types of names."""

import dataclasses
from collections.abc import Callable, Iterable, Iterator, Sequence
from importlib import import_module
from importlib.util import find_spec
from typing import Any, Literal

from biclique._change_columns import EVENTS, LISTS, change_table, header_of, without_dictionaries
from biclique._groups import (
    FATES,
    KEY_DIGITS,
    GroupStream,
    Runs,
    ids_in,
    sides_in,
    sizes_in,
    whole_runs,
)
from biclique._member_columns import member_table
from biclique.answers import Cover, CoverGroup, Rule, RuleStream
from biclique.errors import InvalidArgumentError
from biclique.types import (
    Biclique,
    Change,
    ChangedBiclique,
    Clique,
    Core,
    Cursor,
    Group,
    Maximum,
    Ring,
    Rings,
)

#: Turns a name into the user's own value, as `int` does; or a pair of such, one for each side.
NameType = Callable[[str], Any] | tuple[Callable[[str], Any], Callable[[str], Any]]
_One = Group | Ring | CoverGroup | Rule
Found = Iterable[_One | tuple[Any, ...]] | _One | Maximum | Change

_FIGURES = ("score", "edges", "expected_edges", "density")
_RULE = ("antecedent", "consequent", "count", "support", "confidence", "lift")
_HEADERS = {
    ("member", Biclique): ("id", "side", "vertex"),
    ("member", Clique): ("id", "side", "vertex"),
    ("member", Ring): ("id", "side", "vertex", "inside", "outside", *_FIGURES),
    ("group", Biclique): ("id", "left", "right", "left_size", "right_size"),
    ("group", Clique): ("id", "vertices", "size"),
    ("group", Ring): ("id", "left", "right", "left_size", "right_size", *_FIGURES),
    ("member", CoverGroup): ("group", "side", "vertex", "new_edges"),
    ("group", CoverGroup): ("group", "left", "right", "left_size", "right_size", "new_edges"),
    ("member", Rule): _RULE,
    ("group", Rule): _RULE,
}


def astype(found: Any, names: NameType) -> Any:
    """A copy of a result with its names converted: `astype(clique, int).vertices` holds numbers.

    It takes any one result, or any number of them, which give a list.
    """
    left, right = names if isinstance(names, tuple) else (names, names)
    if isinstance(found, ChangedBiclique):
        moved = right if found.by == "left" else left
        found = dataclasses.replace(
            found,
            joined=frozenset(map(moved, found.joined)),
            departed=frozenset(map(moved, found.departed)),
        )
    if isinstance(found, Biclique | Core | CoverGroup):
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
    if isinstance(found, Cover):
        return dataclasses.replace(found, groups=tuple(astype(found.groups, names)))
    if isinstance(found, Rule):
        antecedent = frozenset(map(right, found.antecedent))
        return dataclasses.replace(found, antecedent=antecedent, consequent=right(found.consequent))
    if isinstance(found, str):
        return left(found)
    if isinstance(found, tuple) and found and isinstance(found[0], str):
        return (left(found[0]), right(found[1]), *found[2:])
    return [astype(one, names) for one in found]


def _rows_of_sides(
    key: str | int, sides: Sequence[tuple[str, Iterable[Any]]], by: str, sizes: Iterable[int] = ()
) -> Iterable[tuple[Any, ...]]:
    lists = [sorted(names) for _, names in sides]
    if by == "group":
        return [(key, *lists, *(sizes or map(len, lists)))]
    return (
        (key, side, name) for (side, _), names in zip(sides, lists, strict=True) for name in names
    )


def _rows(one: Any, number: int, by: str) -> Iterable[tuple[Any, ...]]:
    if isinstance(one, Rule):
        figures = [one.count, one.support, one.confidence, one.lift]
        return [(sorted(one.antecedent), one.consequent, *figures)]
    if isinstance(one, CoverGroup):
        rows = _rows_of_sides(number, [("left", one.left), ("right", one.right)], by)
        return ((*row, one.new_edges) for row in rows)
    if isinstance(one, Clique):
        return _rows_of_sides(one.id, [("vertex", one.vertices)], by)
    if isinstance(one, Biclique):
        sides = [("left", one.left), ("right", one.right)]
        return _rows_of_sides(one.id, sides, by, (one.left_size, one.right_size))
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
    for run in whole_runs(stream.messages):
        for key, left, right, *sizes in zip(
            ids_in(run), *sides_in(run), *sizes_in(run), strict=True
        ):
            both = left, right
            sides = zip(words, both, types, strict=False)
            typed = [(word, map(to, own) if to else own) for word, own, to in sides]
            yield from _rows_of_sides(key, typed, by, sizes[: len(words)])


def _change_rows(
    change: Change, header: tuple[str, ...], by: str, names: NameType | None
) -> Iterator[tuple[Any, ...]]:
    for fate, event in EVENTS.items():
        for one in astype(getattr(change, fate), names or str):
            clique = isinstance(one, Clique)
            left = one.vertices if clique else one.left
            unset = {"left": left, "left_size": len(left), "size": len(left), "right_size": 0}
            cells = {name: getattr(one, name, unset.get(name, ())) for name in header[3:]}
            lists = {name: sorted(cell) for name, cell in cells.items() if name in LISTS}
            if by == "group":
                yield (*event, one.id, *(cells | lists).values())
                continue
            for side, members in lists.items():
                word = "vertex" if side == "vertices" else side
                yield from ((*event, one.id, word, member) for member in members)


def _has_columns() -> bool:
    """Whether the libraries are installed that make a table without an object for each row."""
    return bool(find_spec("numpy") and find_spec("pyarrow"))


def _from_arrow(table: Any, library: str) -> Any:
    if library == "arrow":
        return table
    return table.to_pandas() if library == "pandas" else import_module(library).from_arrow(table)


def _change_frame(change: Change, library: str, by: str, names: NameType | None) -> Any:
    runs = getattr(change, "_runs", None)
    if runs is not None and names is None and _has_columns():
        table = change_table(runs, by)
        return table if library == "arrow" else _from_arrow(without_dictionaries(table), library)
    if runs is None:  # It is a copy, or was made by hand.
        groups = change.added + change.removed + change.changed
        keyed = any(len(one.id) == KEY_DIGITS for one in groups)
        runs = Runs(by=keyed, cliques=set(map(type, groups)) == {Clique})
    header = header_of(runs)
    rows = _change_rows(change, header, by, names)
    return _frame(header if by == "group" else (*header[:3], "side", "vertex"), rows, library)


def _frame(header: Iterable[str], rows: Iterable[tuple[Any, ...]], library: str) -> Any:
    columns: dict[str, list[Any]] = {name: [] for name in header}
    for row in rows:
        for column, cell in zip(columns.values(), row, strict=True):
            column.append(cell)
    if library == "arrow":
        return import_module("pyarrow").table(columns)
    return import_module(library).DataFrame(columns)


def _streamed_frame(stream: GroupStream[Any], library: str, by: str, names: NameType | None) -> Any:
    if by == "member" and names is None and _has_columns():
        sides = ["vertex", ""] if stream.kind is Clique else ["left", "right"]
        if (table := member_table(stream.messages, sides)) is not None:
            if library == "arrow":
                pa = import_module("pyarrow")
                table = table.cast(pa.schema((name, pa.string()) for name in table.schema.names))
            return _from_arrow(table, library)
    return _frame(_HEADERS[by, stream.kind], _streamed_rows(stream, by, names), library)


def _header(one: Any, by: str) -> tuple[str, ...]:
    for kind in (Biclique, Clique, Ring, CoverGroup, Rule):
        if isinstance(one, kind):
            return _HEADERS[by, kind]
    if isinstance(one, tuple) and not isinstance(one[-1], tuple):
        return ("left", "right", "time")[: len(one)]
    raise InvalidArgumentError(
        f"cannot make rows of a {type(one).__name__}; give groups, rings, rules, edges, a diff of "
        "groups or one change, and use biclique.aio.to_frame for a stream of asyncio"
    )


def to_frame(
    found: Found,
    library: Literal["pandas", "polars", "arrow"] = "pandas",
    *,
    by: Literal["member", "group"] = "member",
    names: NameType | None = None,
) -> Any:
    """One row for each member: `id`, `side` and `vertex`, and of a ring also its figures.

    With `by="group"` there is one row for each group, with its members as lists, and their numbers.
    A cover numbers its groups from 1 and has their `new_edges`, and a rule is always one row.
    Edges give the columns `left`, `right` and any `time`. `names=int` converts the names.
    A change or a diff also has the columns `event` and `reason`, and its members come in no order.
    """
    if library not in ("pandas", "polars", "arrow"):
        raise InvalidArgumentError(f"library is 'pandas', 'polars' or 'arrow', not {library!r}")
    if by not in ("member", "group"):
        raise InvalidArgumentError(f"by is 'member' or 'group', not {by!r}")
    if isinstance(found, Change):
        return _change_frame(found, library, by, names)
    if isinstance(found, GroupStream) and not found.begun:
        return _streamed_frame(found, library, by, names)
    if isinstance(found, Maximum):
        found = found.bicliques
    results: list[Any] = list(found) if isinstance(found, Iterable) else [found]
    if results and isinstance(results[0], tuple) and isinstance(results[0][-1], Biclique | Clique):
        fates: dict[str, Any] = {
            fate: tuple(one for its, one in results if its == fate) for fate in FATES.values()
        }
        return _change_frame(Change(Cursor(0), **fates), library, by, names)
    if names is not None:
        results = astype(results, names)
    expected = {Rings: Ring, Cover: CoverGroup, RuleStream: Rule}.get(type(found), Biclique)
    headers = {_header(one, by) for one in results} or {_HEADERS[by, expected]}
    if len(headers) > 1:
        raise InvalidArgumentError("these results have different columns; convert them apart")
    rows = (row for number, one in enumerate(results, 1) for row in _rows(one, number, by))
    return _frame(headers.pop(), rows, library)
