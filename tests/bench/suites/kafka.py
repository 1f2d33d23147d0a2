"""A stream from a topic and through a replica, against a single daemon; and a failover."""

import contextlib
import json
import subprocess
import time
import uuid
from collections.abc import Iterator
from pathlib import Path

from bench import report
from bench.compare import Contender, race
from bench.context import BATCH_SIZE, BICLIQUES_ONLY, Context, Row, Suite
from bench.process import Argument, BenchError, Fields, started
from bench.serving import GRAPH, serving
from broker import cluster, free_address

PARTITIONS = 3


def feed(context: Context, flags: tuple[Argument, ...], *command: Argument) -> Fields:
    """Runs a command that writes, on a new daemon with these flags."""
    with serving(context, flags=flags) as (_, address):
        graph = (GRAPH, "--server", address)
        context.biclique("create", *graph, *BICLIQUES_ONLY)
        fields = context.biclique(command[0], *graph, *command[1:], "--batch-size", BATCH_SIZE)
        return context.biclique("stats", *graph) | {"seconds": fields["total_seconds"]}


def new_log(brokers: str) -> tuple[Argument, ...]:
    return "--log-brokers", brokers, "--log-topic", uuid.uuid4().hex


@contextlib.contextmanager
def one_broker() -> Iterator[str]:
    with cluster([free_address()], settings={"num.partitions": PARTITIONS}) as (broker,):
        yield broker.address


def fail_over(context: Context, brokers: str) -> Fields:
    """Kills the replica of a writer that waits for each batch, and times the next one."""
    log = new_log(brokers)
    with (
        serving(context, flags=log) as (victim, first),
        serving(context, flags=log) as (_, second),
    ):
        context.biclique("create", GRAPH, "--server", first)
        writer = (context.programs / "bench_failover", f"{first},{second}", GRAPH)
        with subprocess.Popen(writer, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
            assert process.stdin is not None
            assert process.stdout is not None
            process.stdout.readline()
            start = time.perf_counter()
            victim.kill()
            process.stdin.close()
            answer = process.stdout.readline()
            seconds = time.perf_counter() - start
    if not answer:
        raise BenchError("the writer did not fail over")
    return {"revision": json.loads(answer)["revision"], "seconds": seconds}


def measure(context: Context, stream: Path) -> Row:
    with one_broker() as brokers:
        with started("kcat", "-P", "-b", brokers, "-t", "edges", "-l", stream) as producer:
            producer.wait(context.timeout)
        consume = ("consume", "--brokers", brokers, "--topic", "edges", "--until-end")
        file = Contender("apply", lambda: feed(context, (), "apply", stream))
        topic = Contender("consume", lambda: feed(context, (), *consume))
        replica = Contender("a replica", lambda: feed(context, new_log(brokers), "apply", stream))
        race([file, topic, replica], context.runs, ["edges", "bicliques"])
        failover = Contender("a failover", lambda: fail_over(context, brokers))
        race([failover], context.runs, ["revision"])
    return {
        "from a file": report.seconds(file),
        "from a topic": report.seconds(topic),
        "topic's share of the rate": report.ratio(file, topic),
        "through a replica": report.seconds(replica),
        "replica's share of the rate": report.ratio(file, replica),
        "failover": report.seconds(failover),
    }


SUITE = Suite(
    title="Kafka",
    method=f"Whole commands, in synced batches of {BATCH_SIZE}, with one broker on the same "
    f"machine: `apply` to a single daemon, `consume --until-end` of {PARTITIONS} partitions, and "
    "`apply` to a replica. A failover runs from the kill of a C++ client's replica to its next "
    "acknowledged write.",
    measure=measure,
    by_default=False,
)
