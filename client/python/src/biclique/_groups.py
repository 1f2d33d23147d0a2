"""Decodes the messages that carry groups."""

import contextlib
import gc
import itertools
import threading
from array import array
from collections import deque
from collections.abc import Generator, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, fields
from operator import itemgetter
from typing import Any, Generic, TypeVar

from biclique.types import Biclique, ChangedBiclique, Clique, Fate, Group, PartialBiclique
from biclique.v1 import biclique_pb2 as pb

#: It holds only whole groups.
Run = pb.Groups | pb.PackedGroups

#: By their numbers in the API.
FATES: dict[int, Fate] = {1: "added", 2: "subsumed", 3: "broken", 4: "too_small", 5: "changed"}
KEY_DIGITS = 20
PIECE = 4  # Added to the fate of a packed piece.
_NOBODY: frozenset[str] = frozenset()


class Joiner:
    """Joins the messages that a group continues over."""

    def __init__(self) -> None:
        self._open: pb.Groups | None = None

    def whole(self, groups: pb.Groups) -> pb.Groups | None:
        """None while the last group continues."""
        if not groups.left_sizes:
            return None
        if (begun := self._open) is not None:
            members = [position + len(begun.names) for position in groups.members]
            cut = len(begun.members) - begun.right_sizes[-1]
            begun.members[cut:cut] = members[: groups.left_sizes[0]]
            begun.members.extend(members[groups.left_sizes[0] :])
            begun.names.extend(groups.names)
            begun.left_sizes[-1] += groups.left_sizes[0]
            begun.right_sizes[-1] += groups.right_sizes[0]
            begun.ids += groups.ids[id_bytes(groups) :]
            for name in ("left_sizes", "right_sizes", "fates", "left_totals", "right_totals"):
                getattr(begun, name).extend(getattr(groups, name)[1:])
            begun.departed.extend(groups.departed[1:])
        joined = groups if begun is None else begun
        self._open = joined if groups.last_continues else None
        return None if groups.last_continues else joined


def whole_runs(messages: Iterable[pb.Groups]) -> Iterator[pb.Groups]:
    return (run for run in map(Joiner().whole, messages) if run is not None)


def names_in(run: Run) -> list[str]:
    if isinstance(run, pb.Groups):
        return run.names[:]
    names, data, at = [], run.names, 0
    while at < len(data):
        size, shift = data[at], 7
        while data[at] > 127:
            at += 1
            size += (data[at] - 1) << shift
            shift += 7
        at += size + 1
        names.append(data[at - size : at].decode())
    return names


def id_bytes(run: Run) -> int:
    return KEY_DIGITS // 2 if getattr(run, "by", 0) else 16


def ids_in(run: Run) -> list[str]:
    return run.ids.hex(" ", id_bytes(run)).split()


def _picked(names: list[str], positions: Sequence[int]) -> Sequence[str]:
    return itemgetter(*positions, 0, 0)(names)[:-2] if names else ()


def sides_in(run: pb.Groups) -> tuple[list[Any], list[Any]]:
    """The names of the left sides, and of the right ones."""
    members = _picked(names_in(run), run.members[:])
    sizes = zip(run.left_sizes[:], run.right_sizes[:] or [0] * len(run.left_sizes), strict=True)
    ends = itertools.accumulate(itertools.chain.from_iterable(sizes), initial=0)
    sides = [members[first:end] for first, end in itertools.pairwise(ends)]
    return sides[::2], sides[1::2]


def fates_in(run: pb.Groups) -> Sequence[int]:
    return run.fates[:] or [pb.FATE_ADDED] * len(run.left_sizes)


def sizes_in(run: pb.Groups) -> tuple[Sequence[int], Sequence[int]]:
    """The true sizes of the left sides, and of the right ones."""
    return (run.left_totals or run.left_sizes)[:], (run.right_totals or run.right_sizes)[:]


def _unpacked(run: pb.PackedGroups) -> tuple[list[int], list[frozenset[str]], list[frozenset[str]]]:
    """A piece takes its sets from those of its whole group, which is quicker than filling them."""
    members = _picked(names_in(run), array("H", run.members))
    fates, lefts, rights = [], [], []
    left: Any = ()
    right: Any = ()
    left_set = right_set = _NOBODY
    at, steps = 0, iter(run.steps[:])
    for fate, first, second in zip(steps, steps, steps, strict=True):
        if fate > PIECE:
            fates.append(fate - PIECE)
            lefts.append(left_set.difference(left[:first]) if first else left_set)
            rights.append(right_set.difference(right[:second]) if second else right_set)
        else:
            middle = at + second
            left = left[:first] + members[at:middle]
            right = right[: next(steps)] + members[middle : (at := middle + next(steps))]
            fates.append(fate)
            lefts.append(left_set := frozenset(left))
            rights.append(right_set := frozenset(right))
    return fates, lefts, rights


