"""Decodes the messages that carry rings."""

import dataclasses
from collections.abc import Iterable
from datetime import timedelta
from typing import Literal

from biclique._wire import moment
from biclique.types import Member, Ring, RingEvent
from biclique.v1 import biclique_pb2 as pb

_RING_EVENTS: dict[int, Literal["opened", "changed", "closed"]] = {
    pb.RING_EVENT_KIND_OPENED: "opened",
    pb.RING_EVENT_KIND_CHANGED: "changed",
    pb.RING_EVENT_KIND_CLOSED: "closed",
}
_CLOSE_REASONS: dict[int, str] = {
    pb.RING_CLOSE_REASON_DISSOLVED: "dissolved",
    pb.RING_CLOSE_REASON_MERGED: "merged",
    pb.RING_CLOSE_REASON_DISPLACED: "displaced",
    pb.RING_CLOSE_REASON_UNTRACKED: "untracked",
}
_CLOSE_CAUSES: dict[int, str] = {
    pb.RING_CLOSE_CAUSE_EXPIRED: "expired",
    pb.RING_CLOSE_CAUSE_DELETED: "deleted",
    pb.RING_CLOSE_CAUSE_IGNORED: "ignored",
}


class RingDecoder:
    """Joins the rings that go on over several messages."""

    def __init__(self) -> None:
        self._left: dict[str, Member] = {}
        self._right: dict[str, Member] = {}

    def ring(self, piece: pb.Ring) -> Ring | None:
        """The ring, if it ends in this piece."""
        for side, members in ((self._left, piece.left), (self._right, piece.right)):
            side.update(
                (one.name, Member(one.inside, one.outside, moment(one, "period_start")))
                for one in members
            )
        if piece.continues:
            return None
        left, right, self._left, self._right = self._left, self._right, {}, {}
        return Ring(
            piece.id,
            piece.revision,
            piece.score,
            piece.edges,
            piece.expected_edges,
            left,
            right,
            first_time=moment(piece, "first_time"),
            last_time=moment(piece, "last_time"),
            within=timedelta(seconds=piece.within_seconds) or None,
            timely_edges=piece.timely_edges if piece.within_seconds else None,
            one_set=piece.one_set,
        )

    def event(self, change: pb.WatchEvent.RingChange) -> RingEvent | None:
        ring = self.ring(change.ring)
        return ring_event(change, ring) if ring and change.kind in _RING_EVENTS else None


def ring_event(change: pb.WatchEvent.RingChange, ring: Ring) -> RingEvent:
    return RingEvent(
        _RING_EVENTS[change.kind],
        dataclasses.replace(ring, past=True) if change.kind == pb.RING_EVENT_KIND_CLOSED else ring,
        _CLOSE_REASONS.get(change.reason),
        change.merged_into or None,
        moment(change, "committed_at"),
        moment(change, "clock"),
        _CLOSE_CAUSES.get(change.cause),
    )


def rings_in(parts: Iterable[pb.GetRingsResponse]) -> list[Ring]:
    decoder = RingDecoder()
    return [ring for part in parts for piece in part.rings if (ring := decoder.ring(piece))]
