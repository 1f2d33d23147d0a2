"""Runs a throw-away Kafka broker, whose data goes when it stops."""

import argparse
import contextlib
import os
import signal
import socket
import struct
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from pathlib import Path

START_SECONDS = 180


class BrokerError(Exception):
    """A broker that did not start."""


def free_address() -> str:
    """On loopback, and below the ports that the system gives to outgoing connections."""
    while True:
        port = 10_000 + int.from_bytes(os.urandom(2)) % 20_000
        with socket.socket() as probe, contextlib.suppress(OSError):
            probe.bind(("127.0.0.1", port))
            return f"127.0.0.1:{port}"


class Broker:
    """One KRaft node, which is a controller too. It keeps its address and data when restarted."""

    def __init__(self, folder: Path, address: str, settings: Mapping[str, object]) -> None:
        self.address = address
        self._log = folder / "log"
        self._settings = folder / "server.properties"
        self._process: subprocess.Popen[bytes] | None = None
        folder.mkdir()
        lines = {**settings, "log.dirs": folder / "data"}.items()
        self._settings.write_text("".join(f"{key}={value}\n" for key, value in lines))
        cluster = ("--cluster-id", "bicliqued-throw-away-A")
        if self._java("kafka.tools.StorageTool", "format", *cluster, "-c", self._settings).wait():
            raise BrokerError(self._log.read_text())

    def _java(self, *arguments: str | Path) -> subprocess.Popen[bytes]:
        flags = ["-Xmx512m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-XX:-UsePerfData"]
        flags += ["-Dorg.slf4j.simpleLogger.defaultLogLevel=error"]
        with self._log.open("a") as log:
            return subprocess.Popen(
                ["java", *flags, "-cp", os.environ["BICLIQUE_KAFKA"] + "/*", *arguments],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )

    def launch(self) -> None:
        self._process = self._java("kafka.Kafka", self._settings)

    def is_running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def _answers(self) -> bool:
        host, _, port = self.address.rpartition(":")
        api_versions = struct.pack(">ihhih", 10, 18, 0, 1, 0)
        try:
            with socket.create_connection((host.strip("[]"), int(port)), timeout=1) as connection:
                connection.sendall(api_versions)
                return bool(connection.recv(4))
        except OSError:
            return False

    def await_ready(self) -> None:
        give_up = time.monotonic() + START_SECONDS
        while not self._answers():
            if not self.is_running() or time.monotonic() > give_up:
                raise BrokerError(f"Kafka did not start:\n{self._log.read_text()[:2000]}")
            time.sleep(0.1)

    def start(self) -> None:
        self.launch()
        self.await_ready()

    def kill(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.wait()


@contextlib.contextmanager
def cluster(
    addresses: list[str],
    secure_address: str = "",
    settings: Mapping[str, object] | None = None,
    proxied: Mapping[str, str] | None = None,
) -> Iterator[list[Broker]]:
    """Yields running brokers, numbered from 0. `secure_address` adds a listener named SASL_SSL.

    Each address in `proxied` adds a listener too, which sends clients to that proxy's address.
    """
    hidden = {f"PROXIED{i}": pair for i, pair in enumerate((proxied or {}).items())}
    controllers = [free_address() for _ in addresses]
    copies = min(len(addresses), 3)
    common = {
        "process.roles": "broker,controller",
        "controller.listener.names": "CONTROLLER",
        "listener.security.protocol.map": "CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT,"
        "SASL_SSL:SASL_SSL" + "".join(f",{name}:PLAINTEXT" for name in hidden),
        "controller.quorum.voters": ",".join(f"{i}@{one}" for i, one in enumerate(controllers)),
        "offsets.topic.num.partitions": 1,
        "offsets.topic.replication.factor": copies,
        "transaction.state.log.num.partitions": 1,
        "transaction.state.log.replication.factor": copies,
        "transaction.state.log.min.isr": min(copies, 2),
        "group.initial.rebalance.delay.ms": 0,
        "broker.heartbeat.interval.ms": 500,
        "broker.session.timeout.ms": 4000,
        "log.cleaner.dedupe.buffer.size": 16 << 20,
        **(settings or {}),
    }
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="biclique-kafka-")))
        brokers = []
        for number, address in enumerate(addresses):
            public = f"PLAINTEXT://{address}" + (secure_address and f",SASL_SSL://{secure_address}")
            own = {
                "node.id": number,
                "listeners": f"{public},CONTROLLER://{controllers[number]}"
                + "".join(f",{name}://{real}" for name, (real, _) in hidden.items()),
                "advertised.listeners": public
                + "".join(f",{name}://{proxy}" for name, (_, proxy) in hidden.items()),
            }
            brokers.append(Broker(folder / str(number), address, common | own))
            stack.callback(brokers[-1].kill)
        for broker in brokers:
            broker.launch()
        for broker in brokers:
            broker.await_ready()
        yield brokers


def main() -> int:
    parser = argparse.ArgumentParser(prog="./dev kafka", description=__doc__)
    parser.add_argument("--listen", default="127.0.0.1:9092", metavar="HOST:PORT")
    host, _, port = parser.parse_args().listen.rpartition(":")
    if not host or not port.isdecimal() or int(port) > 65535:
        parser.error("--listen takes HOST:PORT, such as 127.0.0.1:9092")
    for number in (signal.SIGTERM, signal.SIGHUP, signal.SIGINT):
        signal.signal(number, signal.default_int_handler)
    try:
        family = socket.AF_INET6 if host.startswith("[") else socket.AF_INET
        with socket.create_server((host.strip("[]"), int(port)), family=family) as trial:
            address = f"{host}:{trial.getsockname()[1]}"
        with cluster([address]) as (broker,):
            print(f"Kafka is ready on {address}", flush=True)
            while broker.is_running():
                time.sleep(0.5)
            raise BrokerError("Kafka has stopped")
    except (BrokerError, OSError) as error:
        print(f"dev: cannot run Kafka on {host}:{port}: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 0


if __name__ == "__main__":
    sys.exit(main())
