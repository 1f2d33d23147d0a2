"""The client for asyncio. It has the calls of `biclique.Client`, and runs each on a thread.

So the two share one implementation of the protocol. Cancelling a task ends its wait, but a call
that has begun goes on, and a write may still be applied.
"""

import asyncio
import functools
import itertools
import threading
from collections import deque
from collections.abc import AsyncIterator, Callable, Coroutine, Generator, Iterator
from concurrent.futures import Future, wait
from typing import Any, Concatenate, Generic, ParamSpec, TypeVar

from typing_extensions import Self

from biclique import client, frames, graph
from biclique.types import Change, Cursor, Group

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_Item = TypeVar("_Item")
_Owner = TypeVar("_Owner")


def _start(work: Callable[[], _Result]) -> Future[_Result]:
    """A watch may wait for ever. So a pool could run out, and would keep the program alive."""
    result: Future[_Result] = Future()
    result.set_running_or_notify_cancel()

    def run() -> None:
        try:
            result.set_result(work())
        except BaseException as error:
            result.set_exception(error)

    threading.Thread(target=run, name="biclique.aio", daemon=True).start()
    return result


async def _on_thread(work: Callable[[], _Result]) -> _Result:
    return await asyncio.wrap_future(_start(work))


class Stream(AsyncIterator[_Item], Generic[_Item]):
    """For `async for`. It begins at once. Await or enter it to see whether that has worked.

    A cancelled wait loses nothing: the next one gets that item.
    """

    _AT_ONCE = 1000

    def __init__(self, begin: Callable[[], Iterator[_Item]]) -> None:
        self._begun = _start(begin)
        self._items: Iterator[_Item] | None = None
        self._ready: deque[_Item] = deque()
        self._pending: Future[list[_Item]] | None = None
        self._closed = False

    def __await__(self) -> Generator[Any, None, Self]:
        return self.__aenter__().__await__()

    async def __aenter__(self) -> Self:
        if self._items is None:
            items = await asyncio.wrap_future(self._begun)
            self._items = iter(()) if self._closed else items
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.aclose()

    async def aclose(self) -> None:
        """Ends the iteration."""
        self._closed, self._items = True, iter(())

    async def __anext__(self) -> _Item:
        await self
        if not self._ready:
            pending = self._pending = self._pending or _start(self._reader())
            try:
                found = await asyncio.wrap_future(pending)
            except Exception:
                self._pending = None
                raise
            self._pending = None
            self._ready.extend(found)
        if self._closed or not self._ready:
            raise StopAsyncIteration
        return self._ready.popleft()

    def _reader(self) -> Callable[[], list[_Item]]:
        """It must not hold `self`, which would then never be collected while it waits."""
        return functools.partial(list, itertools.islice(self._items or (), self._AT_ONCE))


class Watch(Stream[Change]):
    """As `biclique.Watch`.

    It makes the objects for a change's groups on its thread, so that reading them does not block
    the loop. If you only pass the changes to `to_frame`, set `decodes` to False to save that work.
    """

    decodes = True
    #: Everything up to here has been yielded.
    cursor = Cursor(0)

    def __init__(self, begin: Callable[[], Iterator[Change]]) -> None:
        super().__init__(begin)
        self._held: list[list[Group]] = []

    async def __aenter__(self) -> Self:
        if self._items is None:
            await super().__aenter__()
            self.cursor = getattr(self._items, "cursor", self.cursor)
        return self

    async def __anext__(self) -> Change:
        change = await super().__anext__()
        self.cursor = change.cursor
        return change

    async def aclose(self) -> None:
        self.__del__()
        await super().aclose()

    def __del__(self) -> None:
        def close(begun: Future[Any]) -> None:
            if begun.exception() is None:
                begun.result().close()

        self._begun.add_done_callback(close)

    def _reader(self) -> Callable[[], list[Change]]:
        changes, decodes, held = self._items or iter(()), self.decodes, self._held

        def read() -> list[Change]:
            # Freeing many groups at once would block the loop, so this holds the last reference to
            # those of the two latest changes, and lets go of a few at a time.
            while len(held) > 1 and (held[0] or held.pop(0)):
                del held[0][-100:]
            found = list(itertools.islice(changes, 1))
            if decodes:
                held.extend([*one.added, *one.removed, *one.changed] for one in found)
            return found

        return read


