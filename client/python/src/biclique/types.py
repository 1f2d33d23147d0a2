"""What the calls return."""

from collections.abc import Iterable, Mapping
from dataclasses import astuple, dataclass, field
from datetime import date, datetime, timedelta
from typing import TYPE_CHECKING, Any, Literal, TypedDict
from urllib.parse import parse_qsl, urlencode

from biclique import _display

Kind = Literal["bipartite", "general"]
Overflow = Literal["refuse", "suspend"]
Listing = Literal["inline", "background"]
Side = Literal["left", "right"]
#: What a change did to a group. "too_small" is still maximal, but below the later effective sizes.
Fate = Literal["added", "subsumed", "broken", "too_small", "changed"]
#: A revision's number, or a time, which means the last revision at or before it. Text is ISO 8601.
#: A time without a zone is in UTC.
When = int | str | date
Index = Literal["bicliques", "cores", "maximum", "cliques", "rings"]


@dataclass(frozen=True, slots=True)
class Biclique:
    """A maximal biclique. Its id stays the same in one graph, and is left out of comparisons."""

    left: frozenset[str]
    right: frozenset[str]
    id: str = field(default="", compare=False)

    @property
    def key(self) -> str:
        """The id, which under `by=` depends on that side alone."""
        return self.id

    @property
    def left_size(self) -> int:
        return len(self.left)

    @property
    def right_size(self) -> int:
        return len(self.right)

    @property
    def edges(self) -> int:
        return self.left_size * self.right_size

    def _repr_html_(self) -> str:
        title = f"biclique: {self.left_size} x {self.right_size}"
        return _display.matrix(title, sorted(self.left), sorted(self.right))


@dataclass(frozen=True, slots=True)
class PartialBiclique(Biclique):
    """A biclique under `omit=`. That side is empty, and only its size is known."""

    sizes: tuple[int, int] = (0, 0)

    @property
    def left_size(self) -> int:
        return self.sizes[0]

    @property
    def right_size(self) -> int:
        return self.sizes[1]


@dataclass(frozen=True, slots=True)
class ChangedBiclique(PartialBiclique):
    """A biclique that has kept its side `by=`. The other is empty, and these say how it changed."""

    joined: frozenset[str] = frozenset()
    departed: frozenset[str] = frozenset()
    by: Side = "right"


@dataclass(frozen=True, slots=True)
class Clique:
    """A maximal clique of a general graph."""

    vertices: frozenset[str]
    id: str = field(default="", compare=False)

    def _repr_html_(self) -> str:
        names = sorted(self.vertices)
        return _display.matrix(f"clique of {len(names)}", names, names)


Group = Biclique | Clique


@dataclass(frozen=True, slots=True)
class Maximum:
    """The largest bicliques, largest first. Unless `exact`, the search is unfinished."""

    bicliques: tuple[Biclique, ...]
    exact: bool
    upper_bound: int
    revision: int

    @property
    def left(self) -> frozenset[str]:
        return self.bicliques[0].left if self.bicliques else frozenset()

    @property
    def right(self) -> frozenset[str]:
        return self.bicliques[0].right if self.bicliques else frozenset()

    @property
    def edges(self) -> int:
        return len(self.left) * len(self.right)

    def _repr_html_(self) -> str:
        title = f"maximum: {self.edges} edges" + ("" if self.exact else ", so far")
        return _display.matrix(title, sorted(self.left), sorted(self.right))


@dataclass(frozen=True, slots=True)
class Core:
    left: frozenset[str]
    right: frozenset[str]
    revision: int


@dataclass(frozen=True, slots=True)
class Sizes:
    """The minimum sizes at which groups are listed. Those of the other kind of graph are 0."""

    min_left: int = 0
    min_right: int = 0
    min_size: int = 0


