"""One subscription over any number of streams."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, replace
from numbers import Integral

from typing_extensions import Self

from biclique._connection import Connection
from biclique._groups import Joiner, Runs, bicliques_in
from biclique._rings import RingDecoder
from biclique._wire import is_new, moment, sizes, warn_if_below
from biclique.errors import CursorError, InvalidArgumentError, PreconditionError, UnavailableError
from biclique.types import Change, Cursor, Maximum, RingEvent, Sizes
from biclique.v1 import biclique_pb2 as pb


def _message(cursor: Cursor) -> pb.Cursor:
    message = pb.Cursor(
        revision=cursor.revision,
        history_id=cursor.history_id,
        ring_sequence=cursor.ring_sequence,
        effective=asdict(cursor.effective) if cursor.effective else None,
    )
    if cursor.suspended or cursor.effective:  # A bare revision does not say.
        message.suspended = cursor.suspended
    return message


def _cursor(after: int | Cursor | str) -> Cursor:
    if isinstance(after, Cursor | Integral):
        return after if isinstance(after, Cursor) else Cursor(int(after))
    if not isinstance(after, str):
        raise InvalidArgumentError(
            f"after takes a revision, change.cursor or its text, not a {type(after).__name__}"
        )
    try:
        return Cursor.parse(after)
    except ValueError as error:
        raise InvalidArgumentError(str(error)) from None


class Watch(Iterator[Change]):
    """Yields each revision once, whole and in order, and resumes by itself after a restart.

    It has begun when `Graph.watch` returns. Under a filter it skips the revisions in which nothing
    passes. With `every`, or a listing in the background, one change may span several revisions.
    """

    def __init__(
        self,
        connection: Connection,
        request: pb.WatchRequest,
        after: int | Cursor | str | None,
        until: int | None,
        snapshot: bool = False,
        pieces: bool = False,
    ) -> None:
        self._cancel: Callable[[], object] = lambda: None
        self._connection = connection
        self._request = request
        request.accepts_suspension = request.accepts_sizes = request.accepts_steps = True
        request.accepts_packed_groups = True
        self._until = until
        self._keeps_copy = snapshot or request.HasField("snapshot")
        self._pieces = pieces
        self._net = request.HasField("every_seconds")
        self._history_id = ""
        self._ring_sequence = 0
        self._closed = False
        self._warned = False
        self._last_maximum: tuple[object, ...] = ()
        self._suspended = False
        # The latest revision that a net watch knows to be suspended. Its cursor stays before that.
        self._suspended_at = 0
        # A revision after which the caller knows that the groups are listed.
        self._listed_at: int | None = None
        #: Everything up to here has been yielded.
        self.cursor = Cursor(0)
        self._replica = ""
        self._owes_reset = False
        self._effective: Sizes | None = None
        cursor = None if after is None else _cursor(after)
        if cursor is not None and not cursor.partial:
            self._effective, self._replica = cursor.effective, cursor.replica
            self._suspended = cursor.suspended and (self._net or bool(cursor.replica))
            request.after.CopyFrom(_message(cursor))
        elif snapshot:
            request.snapshot.SetInParent()
        elif cursor is not None:
            raise CursorError("the cursor lies inside a snapshot; watch with snapshot=True")
        connection.retry(self._open)
        self._check_sizes(stacklevel=4)

    def close(self) -> None:
        """Ends the iteration. Any thread may call it."""
        self._closed = True
        self._cancel()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __del__(self) -> None:
        self.close()

    def __next__(self) -> Change:
        while not self._closed and not self._reached_the_end():
            try:
                if change := self._read():
                    self._check_sizes(stacklevel=3)
                    return self._with_runs(change)
            except (UnavailableError, CursorError) as error:
                if isinstance(error, CursorError) and not self._falls_back():
                    raise
                self._connection.retry(self._open)
        self.close()
        raise StopIteration

    def _reached_the_end(self) -> bool:
        return (
            self._until is not None
            and max(self.cursor.revision, self._suspended_at) >= self._until
            and not self._request.HasField("snapshot")
        )

    def _check_sizes(self, stacklevel: int) -> None:
        if not self._warned:
            self._warned = warn_if_below(self._request.filter, self._effective, stacklevel)

    def _falls_back(self) -> bool:
        """Whether a snapshot can take the place of a cursor that is lost. It then asks for one."""
        if not self._keeps_copy or self._request.HasField("snapshot"):
            return False
        self._request.snapshot.SetInParent()
        self._history_id = ""
        return True

    def _start_stream(self) -> pb.WatchEvent:
        self._acknowledge: Callable[[], object] = lambda: None
        self._owes_acknowledgement = self._has_given_piece = False
        # An earlier daemon lacks this call, and would ignore the options.
        if self._net or is_new(self._request.filter):
            responses, self._cancel, acknowledge = self._connection.converse(
                "WatchPaced", self._request, pb.WatchResponse
            )
            self._acknowledge = acknowledge if self._net else self._acknowledge
        else:
            responses, self._cancel = self._connection.open(self._request, pb.WatchResponse, None)
        if self._closed:
            self._cancel()
        self._events = (event for response in responses for event in response.events)
        try:
            return self._next_event()
        except (CursorError, PreconditionError) as error:
            if self._falls_back():
                return self._start_stream()
            raise CursorError(str(error)) from None

    def _open(self) -> None:
        self._cancel()
        if self._closed:
            return
        start = self._start_stream()
        if start.start.sizes_uncertain and self._falls_back():
            self._open()
            return
        if self._history_id not in ("", start.start.history_id):
            raise CursorError(
                "the graph was replaced by another of the same name; watch from a snapshot"
            )
        self._history_id = start.start.history_id
        self._ring_sequence = start.start.ring_sequence
        self._cliques = pb.INDEX_CLIQUES in (track := start.start.options.track) and (
            pb.INDEX_BICLIQUES not in track
        )
        known, self._replica = self._replica, start.start.replica
        effective = sizes(start.start.effective)
        if not self._request.HasField("after"):
            self._suspended, self._suspended_at, self._listed_at = False, 0, start.revision
            self._effective = effective
        elif self._net:  # The daemon goes on from the cursor's sizes, on any replica.
            self._effective = effective
        elif known not in ("", self._replica):
            # Rings, suspensions and effective sizes are each replica's own.
            resized = effective != self._effective if self._effective else start.start.options.keep
            stale = self._suspended or bool(
                resized and self._request.level == pb.WATCH_LEVEL_GROUPS
            )
            self._effective = effective
            if self._request.level == pb.WATCH_LEVEL_RINGS or (stale and self._keeps_copy):
                self._request.snapshot.SetInParent()
                self._open()
                return
            self._owes_reset = self._owes_reset or stale
        if self._net and not self._request.HasField("snapshot"):
            self._suspended = start.start.suspended
        self._effective = self._effective or effective
        if not self._request.HasField("snapshot"):
            self._advance(start.revision)

    def _next_event(self) -> pb.WatchEvent:
        for event in self._events:
            return event
        raise UnavailableError("the stream ended early")

    def _advance(self, revision: int) -> None:
        self.cursor = Cursor(
            revision,
            self._history_id,
            self._ring_sequence,
            self._replica,
            self._suspended,
            self._effective,
        )
        self._request.after.CopyFrom(_message(self.cursor))

    def _read(self) -> Change | None:
        """Reads up to the next point at which the cursor can move, or one piece of a snapshot."""
        if self._owes_reset:
            self._owes_reset = False
            return self._with_listing(Change(self.cursor, reset=True), None)
        if self._owes_acknowledgement:
            self._owes_acknowledgement = False
            self._acknowledge()
        joiner, runs = Joiner(), self._no_runs()
        largest: list[pb.Groups] = []
        ring_decoder = RingDecoder()
        rings: list[RingEvent] = []
        maximum = None
        reset = False
        effective = self._effective
        reason = None
        while True:
            event = self._next_event()
            match event.WhichOneof("event"):
                case "packed_groups":
                    runs.runs.append(event.packed_groups)
                case "groups" if run := joiner.whole(event.groups):
                    runs.runs.append(run)
                    if self._pieces and self._request.HasField("snapshot"):
                        return self._piece(event.revision, runs)
                case "maximum":
                    largest.append(event.maximum.groups)
                    if event.maximum.groups.last_continues:
                        continue
                    summary = event.maximum.summary
                    maximum = Maximum(
                        bicliques_in(largest), summary.exact, summary.upper_bound, event.revision
                    )
                    largest = []
                    if event.maximum.standalone:
                        news = Change(self.cursor, maximum=maximum, suspended=self._suspended)
                        return news if self._is_news(maximum) else None
                case "ring" if ring := ring_decoder.event(event.ring):
                    if self._request.HasField("snapshot"):
                        rings.append(ring)
                        continue
                    self._ring_sequence = event.ring.sequence
                    self._advance(event.revision)
                    return Change(self.cursor, rings=(ring,))
                case "suspended" if self._net and event.suspended.standalone:
                    known, self._suspended_at = self._suspended_at, event.revision
                    news = Change(self.cursor, suspended=True, reason=event.suspended.reason)
                    return None if known else news
                case "suspended":
                    reason = event.suspended.reason
                    if event.suspended.standalone:
                        news = self._with_listing(Change(self.cursor), reason)
                        return news if news.reset else None
                case "reset" if event.reset.standalone and self._is_repeat(event):
                    pass
                case "reset" if self._keeps_copy:
                    self._request.snapshot.SetInParent()
                    self._connection.retry(self._open)
                    return None
                case "reset" if event.reset.standalone:
                    self._effective = sizes(event.reset.effective)
                    self._advance(event.revision)
                    return self._with_listing(Change(self.cursor, reset=True), None)
                case "reset":
                    reset, effective = True, sizes(event.reset.effective)
                case "progress":
                    self._advance(
                        event.revision if self._until is None else min(event.revision, self._until)
                    )
                    return None
                case "commit":
                    news = Change(self.cursor, maximum=maximum, reset=reset, rings=tuple(rings))
                    return self._commit(event, news, runs, effective, reason)

    def _with_runs(self, change: Change) -> Change:
        """News without groups makes a table with the same columns as the rest."""
        if not hasattr(change, "_runs"):
            change._defer(self._no_runs())
        return change

    def _no_runs(self) -> Runs:
        return Runs(self._request.filter.by, self._cliques)

    def _piece(self, revision: int, runs: Runs) -> Change:
        self.cursor = Cursor(revision, self._history_id, effective=self._effective, partial=True)
        piece = Change(self.cursor, snapshot=not self._has_given_piece)
        self._has_given_piece = True
        piece._defer(runs)
        return piece

    def _commit(
        self,
        event: pb.WatchEvent,
        news: Change,
        runs: Runs,
        effective: Sizes | None,
        reason: str | None,
    ) -> Change | None:
        """`news` has what came before it besides the groups."""
        commit = event.commit
        known, self._effective = self._effective, sizes(commit.effective) or effective
        has_events = runs.runs or news.maximum or news.reset or reason is not None
        told = has_events or self._suspended_at or known != self._effective
        self._suspended_at = event.revision if self._net and reason is not None else 0
        self._owes_acknowledgement = True
        self._advance(event.revision)
        if news.maximum:
            self._is_news(news.maximum)
        step = commit.HasField("from_revision")
        if step and not told and self._is_filtered():
            return None
        change = replace(
            news,
            cursor=self.cursor,
            snapshot=commit.snapshot and not self._has_given_piece,
            committed_at=moment(commit, "committed_at"),
            clock=moment(commit, "clock"),
            from_revision=commit.from_revision if step else None,
        )
        change = self._with_listing(change, reason)
        # A net watch crosses an alter that adds the bicliques.
        self._cliques &= all(run.family == pb.GROUP_FAMILY_CLIQUES for run in runs.runs)
        runs.cliques = self._cliques
        change._defer(runs)
        return change

    def _is_filtered(self) -> bool:
        return self._request.level != pb.WATCH_LEVEL_GROUPS or self._request.filter.ByteSize() > 0

    def _is_repeat(self, event: pb.WatchEvent) -> bool:
        """A resumed stream may repeat that the listing has resumed, or that its size has fallen."""
        if event.reset.cause != pb.RESET_CAUSE_SIZES:
            return self._listed_at == event.revision
        return not self._suspended and self._effective == sizes(event.reset.effective)

    def _with_listing(self, change: Change, reason: str | None) -> Change:
        """Adds the state of the listing. `reason` is that of a `suspended` event in the change."""
        if change.reset:
            self._suspended, self._listed_at = False, change.revision
        if reason is not None and not self._suspended:
            self._suspended, self._listed_at = True, None
            change = replace(change, reset=True, reason=reason)
        if self.cursor.suspended == self._suspended == change.suspended:
            return change
        self.cursor = replace(self.cursor, suspended=self._suspended)
        self._request.after.suspended = self._suspended
        return replace(change, cursor=self.cursor, suspended=self._suspended)

    def _is_news(self, maximum: Maximum) -> bool:
        """A resumed stream may repeat what the caller knows."""
        known, self._last_maximum = (
            self._last_maximum,
            (maximum.bicliques, maximum.exact, maximum.upper_bound),
        )
        return known != self._last_maximum
