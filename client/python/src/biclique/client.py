"""The entry point."""

import os
from collections.abc import Iterable

from typing_extensions import Self, Unpack

from biclique import _wire
from biclique._connection import Connection, File, load_tls, load_token, split_addresses
from biclique.errors import AlreadyExistsError, InvalidArgumentError
from biclique.graph import Graph
from biclique.types import GraphInfo, Kind, Options
from biclique.v1 import biclique_pb2 as pb


class Client:
    """A connection to one daemon, or to whichever of several replicas answers. Thread-safe.

    What is not given comes from the variables that the `biclique` command reads, such as
    BICLIQUE_SERVER and BICLIQUE_TOKEN. `timeout` bounds each call but a watch, in seconds.
    `retry_for` is how long to wait for a daemon that has been reached and goes away.
    """

    def __init__(
        self,
        address: str | Iterable[str] | None = None,
        *,
        token: str | None = None,
        tls: bool = False,
        tls_ca: File = None,
        tls_cert: File = None,
        tls_key: File = None,
        tls_server_name: str | None = None,
        allow_insecure: bool = False,
        timeout: float | None = None,
        retry_for: float = 60,
    ) -> None:
        if not isinstance(address, str | None):
            address = ",".join(address)
        address = address or os.environ.get("BICLIQUE_SERVER") or "127.0.0.1:7411"
        for one in split_addresses(address):
            if not one.rpartition(":")[2].isdigit() or ":" not in one:
                raise InvalidArgumentError(
                    f"the address {one!r} is not HOST:PORT, such as 127.0.0.1:7411"
                )
        credentials = load_tls(tls or bool(tls_server_name), tls_ca, tls_cert, tls_key)
        token = load_token(token, address, protected=allow_insecure or credentials is not None)
        self._connection = Connection(
            address, credentials, tls_server_name, token, timeout, retry_for
        )

    def close(self) -> None:
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def create(
        self,
        name: str,
        *,
        kind: Kind = "bipartite",
        window: _wire.Duration | None = None,
        exist_ok: bool = False,
        **options: Unpack[Options],
    ) -> Graph:
        """Creates an empty graph. With `exist_ok`, one of that name is returned as it is."""
        if kind not in ("bipartite", "general"):
            raise InvalidArgumentError(f"unknown kind {kind!r}; use 'bipartite' or 'general'")
        message = _wire.options(options)
        message.kind = pb.GRAPH_KIND_GENERAL if kind == "general" else pb.GRAPH_KIND_BIPARTITE
        if window is not None:
            message.window_seconds = _wire.window_seconds(window)
        self.graphs()  # Waits for the daemon, as the request itself is sent only once.
        try:
            response = self._connection.call_once(
                pb.CreateGraphRequest(graph=name, options=message),
                pb.CreateGraphResponse,
            )
        except AlreadyExistsError:
            if exist_ok:
                return self.graph(name)
            raise
        self._connection.forget(name)
        return Graph(self._connection, response.info)

    def graph(self, name: str) -> Graph:
        """A graph that exists."""
        response = self._connection.call(
            pb.DescribeGraphRequest(graph=name), pb.DescribeGraphResponse
        )
        return Graph(self._connection, response.info)

    def graphs(self) -> list[GraphInfo]:
        response = self._connection.call(pb.ListGraphsRequest(), pb.ListGraphsResponse)
        return [_wire.info(info) for info in response.graphs]

    def backup(self, name: str = "") -> str:
        """Has the daemon copy all graphs into its backup folder, and returns the copy's path."""
        self.graphs()
        return self._connection.call_once(pb.BackupRequest(name=name), pb.BackupResponse).path