@dataclass(frozen=True, slots=True)
class Cursor:
    """A place in a graph's history, for `watch(after=...)`. Store it as `str(cursor)`."""

    revision: int
    history_id: str = ""
    #: The last ring event seen.
    ring_sequence: int = 0
    #: The replica that it came from, if any. On another, rings start with a snapshot.
    replica: str = ""
    #: The listing was suspended. On another replica, a reset ends that.
    suspended: bool = field(default=False, compare=False)
    #: The sizes at which the groups were listed. A watch tells any others by a reset.
    effective: Sizes | None = field(default=None, compare=False)
    #: It lies inside a snapshot that comes in pieces, so only a new snapshot can follow it.
    partial: bool = False

    def __str__(self) -> str:
        parts = {
            "revision": str(self.revision),
            "history": self.history_id,
            "ring": self.ring_sequence,
            "replica": self.replica,
            "suspended": int(self.suspended),
            "sizes": self.effective and "x".join(map(str, astuple(self.effective))),
            "partial": int(self.partial),
        }
        return urlencode({name: value for name, value in parts.items() if value})

    @classmethod
    def parse(cls, text: str) -> "Cursor":
        """The cursor that `str` turned into `text`. Other text is a ValueError."""
        parts = dict(parse_qsl(text))
        try:
            return cls(
                int(parts["revision"]),
                parts.get("history", ""),
                int(parts.get("ring", 0)),
                parts.get("replica", ""),
                "suspended" in parts,
                Sizes(*map(int, parts["sizes"].split("x"))) if "sizes" in parts else None,
                "partial" in parts,
            )
        except (KeyError, TypeError, ValueError):
            raise ValueError(f"{text!r} is no cursor; store str(change.cursor)") from None


@dataclass(frozen=True, slots=True)
class Member:
    """The edges of a ring's member: those to the ring's other side, and all others."""

    inside: int
    outside: int
    #: Of a target of a ring in time: when the period begins in which the ring acts on it.
    period_start: datetime | None = None


@dataclass(frozen=True, slots=True)
class Ring:
    """Two sets with far more edges between them than chance gives. The counts are exact."""

    id: int
    #: The state that it describes.
    revision: int
    score: float
    edges: int
    expected_edges: float
    #: By name, the best connected first.
    left_members: Mapping[str, Member] = field(repr=False, hash=False)
    right_members: Mapping[str, Member] = field(repr=False, hash=False)
    _edges_at: _display.EdgeLookup = field(default_factory=_display.EdgeLookup, compare=False)
    #: Of its edges, in a graph with times.
    first_time: datetime | None = None
    last_time: datetime | None = None
    #: Of a ring in time: the width of its targets' periods, and the edges that fall in them.
    within: timedelta | None = None
    timely_edges: int | None = None
    #: It is of a general graph, and so has only left members.
    one_set: bool = False
    #: It has closed, or was asked for with `at`. Its edges are then those of its `revision`.
    past: bool = field(default=False, compare=False)

    def __repr__(self) -> str:
        members = (self.left_members, self.right_members)
        sides = (_display.brief(list(side)) for side in members if side)
        return f"<Ring {self.id}: {self._summary()}: {' | '.join(sides)}>"

    def _summary(self) -> str:
        other = "vertices" if self.one_set else f"x {len(self.right_members)}"
        timely = f"{self.timely_edges} of them within {self.within}, " if self.within else ""
        return (
            f"{len(self.left_members)} {other}, {self.edges} edges "
            f"({self.density:.0%}) where chance gives {self.expected_edges:.1f}, "
            f"{timely}score {self.score:.1f}"
        )

    def _repr_html_(self) -> str:
        title, left = f"ring {self.id}: {self._summary()}", list(self.left_members)
        if (edges := self._edges_at(left[: _display.MOST_SHOWN])) is not None:
            if self.one_set:
                return _display.matrix(title, left, left, edges | {(b, a) for a, b in edges})
            return _display.matrix(title, left, list(self.right_members), edges)
        rows = (
            (name, str(member.inside), str(member.outside))
            for side in (self.left_members, self.right_members)
            for name, member in list(side.items())[: _display.MOST_SHOWN]
        )
        title += "; its matrix needs an open connection"
        return _display.table(title, ("member", "inside", "outside"), rows)

    @property
    def left(self) -> frozenset[str]:
        return frozenset(self.left_members)

    @property
    def right(self) -> frozenset[str]:
        return frozenset(self.right_members)

    @property
    def vertices(self) -> frozenset[str]:
        return self.left | self.right

    @property
    def density(self) -> float:
        rows = len(self.left_members)
        cells = rows * (rows - 1) // 2 if self.one_set else rows * len(self.right_members)
        return self.edges / max(cells, 1)


