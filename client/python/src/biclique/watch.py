"""One subscription over any number of streams."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from typing_extensions import Self

from biclique._connection import Connection
from biclique._wire import GroupDecoder, RingDecoder, moment, sizes
from biclique.errors import CursorError, PreconditionError, UnavailableError
from biclique.types import Biclique, Change, Cursor, Group, Maximum, RingEvent
from biclique.v1 import biclique_pb2 as pb


def _message(cursor: Cursor) -> pb.Cursor:
    return pb.Cursor(
        revision=cursor.revision, history_id=cursor.history_id, ring_sequence=cursor.ring_sequence
    )


class Watch(Iterator[Change]):
    """Yields each revision once, whole and in order, and resumes by itself after a restart.

    It has begun when `Graph.watch` returns. Under a filter it skips the revisions in which nothing
    passes. A listing in the background may give several revisions as one change.
    """

    def __init__(
        self,
        connection: Connection,
        request: pb.WatchRequest,
        after: Cursor | None,
        until: int | None,
    ) -> None:
        self._connection = connection
        self._request = request
        self._until = until
        self._keeps_copy = request.HasField("snapshot")
        self._history_id = ""
        self._ring_sequence = 0
        self._closed = False
        self._cancel: Callable[[], object] = lambda: None
        self._last_maximum: tuple[object, ...] = ()
        self._suspended = False
        # A revision after which the caller knows that the groups are listed.
        self._listed_at: int | None = None
        #: Everything up to here has been yielded.
        self.cursor = Cursor(0)
        self._replica = ""
        self._owes_reset = False
        self._effective = after.effective if after else None
        if after is not None:
            self._replica = after.replica
            self._suspended = after.suspended and bool(after.replica)
            request.after.CopyFrom(_message(after))
        connection.retry(self._open)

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
                    return change
            except UnavailableError:
                self._connection.retry(self._open)
        self.close()
        raise StopIteration

    def _reached_the_end(self) -> bool:
        return (
            self._until is not None
            and self.cursor.revision >= self._until
            and not self._request.HasField("snapshot")
        )

    def _open(self) -> None:
        self._cancel()
        if self._closed:
            return
        responses, self._cancel = self._connection.open(
            "Watch", self._request, pb.WatchResponse, None
        )
        if self._closed:
            self._cancel()
        self._events = (event for response in responses for event in response.events)
        try:
            start = self._next_event()
        except PreconditionError as error:
            raise CursorError(str(error)) from None
        if self._history_id not in ("", start.start.history_id):
            raise CursorError(
                "the graph was replaced by another of the same name; watch from a snapshot"
            )
        self._history_id = start.start.history_id
        self._ring_sequence = start.start.ring_sequence
        known, self._replica = self._replica, start.start.replica
        effective = sizes(start.start.effective)
        if not self._request.HasField("after"):
            self._suspended, self._listed_at = False, start.revision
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
        """Reads up to the next point at which the cursor can move."""
        if self._owes_reset:
            self._owes_reset = False
            return self._with_listing(Change(self.cursor, reset=True), None)
        decoder = GroupDecoder()
        by_fate: dict[int, list[Group]] = {
            pb.FATE_ADDED: [],
            pb.FATE_SUBSUMED: [],
            pb.FATE_BROKEN: [],
        }
        largest: list[Biclique] = []
        ring_decoder = RingDecoder()
        rings: list[RingEvent] = []
        maximum = None
        reset = False
        effective = self._effective
        reason = None
        while True:
            event = self._next_event()
            match event.WhichOneof("event"):
                case "groups":
                    for group, fate in decoder.decode(event.groups):
                        by_fate[fate].append(group)
                case "maximum":
                    largest += decoder.bicliques(event.maximum.groups)
                    if event.maximum.groups.last_continues:
                        continue
                    summary = event.maximum.summary
                    maximum = Maximum(
                        tuple(largest), summary.exact, summary.upper_bound, event.revision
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
                    self._effective = effective
                    self._advance(event.revision)
                    if maximum:
                        self._is_news(maximum)
                    added, subsumed, broken = map(tuple, by_fate.values())
                    step = event.commit.HasField("from_revision")
                    told = added or subsumed or broken or maximum or reset or reason is not None
                    if step and not told and self._is_filtered():
                        return None
                    change = Change(
                        self.cursor,
                        added,
                        subsumed,
                        broken,
                        maximum,
                        event.commit.snapshot,
                        reset,
                        committed_at=moment(event.commit, "committed_at"),
                        clock=moment(event.commit, "clock"),
                        from_revision=event.commit.from_revision if step else None,
                    )
                    return self._with_listing(replace(change, rings=tuple(rings)), reason)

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
        return replace(change, cursor=self.cursor, suspended=self._suspended)

    def _is_news(self, maximum: Maximum) -> bool:
        """A resumed stream may repeat what the caller knows."""
        known, self._last_maximum = (
            self._last_maximum,
            (maximum.bicliques, maximum.exact, maximum.upper_bound),
        )
        return known != self._last_maximum
