"""The channels to a daemon or its replicas, and the policy for trying again."""

import ipaddress
import os
import queue
import threading
import time
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import grpc
from google.protobuf.message import Message

from biclique.errors import (
    BicliqueError,
    InvalidArgumentError,
    ShedError,
    UnavailableError,
    translate,
)

Response = TypeVar("Response", bound=Message)
Result = TypeVar("Result")
File = str | os.PathLike[str] | None

_SERVICE = "/biclique.v1.BicliqueService/"
# The call that is too large is among those that are shed, and must not come back for long.
_MOST_TIMES_SHED = 3


def _is_set(variable: str) -> bool:
    return os.environ.get(variable, "") not in ("", "0", "false")


def _read(path: File, variable: str) -> bytes | None:
    chosen = path or os.environ.get(variable)
    return Path(chosen).read_bytes() if chosen else None


def split_addresses(text: str) -> list[str]:
    return [address.strip() for address in text.split(",")]


def is_loopback(address: str) -> bool:
    host = address.rpartition(":")[0].strip("[]")
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def load_tls(tls: bool, ca: File, cert: File, key: File) -> grpc.ChannelCredentials | None:
    authority = _read(ca, "BICLIQUE_TLS_CA")
    chain, private = _read(cert, "BICLIQUE_TLS_CERT"), _read(key, "BICLIQUE_TLS_KEY")
    if (chain is None) != (private is None):
        raise InvalidArgumentError("mutual TLS needs both tls_cert and tls_key")
    wanted = (
        tls or authority or chain or _is_set("BICLIQUE_TLS") or _is_set("BICLIQUE_TLS_SERVER_NAME")
    )
    return grpc.ssl_channel_credentials(authority, private, chain) if wanted else None


def load_token(token: str | None, address: str, protected: bool) -> str:
    token = (
        token
        or os.environ.get("BICLIQUE_TOKEN")
        or (_read(None, "BICLIQUE_TOKEN_FILE") or b"").decode()
    )
    token = token.strip()
    if not all("!" <= character <= "~" for character in token):
        raise InvalidArgumentError(
            "a token is one word of printable ASCII; give it without its role"
        )
    nearby = all(map(is_loopback, split_addresses(address)))
    if token and not (protected or nearby or _is_set("BICLIQUE_ALLOW_INSECURE")):
        raise InvalidArgumentError(
            f"the token would go to {address} unencrypted; pass tls=True or tls_ca, or "
            "allow_insecure=True if the network encrypts it"
        )
    return token


def _path_of(response: type[Message]) -> str:
    """Each call of the API is named as its response is."""
    return _SERVICE + response.__name__.removesuffix("Response")


def _revision_in(response: Any) -> int:
    if events := getattr(response, "events", None):
        response = events[-1]
    inner = getattr(response, "result", None) or getattr(response, "info", None) or response
    return int(getattr(inner, "revision", 0))


@dataclass(frozen=True, slots=True)
class _Route:
    """Where one attempt goes, and what it carries."""

    graph: str
    index: int
    channel: grpc.Channel
    metadata: tuple[tuple[str, str], ...]


