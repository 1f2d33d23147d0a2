"""Covers and rules, and how they are read from the daemon's responses."""

import itertools
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Literal

from biclique import _display
from biclique.v1 import biclique_pb2 as pb

RuleOrder = Literal["lift", "confidence", "support"]


@dataclass(frozen=True, slots=True)
class CoverGroup:
    """A biclique of a cover. `new_edges` counts those of its edges that no earlier group has."""

    left: frozenset[str]
    right: frozenset[str]
    new_edges: int


@dataclass(frozen=True, slots=True)
class Cover:
    """Bicliques that together have `covered` of the graph's `edges`. It iterates over them."""

    groups: tuple[CoverGroup, ...] = field(repr=False)
    covered: int
    edges: int
    #: Of a whole cover: none has fewer groups.
    lower_bound: int | None
    #: With minimum sizes, if it is known: the edges that are in no biclique of those sizes.
    uncoverable: int | None
    #: The time or the work ran out before the groups covered what was asked for.
    truncated: bool
    revision: int

    @property
    def exact(self) -> bool:
        """Whether it is a whole cover, and proved to be the smallest."""
        return not self.truncated and self.lower_bound == len(self.groups)

    def __iter__(self) -> Iterator[CoverGroup]:
        return iter(self.groups)

    def __len__(self) -> int:
        return len(self.groups)

    def _repr_html_(self) -> str:
        title = f"cover: {len(self)} groups have {self.covered} of {self.edges} edges"
        rows = (
            (str(one.new_edges), *(_display.brief(sorted(side)) for side in (one.left, one.right)))
            for one in self.groups[: _display.MOST_SHOWN]
        )
        if len(self) > _display.MOST_SHOWN:
            title += f"; the first {_display.MOST_SHOWN} are shown"
        return _display.table(title, ("new edges", "left", "right"), rows)


@dataclass(frozen=True, slots=True)
class Rule:
    """`count` baskets have the consequent and all items of the antecedent."""

    antecedent: frozenset[str]
    consequent: str
    count: int
    #: The count as a share of all baskets.
    support: float
    #: The count as a share of the baskets with the antecedent.
    confidence: float
    #: The confidence, divided by the consequent's share of all baskets.
    lift: float


class RuleStream(Iterator[Rule]):
    """The rules of one call. Its type tells `to_frame` the columns, even if there is no rule."""

    def __init__(self, parts: Iterable[pb.GetRulesResponse]) -> None:
        self._rules = (rule for part in parts for rule in _rules_in(part))

    def __next__(self) -> Rule:
        return next(self._rules)


def _rules_in(part: pb.GetRulesResponse) -> Iterator[Rule]:
    for name in part.unknown:
        warnings.warn(f"no basket has the item {name!r}", stacklevel=4)
    items, baskets = map(list(part.names).__getitem__, part.items), part.baskets
    for size, count, before, after in zip(
        part.antecedent_sizes,
        part.counts,
        part.antecedent_counts,
        part.consequent_counts,
        strict=True,
    ):
        antecedent = frozenset(itertools.islice(items, size))
        lift = count * baskets / (before * after)
        yield Rule(antecedent, next(items), count, count / baskets, count / before, lift)


def cover_in(parts: list[pb.GetCoverResponse]) -> Cover:
    groups: list[CoverGroup] = []
    left: list[str] = []
    right: list[str] = []
    for part in parts:
        left += part.left
        right += part.right
        if part.new_edges:
            groups.append(CoverGroup(frozenset(left), frozenset(right), part.new_edges))
            left, right = [], []
    total = parts[-1].total
    return Cover(
        tuple(groups),
        total.covered,
        total.edges,
        total.lower_bound if total.HasField("lower_bound") else None,
        total.uncoverable if total.HasField("uncoverable") else None,
        total.truncated,
        parts[-1].revision,
    )
