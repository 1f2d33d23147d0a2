"""The calls on one graph."""

import contextlib
import dataclasses
import functools
import itertools
import warnings
from collections.abc import Generator, Hashable, Iterator, Mapping, Sequence
from typing import Any, Literal, get_args

from typing_extensions import Unpack

from biclique import _display, _groups, _rings, _wire, _writes
from biclique._compat import add_note
from biclique._connection import Connection
from biclique._progress import Progress
from biclique._sources import Reading, is_at_hand, updates_of
from biclique._values import name_of, names_of
from biclique.answers import Cover, RuleOrder, RuleStream, cover_in
from biclique.errors import BicliqueError, InvalidArgumentError
from biclique.types import (
    BatchResult,
    Biclique,
    Clique,
    Core,
    Cursor,
    Fate,
    GraphInfo,
    Group,
    Lists,
    Maximum,
    Options,
    Ring,
    RingEvent,
    Rings,
    Side,
    Sizes,
    Stats,
    Vertices,
    When,
)
from biclique.v1 import biclique_pb2 as pb
from biclique.watch import Watch

#: An iterable of (left, right) or (left, right, time), a pandas, Polars or Arrow table, the
#: path of a file, a SciPy sparse matrix or a NetworkX graph.
Edges = Any
#: The left and the right column. A list of right ones gives edges to COLUMN=VALUE.
Columns = Sequence[Hashable | list[Any]]