def _made(kind: type[Any], count: int, *columns: Iterable[Any]) -> list[Any]:
    """Fills each field of a frozen dataclass from a column, since its constructor is slow."""
    made = list(map(object.__new__, itertools.repeat(kind, count)))
    for one, column in zip(fields(kind), columns, strict=False):
        deque(map(getattr(kind, one.name).__set__, made, column), maxlen=0)
    return made


def _sets(sides: list[Any]) -> Iterable[frozenset[str]]:
    return map(frozenset, sides) if any(sides) else itertools.repeat(_NOBODY)


def _shaped(run: pb.Groups) -> tuple[list[int], list[Group]]:
    """The changed groups come last."""
    fates = fates_in(run)
    columns = *sides_in(run), ids_in(run), list(zip(*sizes_in(run), strict=True))
    chosen = [fate != pb.FATE_CHANGED for fate in fates]
    lefts, rights, keys, sizes = (list(itertools.compress(one, chosen)) for one in columns)
    made = _made(
        PartialBiclique if run.omit else Biclique,
        len(keys),
        _sets(lefts),
        _sets(rights),
        keys,
        sizes,
    )

    chosen = [not one for one in chosen]
    lefts, rights, keys, sizes = (list(itertools.compress(one, chosen)) for one in columns)
    moved = lefts if run.by == pb.SIDE_RIGHT else rights
    cuts = [
        (one, len(one) - gone)
        for one, gone in zip(moved, itertools.compress(run.departed, chosen), strict=False)
    ]
    joined, departed = [one[:cut] for one, cut in cuts], [one[cut:] for one, cut in cuts]
    moved.clear()
    made += _made(
        ChangedBiclique,
        len(keys),
        _sets(lefts),
        _sets(rights),
        keys,
        sizes,
        _sets(joined),
        _sets(departed),
        itertools.repeat("right" if run.by == pb.SIDE_RIGHT else "left"),
    )
    return [fate for fate in fates if fate != pb.FATE_CHANGED] + [pb.FATE_CHANGED] * len(keys), made


def decode(run: Run) -> tuple[Sequence[int], list[Group]]:
    """The fates and the groups."""
    fates: Sequence[int]
    sides: list[Iterable[frozenset[str]]]
    if isinstance(run, pb.PackedGroups):
        fates, *sides = _unpacked(run)
    elif run.by or run.omit:
        return _shaped(run)
    else:
        fates, sides = fates_in(run), [_sets(one) for one in sides_in(run)]
    if run.family == pb.GROUP_FAMILY_CLIQUES:
        return fates, _made(Clique, len(fates), sides[0], ids_in(run))
    return fates, _made(Biclique, len(fates), *sides, ids_in(run))


@contextlib.contextmanager
def _without_collections() -> Iterator[None]:
    """The collector would go through the new groups again and again, and they have no cycles.

    It then does so once, in one long pause. So another thread, which may serve an event loop,
    leaves it alone.
    """
    collects = gc.isenabled() and threading.current_thread() is threading.main_thread()
    if collects:
        gc.disable()
    try:
        yield
    finally:
        if collects:
            gc.enable()


def bicliques_in(messages: Iterable[pb.Groups]) -> tuple[Biclique, ...]:
    groups = (group for run in whole_runs(messages) for group in decode(run)[1])
    return tuple(group for group in groups if isinstance(group, Biclique))


@dataclass(slots=True)
class Runs:
    """The groups of one change, as they came."""

    #: What the watch asks for, which gives all its tables the same columns.
    by: int = 0
    cliques: bool = False
    runs: list[Run] = field(default_factory=list)

    def by_fate(self) -> Iterable[tuple[Group, ...]]:
        found: dict[int, list[Group]] = {fate: [] for fate in FATES}
        with _without_collections():
            for run in self.runs:
                for fate, group in zip(*decode(run), strict=True):
                    found[fate].append(group)
            return [tuple(groups) for groups in found.values()]


_Listed = TypeVar("_Listed", Biclique, Clique)


class GroupStream(Generator[_Listed, None, None], Generic[_Listed]):
    """The groups of a listing. Until the first is taken, `to_frame` can read its messages."""

    def __init__(self, messages: Generator[pb.Groups, None, None], kind: type[_Listed]) -> None:
        self.messages = messages
        self.kind: type[_Listed] = kind
        self.begun = False
        decoded = (group for run in whole_runs(messages) for group in decode(run)[1])
        self._groups: Generator[_Listed, None, None] = (
            one for one in decoded if isinstance(one, kind)
        )

    def __next__(self) -> _Listed:
        self.begun = True
        return next(self._groups)

    def send(self, _: None, /) -> _Listed:
        return next(self)

    def throw(self, *error: Any) -> _Listed:
        self.messages.close()
        return self._groups.throw(*error)