class Connection:
    """Calls go to one address until that fails."""

    def __init__(
        self,
        address: str,
        tls: grpc.ChannelCredentials | None,
        server_name: str | None,
        token: str,
        timeout: float | None,
        retry_for: float,
    ) -> None:
        options: list[tuple[str, int | str]] = [
            ("grpc.enable_http_proxy", 0),
            ("grpc.use_local_subchannel_pool", 1),
            ("grpc.initial_reconnect_backoff_ms", 100),
            ("grpc.max_reconnect_backoff_ms", 500),
            ("grpc.http2.max_pings_without_data", 0),
            # A daemon may come back under another address, and nothing may answer at the old one.
            ("grpc.dns_min_time_between_resolutions_ms", 500),
        ]
        addresses = split_addresses(address)
        if len(addresses) == 1:
            options += [
                ("grpc.keepalive_time_ms", 6 * 60 * 1000),
                ("grpc.min_reconnect_backoff_ms", 5000),  # How long one attempt may take.
            ]
        else:  # There are others to turn to, so one that stops answering is given up soon.
            options += [
                ("grpc.keepalive_time_ms", 1000),
                ("grpc.keepalive_timeout_ms", 2000),
                ("grpc.http2.ping_timeout_ms", 2000),
                ("grpc.min_reconnect_backoff_ms", 2000),
            ]
        if server_name := server_name or os.environ.get("BICLIQUE_TLS_SERVER_NAME"):
            options.append(("grpc.ssl_target_name_override", server_name))
        self.address = address
        self.timeout = timeout
        self._retry_for = retry_for
        self._metadata = (("authorization", f"Bearer {token}"),) if token else ()
        self._channels = [
            grpc.secure_channel(one, tls, options) if tls else grpc.insecure_channel(one, options)
            for one in addresses
        ]
        self._current = 0
        self._reached = False
        self._lock = threading.Lock()
        self._seen: dict[str, int] = {}  # No replica may answer below these revisions.

    def close(self) -> None:
        self._reached = False
        for channel in self._channels:
            channel.close()

    def forget(self, graph: str) -> None:
        """The revisions of this name start anew."""
        self._seen.pop(graph, None)

    def retry(self, attempt: Callable[[], Result]) -> Result:
        """Repeats `attempt` while a daemon that has once been reached is unavailable.

        The time for that counts from the first failure.
        """
        patience = min(self._retry_for, self.timeout or self._retry_for)
        give_up = None
        times_shed = 0
        untried = len(self._channels) - 1
        while True:
            try:
                return attempt()
            except UnavailableError as error:
                times_shed += isinstance(error, ShedError)
                give_up = give_up or time.monotonic() + patience
                if untried:
                    untried -= 1
                    continue
                if (
                    not self._reached
                    or time.monotonic() >= give_up
                    or times_shed >= _MOST_TIMES_SHED
                ):
                    raise
            time.sleep(0.05)

    def call_once(self, request: Message, response: type[Response]) -> Response:
        route = self._route(getattr(request, "graph", ""))
        stub: grpc.UnaryUnaryMultiCallable[bytes, bytes] = route.channel.unary_unary(
            _path_of(response)
        )
        return self._answer(
            route, lambda: stub(request.SerializeToString(), self.timeout, route.metadata), response
        )

    def call(self, request: Message, response: type[Response]) -> Response:
        """For a request that is safe to repeat."""
        return self.retry(lambda: self.call_once(request, response))

    def upload(self, graph: str, requests: list[bytes], response: type[Response]) -> Response:
        def attempt() -> Response:
            route = self._route(graph)
            stub: grpc.StreamUnaryMultiCallable[bytes, bytes] = route.channel.stream_unary(
                _path_of(response)
            )
            return self._answer(
                route, lambda: stub(iter(requests), self.timeout, route.metadata), response
            )

        return self.retry(attempt)

    def exchange(
        self, graph: str, requests: list[bytes], response: type[Response]
    ) -> Iterator[Response]:
        """One attempt that sends all the requests without waiting for their responses."""
        route = self._route(graph)
        stub: grpc.StreamStreamMultiCallable[bytes, bytes] = route.channel.stream_stream(
            _path_of(response)
        )
        call = stub(iter(requests), self.timeout and self.timeout * len(requests), route.metadata)
        try:
            yield from self._responses(route, call, response)
        finally:
            call.cancel()

    def open(
        self, request: Message, response: type[Response], timeout: float | None
    ) -> tuple[Iterator[Response], Callable[[], object]]:
        """The responses of one attempt, and a function that ends it from any thread."""
        route = self._route(getattr(request, "graph", ""))
        stub: grpc.UnaryStreamMultiCallable[bytes, bytes] = route.channel.unary_stream(
            _path_of(response)
        )
        call = stub(request.SerializeToString(), timeout, route.metadata)
        return self._responses(route, call, response), call.cancel

    def converse(
        self, method: str, request: Message, response: type[Response]
    ) -> tuple[Iterator[Response], Callable[[], object], Callable[[], object]]:
        """As `open`, for a stream in both directions. The last function sends an empty message."""
        route = self._route(getattr(request, "graph", ""))
        stub: grpc.StreamStreamMultiCallable[bytes, bytes] = route.channel.stream_stream(
            _SERVICE + method
        )
        waiting: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        waiting.put(request.SerializeToString())
        call: Any = stub(iter(waiting.get, None), None, route.metadata)
        call.add_done_callback(lambda _: waiting.put(None))
        return self._responses(route, call, response), call.cancel, lambda: waiting.put(b"")

    def stream(self, request: Message, response: type[Response]) -> Generator[Response, None, None]:
        """Retries only until the first response has come."""

        def start() -> tuple[Response | None, Iterator[Response], Callable[[], object]]:
            responses, cancel = self.open(request, response, self.timeout)
            return next(responses, None), responses, cancel

        first, rest, cancel = self.retry(start)
        try:
            if first is not None:
                yield first
            yield from rest
        finally:
            cancel()

    def collect(self, request: Message, response: type[Response]) -> list[Response]:
        """A whole stream, which starts again if it breaks."""
        return self.retry(lambda: list(self.stream(request, response)))

    def _route(self, graph: str) -> _Route:
        index, seen = self._current, self._seen.get(graph)
        floor = (("biclique-at-least", str(seen)),) if seen else ()
        return _Route(graph, index, self._channels[index], self._metadata + floor)

    def _responses(
        self, route: _Route, call: Iterator[bytes], response: type[Response]
    ) -> Iterator[Response]:
        try:
            for message in call:
                yield self._take(route, response.FromString(message))
        except grpc.RpcError as error:
            raise self._translate(route, error) from None

    def _answer(
        self, route: _Route, send: Callable[[], bytes], response: type[Response]
    ) -> Response:
        try:
            message = send()
        except grpc.RpcError as error:
            raise self._translate(route, error) from None
        return self._take(route, response.FromString(message))

    def _take(self, route: _Route, response: Response) -> Response:
        self._reached = True
        with self._lock:
            self._seen[route.graph] = max(self._seen.get(route.graph, 0), _revision_in(response))
        return response

    def _translate(self, route: _Route, error: grpc.RpcError) -> BicliqueError:
        translated = translate(error, self.address)
        if not isinstance(translated, UnavailableError):
            self._reached = True
        elif self._current == route.index:
            self._current = (route.index + 1) % len(self._channels)
        return translated