class Graph:
    """A named graph in the daemon. `Client.create` and `Client.graph` return one.

    With `at`, a query answers as it would have at that past revision or time.
    """

    def __init__(self, connection: Connection, info: pb.GraphInfo) -> None:
        self._connection = connection
        self._info = info  # For the kind and whether there are times, which never change.
        self.name = info.name

    def __repr__(self) -> str:
        return f"<Graph {self.name} at {self._connection.address}>"

    def apply(
        self,
        edges: Edges = (),
        *,
        delete: Edges = (),
        columns: Columns | None = None,
        time: Hashable | None = None,
        op_column: Hashable | None = None,
        split: str | None = None,
        skip_incomplete: bool = False,
        batch_size: int | None = None,
        id: str | None = None,
        expected_revision: int | None = None,
        positions: Mapping[str, str] | None = None,
        expected_positions: Mapping[str, str] | None = None,
    ) -> BatchResult:
        """Deletes `delete` and then inserts `edges`, as one atomic batch or in batches of a size.

        `columns` picks the two columns of a table or file, and `time` its column of times or a
        NetworkX edge attribute. `op_column` says insert or delete, or is true for a delete; False
        means that none does. `split` is the separator of several names in a right cell, or "list"
        for text such as "['a', 'b']". `skip_incomplete` skips rows that lack a name or a time.

        Each batch is applied once, even if the daemon restarts; with an `id`, also if the call is
        repeated.

        `positions` are notes of how far a source has been read, stored atomically with the batch.
        It is applied only while those in `expected_positions` have these values. "" means none.
        """
        moves, expected = positions or {}, expected_positions or {}
        if (moves or expected) and batch_size is not None:
            raise InvalidArgumentError("positions belong to one batch; leave batch_size out")
        notes = [
            pb.PositionUpdate(name=name, value=value, expected=expected.get(name))
            for name, value in {**expected, **moves}.items()
        ]
        if batch_size is not None and batch_size < 1:
            raise InvalidArgumentError("batch_size must be at least 1, or None for one batch")
        how = self._reading(columns, time, op_column, split, skip_incomplete)
        how = dataclasses.replace(how, feeding=True)
        updates = itertools.chain(
            updates_of(delete, dataclasses.replace(how, time=None, deleting=True)),
            updates_of(edges, how),
        )
        writer = _writes.Writer(self._connection, self.name, id, expected_revision, notes)
        try:
            with Progress("applying", "updates") as progress:
                writer.write(
                    updates, batch_size, is_at_hand(edges) and is_at_hand(delete), progress
                )
        except BicliqueError as error:
            if batch_size is not None:
                error.applied = writer.totals
                add_note(
                    error, f"The first {writer.totals.batches * batch_size} updates were applied."
                )
            raise
        return writer.totals

    def load(
        self,
        edges: Edges,
        *,
        columns: Columns | None = None,
        time: Hashable | None = None,
        op_column: Hashable | None = None,
        split: str | None = None,
        skip_incomplete: bool = False,
    ) -> BatchResult:
        """Fills an empty graph as one revision, whole or not at all, without listing the change."""
        updates = updates_of(edges, self._reading(columns, time, op_column, split, skip_incomplete))
        with Progress("loading", "edges") as progress:
            return _writes.load(self._connection, self.name, updates, progress)

    def watch(
        self,
        *,
        after: int | Cursor | str | None = None,
        snapshot: bool = False,
        pieces: bool = False,
        every: _wire.Duration | None = None,
        until: int | None = None,
        left: Vertices = (),
        right: Vertices = (),
        min_left: int = 0,
        min_right: int = 0,
        min_size: int = 0,
        by: Side | None = None,
        omit: Side | None = None,
        maximum_only: bool = False,
        rings: bool = False,
        min_score: float = 0,
        **lists: Unpack[Lists],
    ) -> Watch:
        """Follows the changes from now, from `after`, or from a snapshot, up to revision `until`.

        With `snapshot`, a new one comes whenever the changes cannot go on: after a reset, when a
        suspension ends, and if the cursor has expired. With `after` too, one comes only then. With
        `pieces`, a snapshot comes as several changes, of which only the first has `snapshot` set.

        With `every`, each change is the net one since the last, and they come at most so often.
        With `by`, that side identifies a group, and one that keeps it is in `changed`. With `omit`,
        the members of that side are only counted.

        With `rings`, the changes hold ring events alone. A ring opens when it reaches `min_score`.
        """
        if (rings and maximum_only) or (min_score and not rings):
            raise InvalidArgumentError("min_score needs rings=True, and that excludes maximum_only")
        if pieces and not snapshot:
            raise InvalidArgumentError("pieces needs snapshot=True")
        level = pb.WATCH_LEVEL_MAXIMUM if maximum_only else pb.WATCH_LEVEL_GROUPS
        minimum = Sizes(min_left, min_right, min_size)
        request = pb.WatchRequest(
            graph=self.name,
            filter=_wire.group_filter(left, right, minimum, lists, by=by, omit=omit),
            level=pb.WATCH_LEVEL_RINGS if rings else level,
            min_ring_score=min_score,
            every_seconds=None if every is None else _wire.seconds_in(every),
        )
        if not request.every_seconds >= 0:
            raise InvalidArgumentError(
                f"every is a timedelta, seconds, or text such as '1s', not {every!r}"
            )
        self._check_list(request.filter, None, stacklevel=3)
        return Watch(self._connection, request, after, until, snapshot, pieces)

    def bicliques(
        self,
        *,
        left: Vertices = (),
        right: Vertices = (),
        min_left: int = 0,
        min_right: int = 0,
        min_size: int = 0,
        limit: int = 0,
        ring: int | Ring = 0,
        at: When | None = None,
        by: Side | None = None,
        omit: Side | None = None,
        **lists: Unpack[Lists],
    ) -> Iterator[Biclique]:
        """Streams the maximal bicliques of one revision, or the first `limit` of them.

        Here and in `count` and `maximum`, `ring` limits the search to the members of an open ring.
        """
        minimum, family = Sizes(min_left, min_right, min_size), pb.GROUP_FAMILY_BICLIQUES
        wanted = _wire.group_filter(left, right, minimum, lists, family, ring, by, omit)
        return _groups.GroupStream(self._list(wanted, limit, self._checked(wanted, at)), Biclique)

    def cliques(
        self,
        *,
        vertices: Vertices = (),
        min_size: int = 0,
        limit: int = 0,
        at: When | None = None,
        **lists: Unpack[Lists],
    ) -> Iterator[Clique]:
        """Streams the maximal cliques of one revision, or the first `limit` of them."""
        minimum = Sizes(min_size=min_size)
        wanted = _wire.group_filter(vertices, (), minimum, lists, pb.GROUP_FAMILY_CLIQUES)
        return _groups.GroupStream(self._list(wanted, limit, self._checked(wanted, at)), Clique)

    def count(
        self,
        *,
        left: Vertices = (),
        right: Vertices = (),
        min_left: int = 0,
        min_right: int = 0,
        min_size: int = 0,
        ring: int | Ring = 0,
        at: When | None = None,
        **lists: Unpack[Lists],
    ) -> int:
        """Counts the cliques if the graph tracks them, and else the bicliques."""
        minimum = Sizes(min_left, min_right, min_size)
        wanted = _wire.group_filter(left, right, minimum, lists, ring=ring)
        request = pb.CountGroupsRequest(
            graph=self.name, filter=wanted, at=self._checked(wanted, at)
        )
        with Progress("counting"):
            return self._connection.call(request, pb.CountGroupsResponse).count

    def diff(
        self,
        start: When,
        end: When | None = None,
        *,
        left: Vertices = (),
        right: Vertices = (),
        min_left: int = 0,
        min_right: int = 0,
        min_size: int = 0,
        by: Side | None = None,
        omit: Side | None = None,
        **lists: Unpack[Lists],
    ) -> Iterator[tuple[Fate, Group]]:
        """Streams the groups' net change from `start` to now, or to `end`, which may be earlier."""
        minimum = Sizes(min_left, min_right, min_size)
        wanted = _wire.group_filter(left, right, minimum, lists, by=by, omit=omit)
        request = pb.DiffGroupsRequest(
            graph=self.name,
            from_revision=self._revision(start),
            to_revision=self._checked(wanted, end),
            filter=wanted,
        )
        parts = self._connection.stream(request, pb.DiffGroupsResponse)
        return (
            (_groups.FATES[fate], group)
            for run in _groups.whole_runs(part.groups for part in parts)
            for fate, group in zip(*_groups.decode(run), strict=True)
        )

    def diff_edges(
        self, start: When, end: When | None = None
    ) -> Iterator[tuple[Literal["+", "-"], tuple[str, str] | tuple[str, str, float]]]:
        """Streams the deletes, and then the inserts, that lead from `start` to `end` or to now."""
        request = pb.DiffEdgesRequest(
            graph=self.name, from_revision=self._revision(start), to_revision=self._revision(end)
        )
        return (
            ("-" if edge.operation == pb.OPERATION_DELETE else "+", _wire.edge(edge))
            for part in self._connection.stream(request, pb.DiffEdgesResponse)
            for edge in part.edges
        )

    def maximum(
        self,
        *,
        top: int = 1,
        left: Vertices = (),
        right: Vertices = (),
        min_left: int = 0,
        min_right: int = 0,
        wait: bool = False,
        ring: int | Ring = 0,
        at: When | None = None,
    ) -> Maximum:
        """The biclique with the most edges, or the `top` largest. Check `exact`, or pass `wait`."""
        request = pb.GetMaximumRequest(
            graph=self.name,
            top=top,
            left=names_of(left),
            right=names_of(right),
            min_left=min_left,
            min_right=min_right,
            wait_for_exact=wait,
            ring=_wire.ring_id(ring),
            at=self._revision(at),
        )
        with Progress("searching for the maximum"):
            parts = self._connection.collect(request, pb.GetMaximumResponse)
        found = _groups.bicliques_in(part.groups for part in parts)
        return Maximum(found, parts[0].exact, parts[0].upper_bound, parts[0].revision)

    def cover(
        self,
        *,
        top: int = 0,
        share: float = 0,
        min_left: int = 0,
        min_right: int = 0,
        search_for: _wire.Duration = 0,
        at: When | None = None,
    ) -> Cover:
        """As few bicliques as the search can find that together have all edges. Check `exact`.

        With `top`, or a `share` of the edges, each group instead adds as many edges as it can.
        `search_for` gives the search that much time, in place of its budget of steps.
        """
        request = pb.GetCoverRequest(
            graph=self.name,
            top=top,
            share=share,
            min_left=min_left,
            min_right=min_right,
            search_seconds=_wire.seconds_in(search_for),
            at=self._revision(at),
        )
        with Progress("searching for a cover"):
            return cover_in(self._connection.collect(request, pb.GetCoverResponse))

    def rules(
        self,
        *,
        min_support: float = 0,
        min_confidence: float = 0,
        max_items: int = 0,
        non_redundant: bool = False,
        given: Vertices | None = None,
        consequent: str | int | None = None,
        without: Vertices = (),
        top: int = 0,
        sort: RuleOrder | None = None,
        at: When | None = None,
    ) -> RuleStream:
        """Streams association rules. The baskets are the left vertices.

        `min_support` is a share of the baskets if it is below 1, and else their number. `given` is
        the whole antecedent, and needs no support. `top` gives the best, as `sort` ranks them.
        """
        if sort not in (None, *get_args(RuleOrder)):
            raise InvalidArgumentError(f"sort is 'lift', 'confidence' or 'support', not {sort!r}")
        items = [] if given is None else names_of(given)
        if given is not None and not items:
            raise InvalidArgumentError("given is empty; leave it out to get the rules of all items")
        request = pb.GetRulesRequest(
            graph=self.name,
            min_support=min_support,
            min_confidence=min_confidence,
            max_items=max_items,
            non_redundant=non_redundant,
            given=items,
            consequent=None if consequent is None else name_of(consequent),
            without=names_of(without),
            top=top,
            sort=sort and f"RULE_ORDER_{sort.upper()}",
            at=self._revision(at),
        )
        return RuleStream(self._connection.stream(request, pb.GetRulesResponse))

    def rings(
        self,
        *,
        top: int = 20,
        left: Vertices = (),
        right: Vertices = (),
        min_score: float = 0,
        wait: bool = True,
    ) -> list[Ring]:
        """The best rings, once they take in every batch so far, or at once without `wait`."""
        request = pb.GetRingsRequest(
            graph=self.name,
            top=top,
            left=names_of(left),
            right=names_of(right),
            min_score=min_score,
            wait=wait,
        )
        with Progress("searching for rings"):
            parts = self._connection.collect(request, pb.GetRingsResponse)
        if wait and not parts[0].current:
            warnings.warn(
                f"the search for rings has stopped at revision {parts[0].searched_revision}, since "
                "a write has failed; see the daemon's log",
                stacklevel=2,
            )
        return Rings(self._with_edges(ring) for ring in _rings.rings_in(parts))

    def ring(self, id: int, *, at: When | None = None) -> RingEvent:
        """An open ring, as "opened", or the event that closed one, while the history has it.

        With `at`, it is the ring as its last event up to then gave it.
        """
        parts = self._one_ring(id, at=self._revision(at))
        (ring,) = _rings.rings_in(parts)
        closed = parts[0].HasField("closing")
        ring = self._with_edges(dataclasses.replace(ring, past=closed or at is not None))
        return _rings.ring_event(parts[0].closing, ring) if closed else RingEvent("opened", ring)

    def ring_events(self, id: int) -> list[RingEvent]:
        """A ring's events, without members. `ring(id, at=event.ring.revision)` opens one."""
        decoder = _rings.RingDecoder()
        changes = (change for part in self._one_ring(id, events=True) for change in part.events)
        return [event for change in changes if (event := decoder.event(change))]

    def ignore(self, names: Vertices, *, side: Side | None = None, remove: bool = False) -> None:
        """Has the search for rings leave these vertices out, on one side or on both.

        With `remove`, it takes them in again. The list is one batch, if it fits one request.
        """
        which = _wire.side(side)
        updates = [
            pb.IgnoreUpdate(name=name, side=which, remove=remove) for name in names_of(names)
        ]
        _writes.ignore(self._connection, self.name, updates)

    def ignored(self, side: Side | None = None) -> frozenset[str]:
        """The vertices that the search for rings leaves out, on one side or on either."""
        _wire.side(side)  # Refuses any other word.
        parts = self._connection.collect(
            pb.GetIgnoredRequest(graph=self.name), pb.GetIgnoredResponse
        )
        sides = [side] if side else ["left", "right"]
        return frozenset(name for part in parts for one in sides for name in getattr(part, one))

    def core(self, alpha: int, beta: int, *, at: When | None = None) -> Core:
        """The core in which each left vertex has `alpha` neighbours, and each right one `beta`."""
        request = pb.GetCoreRequest(graph=self.name, alpha=alpha, beta=beta, at=self._revision(at))
        parts = list(self._connection.stream(request, pb.GetCoreResponse))
        left = frozenset(name for part in parts for name in part.left)
        return Core(
            left, frozenset(name for part in parts for name in part.right), parts[0].revision
        )

    def core_numbers(
        self,
        *,
        left: str | int | None = None,
        right: str | int | None = None,
        at: When | None = None,
    ) -> list[tuple[int, int]]:
        """The (alpha, beta) of the tightest cores that one vertex is in."""
        if (left is None) == (right is None):
            raise InvalidArgumentError("name one vertex, as left or as right")
        request = pb.GetCoreNumbersRequest(graph=self.name, at=self._revision(at))
        if left is None:
            request.right = name_of(right)
        else:
            request.left = name_of(left)
        response = self._connection.call(request, pb.GetCoreNumbersResponse)
        return [(core.alpha, core.beta) for core in response.cores]

    def edges(
        self, *, ring: Ring | None = None, at: When | None = None
    ) -> Iterator[tuple[str, str] | tuple[str, str, float]]:
        """Streams the edges of one revision, or those within a ring, with any times."""
        revision = self._revision(at)
        if at is None and ring and ring.past:
            revision = ring.revision if self._keeps(ring.revision) else None
        request = pb.ExportEdgesRequest(
            graph=self.name, left=ring.left if ring else (), at=revision
        )
        right = ring and (ring.left_members if ring.one_set else ring.right_members)
        for part in self._connection.stream(request, pb.ExportEdgesResponse):
            for edge in part.edges:
                if ring and not (edge.left in ring.left_members and edge.right in (right or ())):
                    continue
                yield _wire.edge(edge)

    def info(self, *, at: When | None = None) -> GraphInfo:
        if at is not None:
            past = _wire.revision_request(self.name, at)
            return _wire.info(self._connection.call(past, pb.DescribeRevisionResponse).info)
        request = pb.DescribeGraphRequest(graph=self.name)
        return _wire.info(self._connection.call(request, pb.DescribeGraphResponse).info)

    def positions(self) -> dict[str, str]:
        """What batches have stored with `apply(positions=...)`."""
        request = pb.GetPositionsRequest(graph=self.name)
        return dict(self._connection.call(request, pb.GetPositionsResponse).positions)

    def stats(self, *, wait: bool = False) -> Stats:
        """With `wait`, a listing in the background first takes in every write before this call."""
        request = pb.GetStatsRequest(graph=self.name, wait_for_listing=wait)
        stats = self._connection.call(request, pb.GetStatsResponse)
        return Stats(
            revision=stats.revision,
            edges=stats.edges,
            left_vertices=stats.left_vertices,
            right_vertices=stats.right_vertices,
            bicliques=stats.bicliques if stats.HasField("bicliques") else None,
            cliques=stats.cliques if stats.HasField("cliques") else None,
            degeneracy=stats.degeneracy if stats.HasField("degeneracy") else None,
            clock=_wire.moment(stats, "clock"),
            oldest_cursor=stats.oldest_cursor,
            suspended=stats.suspended,
            suspension_reason=stats.suspension_reason or None,
            rings=stats.rings if stats.HasField("rings") else None,
            rings_lag=stats.rings_lag,
            listing_lag=stats.listing_lag,
            oldest_revision=stats.oldest_revision,
            effective=_wire.sizes(stats.effective),
        )

    def verify(self) -> bool:
        """Whether a recomputation from the edges equals what the daemon keeps."""
        return self._connection.call(pb.VerifyRequest(graph=self.name), pb.VerifyResponse).equal

    def alter(self, **options: Unpack[Options]) -> GraphInfo:
        """Changes the options that are given, as one revision."""
        request = pb.AlterGraphRequest(graph=self.name, options=_wire.options(options))
        self.info()  # Waits for the daemon, as the change itself is sent only once.
        return _wire.info(self._connection.call_once(request, pb.AlterGraphResponse).info)

    def drop(self) -> None:
        """Deletes the graph and its history."""
        # Waits for a daemon. A replica does not describe a graph that is out of service.
        self._connection.call(pb.ListGraphsRequest(), pb.ListGraphsResponse)
        self._connection.call_once(pb.DropGraphRequest(graph=self.name), pb.DropGraphResponse)
        self._connection.forget(self.name)

    def _reading(
        self,
        columns: Columns | None,
        time: Hashable | None,
        op_column: Hashable | None,
        split: str | None,
        skip_incomplete: bool,
    ) -> Reading:
        options = self._info.options
        return Reading(
            options.kind != pb.GRAPH_KIND_GENERAL,
            options.window_seconds > 0 or bool(options.within_seconds),
            columns,
            time,
            op_column,
            split,
            skip_incomplete,
        )

    def _revision(self, at: When | None) -> int | None:
        """It asks even for a number, since a daemon that keeps no past would ignore `at`."""
        return None if at is None else self.info(at=at).revision

    def _checked(self, wanted: pb.GroupFilter, at: When | None) -> int | None:
        """As `_revision`, for a query with this filter."""
        if _wire.is_new(wanted):  # An earlier daemon fails here, whereas the query would not.
            request = pb.DescribeRevisionRequest(graph=self.name)
            self._connection.call(request, pb.DescribeRevisionResponse)
        if (wanted.min_left or wanted.min_right or wanted.min_size) and not wanted.ring:
            _wire.warn_if_below(wanted, self.info(at=at).effective, stacklevel=3)
        revision = self._revision(at)
        self._check_list(wanted, revision, stacklevel=4)
        return revision

    def _check_list(self, wanted: pb.GroupFilter, at: int | None, stacklevel: int) -> None:
        """A list may name vertices that have yet to come, but only such are probably a mistake."""
        names = wanted.any
        if not (names.left or names.right):
            return
        request = pb.ExportEdgesRequest(graph=self.name, left=names.left, right=names.right, at=at)
        parts = self._connection.stream(request, pb.ExportEdgesResponse)
        with contextlib.closing(parts):
            if not any(part.edges for part in parts):
                warnings.warn(
                    "the graph has none of the vertices in any_left and any_right; check their "
                    "side and spelling",
                    stacklevel=stacklevel,
                )

    def _keeps(self, revision: int) -> bool:
        """Warns if not."""
        if revision >= self.stats().oldest_revision:
            return True
        warnings.warn(
            "the history no longer has the ring's edges, so these are its members' edges of today",
            stacklevel=3,
        )
        return False

    def _one_ring(
        self, id: int, at: int | None = None, events: bool = False
    ) -> list[pb.GetRingsResponse]:
        if id < 1:
            raise InvalidArgumentError("a ring's id is a number from 1")
        request = pb.GetRingsRequest(
            graph=self.name, id=id, include_closed=True, at=at, include_events=events
        )
        return self._connection.collect(request, pb.GetRingsResponse)

    def _with_edges(self, ring: Ring) -> Ring:
        lookup = functools.partial(self._edges_at, ring.revision if ring.past else None)
        return dataclasses.replace(ring, _edges_at=_display.EdgeLookup(lookup))

    def _edges_at(self, at: int | None, left: list[str]) -> set[tuple[str, str]] | None:
        """None if the connection is closed, or the graph or that revision is gone."""
        request = pb.ExportEdgesRequest(graph=self.name, left=left, at=at)
        try:
            parts, _ = self._connection.open(request, pb.ExportEdgesResponse, 10)
            return {(edge.left, edge.right) for part in parts for edge in part.edges}
        except (BicliqueError, ValueError):
            return None

    def _list(
        self, wanted: pb.GroupFilter, limit: int, at: int | None
    ) -> Generator[pb.Groups, None, None]:
        request = pb.ListGroupsRequest(graph=self.name, filter=wanted, limit=limit, at=at)
        for part in self._connection.stream(request, pb.ListGroupsResponse):
            yield part.groups