def _call(
    call: Callable[Concatenate[_Owner, _Arguments], _Result],
) -> Callable[Concatenate[Any, _Arguments], Coroutine[Any, Any, _Result]]:
    async def method(self: Any, /, *args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        if starting := [one for one in getattr(self, "_starting", ()) if not one.done()]:
            await _on_thread(lambda: wait(starting))
        return await _on_thread(lambda: call(self._blocking, *args, **kwargs))

    return functools.update_wrapper(method, call)


def _wrapped(
    call: Callable[Concatenate[_Owner, _Arguments], _Item],
    wrap: Callable[[Callable[[], _Item]], _Result],
) -> Callable[Concatenate[Any, _Arguments], _Result]:
    def method(self: Any, /, *args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        result = wrap(lambda: call(self._blocking, *args, **kwargs))
        if isinstance(result, Watch):
            self._starting = [one for one in self._starting if not one.done()] + [result._begun]
        return result

    return functools.update_wrapper(method, call)


def _stream(
    call: Callable[Concatenate[_Owner, _Arguments], Iterator[_Item]],
) -> Callable[Concatenate[Any, _Arguments], Stream[_Item]]:
    return _wrapped(call, Stream)


class Graph:
    """As `biclique.Graph`. Await its calls, and read its streams with `async for`."""

    def __init__(self, blocking: graph.Graph) -> None:
        self._blocking = blocking
        self.name = blocking.name
        # Later calls wait for these watches to begin, so that none misses their writes.
        self._starting: list[Future[Any]] = []

    def __repr__(self) -> str:
        return repr(self._blocking)

    watch = _wrapped(graph.Graph.watch, Watch)
    bicliques = _stream(graph.Graph.bicliques)
    cliques = _stream(graph.Graph.cliques)
    diff = _stream(graph.Graph.diff)
    diff_edges = _stream(graph.Graph.diff_edges)
    edges = _stream(graph.Graph.edges)
    rules = _stream(graph.Graph.rules)
    apply = _call(graph.Graph.apply)
    load = _call(graph.Graph.load)
    count = _call(graph.Graph.count)
    maximum = _call(graph.Graph.maximum)
    cover = _call(graph.Graph.cover)
    rings = _call(graph.Graph.rings)
    ring = _call(graph.Graph.ring)
    ring_events = _call(graph.Graph.ring_events)
    ignore = _call(graph.Graph.ignore)
    ignored = _call(graph.Graph.ignored)
    core = _call(graph.Graph.core)
    core_numbers = _call(graph.Graph.core_numbers)
    info = _call(graph.Graph.info)
    positions = _call(graph.Graph.positions)
    stats = _call(graph.Graph.stats)
    verify = _call(graph.Graph.verify)
    alter = _call(graph.Graph.alter)
    drop = _call(graph.Graph.drop)


async def _graph(find: Callable[[], graph.Graph]) -> Graph:
    return Graph(await _on_thread(find))


class Client:
    """As `biclique.Client`. It takes its arguments, or a client such as that of `local()`."""

    def __init__(self, address: Any = None, **options: Any) -> None:
        self._owns = not isinstance(address, client.Client)
        self._blocking = client.Client(address, **options) if self._owns else address

    async def close(self) -> None:
        if self._owns:
            await _on_thread(self._blocking.close)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    create = _wrapped(client.Client.create, _graph)
    graph = _wrapped(client.Client.graph, _graph)
    graphs = _call(client.Client.graphs)
    backup = _call(client.Client.backup)


async def to_frame(found: Any, *args: Any, **options: Any) -> Any:
    """As `biclique.to_frame`, on a thread. It also takes a stream that has not been read."""
    if isinstance(found, Stream):
        found = (await found)._items
    return await _on_thread(lambda: frames.to_frame(found, *args, **options))