class Rings(list[Ring]):
    """A list that a notebook shows as a table."""

    def _repr_html_(self) -> str:
        rows = (
            (
                str(ring.id),
                ring._summary(),
                *(_display.brief(list(side)) for side in (ring.left_members, ring.right_members)),
            )
            for ring in self
        )
        return _display.table(f"rings: {len(self)}", ("id", "ring", "left", "right"), rows)


@dataclass(frozen=True, slots=True)
class RingEvent:
    kind: Literal["opened", "changed", "closed"]
    ring: Ring
    #: Why it closed: "dissolved", "merged", "displaced" or "untracked".
    reason: str | None = None
    merged_into: int | None = None
    #: When it was committed, and the clock of a graph with times.
    committed_at: datetime | None = field(default=None, compare=False)
    clock: datetime | None = field(default=None, compare=False)
    #: What took its evidence, if anything did: "expired", "deleted" or "ignored".
    cause: str | None = field(default=None, compare=False)


_GROUP_FIELDS = ("added", "subsumed", "broken", "too_small", "changed")


class _Undecoded:
    """Holds the groups of a change as they came, and fills its fields when one is first read."""

    __slots__ = ("_runs",)
    _runs: Any  # The Runs of _groups.py.

    def _defer(self, runs: Any) -> None:
        object.__setattr__(self, "_runs", runs)
        for name in _GROUP_FIELDS:
            object.__delattr__(self, name)

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name not in _GROUP_FIELDS:
                raise AttributeError(f"'Change' object has no attribute {name!r}")
            for fate, groups in zip(_GROUP_FIELDS, self._runs.by_fate(), strict=True):
                object.__setattr__(self, fate, groups)
            return getattr(self, name)


@dataclass(frozen=True, slots=True)
class Change(_Undecoded):
    """One whole revision or step, a snapshot, or news of the maximum or the listing between two.

    Its groups become objects when you first read one of their fields. `to_frame` needs none.
    """

    cursor: Cursor
    added: tuple[Group, ...] = ()
    #: Removed, though all their edges still exist.
    subsumed: tuple[Group, ...] = ()
    #: Removed with one of their edges.
    broken: tuple[Group, ...] = ()
    #: Set if it has changed.
    maximum: Maximum | None = None
    #: Forget all groups: `added` is the whole set or, with `pieces`, its beginning.
    snapshot: bool = False
    #: The groups were replaced without listing the change, or their listing has just stopped.
    reset: bool = False
    #: No groups are listed until they fit again, so any copy of them is stale.
    suspended: bool = False
    #: Why, in the first change of a suspension.
    reason: str | None = None
    #: In a watch of the rings: one event, or all open rings in a snapshot.
    rings: tuple[RingEvent, ...] = ()
    #: When it was committed, and the clock of a graph with times.
    committed_at: datetime | None = field(default=None, compare=False)
    clock: datetime | None = field(default=None, compare=False)
    #: Set under `every`, and if a listing in the background took several revisions in one step.
    #: This is then the net change since that revision.
    from_revision: int | None = None
    #: Under `every`: removed though they are still maximal, since the effective size has risen.
    too_small: tuple[Group, ...] = ()
    #: Under `by`: those that have kept that side. They are in none of the other fields.
    changed: tuple[ChangedBiclique, ...] = ()

    @property
    def partial(self) -> bool:
        """More pieces of this snapshot follow."""
        return self.cursor.partial

    @property
    def revision(self) -> int:
        return self.cursor.revision

    @property
    def effective(self) -> Sizes | None:
        """The minimum sizes at which the groups are listed from here on."""
        return self.cursor.effective

    @property
    def removed(self) -> tuple[Group, ...]:
        return self.subsumed + self.broken + self.too_small

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        """A notebook gets the numbers of groups, since there may be millions."""
        counts = ", ".join(f"{len(getattr(self, fate))} {fate}" for fate in _GROUP_FIELDS)
        return {"text/plain": f"<Change at revision {self.revision}: {counts}>"}


