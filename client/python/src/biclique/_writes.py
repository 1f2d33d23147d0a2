"""Sends updates: as batches, many at once, or as a load."""

import itertools
import re
import uuid
from collections import deque
from collections.abc import Iterable, Iterator, Sequence

from biclique._compat import add_note
from biclique._connection import Connection
from biclique._progress import Progress
from biclique._sources import Update
from biclique._wire import sizes
from biclique.errors import BicliqueError, InvalidArgumentError
from biclique.types import BatchResult
from biclique.v1 import biclique_pb2 as pb

_LOAD_REQUEST_EDGES = 1000
_IGNORED_BYTES = 128 << 10  # In each batch of a list that is too large for one.
# The daemon remembers at least this many batch ids.
_MOST_UNCONFIRMED = 128
_MOST_UNCONFIRMED_BYTES = 16 << 20
_COUNTS = (
    "added",
    "removed",
    "edges_inserted",
    "edges_deleted",
    "edges_expired",
    "late_dropped",
    "loops_dropped",
)


def _plus(totals: BatchResult, result: pb.BatchResult) -> BatchResult:
    return BatchResult(
        **{name: getattr(totals, name) + getattr(result, name) for name in _COUNTS},
        revision=result.revision,
        batches=totals.batches + 1,
        unlisted_batches=totals.unlisted_batches + result.unlisted,
        suspended=result.suspended,
        effective=sizes(result.effective),
    )


def _fill(request: pb.Batch | pb.LoadRequest, updates: Iterable[Update], before: int) -> int:
    """Returns how many it added."""
    field = request.updates if isinstance(request, pb.Batch) else request.edges
    add = field.add
    for left, right, deletes, time in updates:
        try:
            if deletes or time is not None:
                add(
                    left=left,
                    right=right,
                    operation=pb.OPERATION_DELETE if deletes else None,
                    time=time,
                )
            else:
                add(left=left, right=right)
        except ValueError as error:
            raise InvalidArgumentError(f"edge {before + len(field) + 1}: {error}") from None
    return len(field)


class Writer:
    """The batches of one `apply`."""

    def __init__(
        self,
        connection: Connection,
        graph: str,
        key: str | None,
        revision: int | None,
        positions: Sequence[pb.PositionUpdate],
    ) -> None:
        self._connection = connection
        self._graph = graph
        self._key = key or uuid.uuid4().hex
        self._first_revision = revision
        self._positions = positions
        self._unconfirmed: deque[bytes] = deque()
        self.totals = BatchResult()

    def write(
        self, updates: Iterator[Update], size: int | None, read_ahead: bool, progress: Progress
    ) -> None:
        done = held = 0
        try:
            for number in itertools.count():
                request = pb.ApplyStreamRequest(graph=self._graph)
                count = _fill(request.batch, itertools.islice(updates, size), done)
                if number and not count:
                    break
                request.batch.id = f"{self._key}/{number}" if number else self._key
                request.batch.positions.extend(self._positions)
                if self._first_revision is not None:
                    request.batch.expected_revision = self._first_revision + number
                self._unconfirmed.append(request.SerializeToString())
                done += count
                held += len(self._unconfirmed[-1])
                if (
                    not read_ahead
                    or len(self._unconfirmed) == _MOST_UNCONFIRMED
                    or held > _MOST_UNCONFIRMED_BYTES
                ):
                    self._flush()
                    held, progress.count = 0, done
        except Exception:
            self._flush()  # The batches before a bad row are kept.
            raise
        self._flush()

    def _flush(self) -> None:
        waiting, self._unconfirmed = self._unconfirmed, deque()

        def attempt() -> None:
            for response in self._connection.exchange(
                self._graph, list(waiting), pb.ApplyStreamResponse
            ):
                waiting.popleft()
                self.totals = _plus(self.totals, response.result)

        if waiting:
            self._connection.retry(attempt)


def load(
    connection: Connection, graph: str, updates: Iterator[Update], progress: Progress
) -> BatchResult:
    requests = [pb.LoadRequest(graph=graph, id=uuid.uuid4().hex).SerializeToString()]
    while run := list(itertools.islice(updates, _LOAD_REQUEST_EDGES)):
        if any(update[2] for update in run):
            raise InvalidArgumentError("a load cannot delete an edge; use apply for updates")
        request = pb.LoadRequest()
        progress.count += _fill(request, run, progress.count)
        requests.append(request.SerializeToString())
    requests.append(pb.LoadRequest(last=True).SerializeToString())
    return _plus(BatchResult(), connection.upload(graph, requests, pb.LoadResponse).result)


def ignore(connection: Connection, graph: str, updates: list[pb.IgnoreUpdate]) -> None:
    def send(some: list[pb.IgnoreUpdate]) -> None:
        request = pb.ApplyRequest(graph=graph, batch=pb.Batch(id=uuid.uuid4().hex, ignores=some))
        connection.call(request, pb.ApplyResponse)

    try:
        return send(updates)
    except BicliqueError as error:
        # The last is from release 1.2.
        if not re.search("too large|larger than max|lift its limit|several batches", str(error)):
            raise
    step = _IGNORED_BYTES // max(one.ByteSize() + 8 for one in updates) or 1
    for done in range(0, len(updates), step):
        try:
            send(updates[done : done + step])
        except BicliqueError as error:
            add_note(error, f"The list went in parts, and its first {done} names were applied.")
            raise
    return None