@dataclass(frozen=True, slots=True)
class BatchResult:
    """Totals over the batches of one call. `revision` is the last one's."""

    revision: int = 0
    batches: int = 0
    added: int = 0
    removed: int = 0
    edges_inserted: int = 0
    edges_deleted: int = 0
    edges_expired: int = 0
    late_dropped: int = 0
    loops_dropped: int = 0
    #: Batches whose change is missing from `added` and `removed`, being too large or suspended.
    unlisted_batches: int = 0
    #: The listing is suspended after the last batch.
    suspended: bool = False
    #: As in GraphInfo, after the last batch.
    effective: Sizes | None = field(default=None, compare=False)


#: One vertex, or several.
Vertices = str | int | Iterable[str | int]


class Lists(TypedDict, total=False):
    """Keywords that select groups by lists of up to a million vertices."""

    #: A group must have at least one of all that these two name. An empty list matches nothing.
    any_left: Vertices | None
    any_right: Vertices | None
    #: A group must have none of these.
    without_left: Vertices | None
    without_right: Vertices | None


class Options(TypedDict, total=False):
    """The keywords of `Client.create` and `Graph.alter`. They are named as in the API."""

    track: Iterable[Index]
    min_left: int
    min_right: int
    min_size: int
    on_overflow: Overflow | None
    #: List at most so many groups, by raising a minimum size. 0 means all of them.
    keep: int | None
    #: The side whose minimum size that is; the left one by default.
    raise_side: Side | None
    #: Finds rings in time: "auto", or one or more widths such as "10m". "any" sets no limit.
    within: str | float | timedelta | Iterable[str | float | timedelta] | None
    #: Keep at least so many of the best rings; 100 by default.
    keep_rings: int | None
    #: What to call the left and the right vertices.
    side_names: tuple[str, str] | None
    #: With "background", writes do not wait for their groups, which follow in steps.
    listing: Listing | None


@dataclass(frozen=True, slots=True)
class GraphInfo:
    name: str
    kind: Kind
    track: tuple[str, ...]
    min_left: int
    min_right: int
    min_size: int
    window: timedelta | None
    revision: int
    history_id: str
    edges: int
    on_overflow: Overflow = "refuse"
    suspended: bool = False
    keep: int | None = None
    raise_side: Side | None = None
    #: The graph's own minimum sizes, unless `keep` has raised one.
    effective: Sizes | None = field(default=None, compare=False)
    #: None among them stands for "any".
    within: tuple[timedelta | None, ...] = ()
    keep_rings: int | None = None
    side_names: tuple[str, str] | None = None
    committed_at: datetime | None = field(default=None, compare=False)
    listing: Listing = "inline"


@dataclass(frozen=True, slots=True)
class Stats:
    """What the graph does not track is None, as are its groups while they are suspended."""

    revision: int
    edges: int
    left_vertices: int
    right_vertices: int
    bicliques: int | None
    cliques: int | None
    degeneracy: int | None
    clock: datetime | None
    oldest_cursor: int
    suspended: bool = False
    suspension_reason: str | None = None
    rings: int | None = None
    #: Revisions that the search for rings has not taken in.
    rings_lag: int = 0
    #: As in GraphInfo.
    effective: Sizes | None = field(default=None, compare=False)
    #: Revisions that a listing in the background has not taken in. The numbers of groups, the
    #: suspension and the effective sizes are those of the revision that it has reached.
    listing_lag: int = 0
    #: The earliest revision that `at` and `diff` accept.
    oldest_revision: int = 0
