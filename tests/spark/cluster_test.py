"""The job on a real master and two workers, losing an executor or a worker while it searches."""

import contextlib
import os
import re
import signal
import socket
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

from graphs import BIN, ROOT, parse, parse_events

# The first search to start writes its results, reports its executor, and hangs.
WORKER = """#!/bin/bash
if mkdir "{folder}/first" 2>/dev/null; then
  "{bin}/biclique-worker" "$@"
  pid=$$
  until grep -qa CoarseGrainedExecutorBackend /proc/$pid/cmdline; do
    pid=$(awk '/^PPid/ {{ print $2 }}' /proc/$pid/status)
  done
  echo "executor $pid." >"{folder}/victim"
  while [[ -d /proc/$pid ]]; do sleep 0.1; done
  exit 1
fi
exec "{bin}/biclique-worker" "$@"
"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class ClusterTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def start(self, name, *command):
        """Starts a program that ends, with its children, when the test does."""
        settings = {
            "SPARK_LOCAL_IP": "127.0.0.1",
            "SPARK_LOCAL_DIRS": str(self.folder),
            "SPARK_MASTER_OPTS": "-Dspark.master.rest.enabled=false",
        }
        with (self.folder / name).open("w") as log:
            process = subprocess.Popen(
                list(map(str, command)),
                stdout=log,
                stderr=log,
                env=os.environ | settings,
                process_group=0,
            )

        def stop():
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()

        self.addCleanup(stop)
        return process

    def wait_for(self, name, pattern):
        path = self.folder / name
        for _ in range(3000):
            if found := path.exists() and re.search(pattern, path.read_text(), re.DOTALL):
                return found
            time.sleep(0.1)
        raise AssertionError(f"no {pattern} in {name}; the job said: {self.log('job')}")

    def log(self, name):
        return "".join(path.read_text()[-3000:] for path in self.folder.glob(name))

    def test_a_killed_executor_or_worker_changes_nothing(self):
        edges, worker, out = (self.folder / name for name in ["edges.tsv", "worker", "out"])
        edges.write_bytes(
            subprocess.check_output([BIN / "biclique", "generate", "--edges", "20000"])
        )
        worker.write_text(WORKER.format(folder=self.folder, bin=BIN))
        worker.chmod(0o755)

        port = free_port()
        master = f"spark://127.0.0.1:{port}"
        local = ["--host", "127.0.0.1", "--webui-port", 0]
        package = "org.apache.spark.deploy"
        self.start("master", "spark-class", f"{package}.master.Master", *local, "--port", port)
        self.wait_for("master", "ALIVE")
        workers = {}
        for name in ["one", "two"]:
            room = ["--cores", 1, "--memory", "1g", "--work-dir", self.folder / f"{name}.d"]
            workers[name] = self.start(
                name, "spark-class", f"{package}.worker.Worker", *local, *room, master
            )
        self.wait_for("master", "Registering worker.*Registering worker")

        settings = ["--conf=spark.ui.enabled=false", "--conf=spark.sql.shuffle.partitions=4"]
        submit = ["spark-submit", "--master", master, *settings, ROOT / "client/spark/bicliques.py"]
        submit += ["--worker", worker, "--tasks", 6, edges]
        job = self.start("job", *submit, out)
        os.kill(int(self.wait_for("victim", r"executor (\d+)\.")[1]), signal.SIGKILL)
        self.assertEqual(job.wait(600), 0, self.log("job"))
        self.wait_for("job", "Lost executor")

        expected = parse(
            subprocess.check_output(
                [BIN / "biclique", "list", "--file", edges, "--json"], text=True
            )
        )
        self.assertGreater(len(expected), 1000)
        self.assertEqual(parse("".join(part.read_text() for part in out.glob("part-*"))), expected)

        (self.folder / "first").rmdir()
        (self.folder / "victim").unlink()
        lines = edges.read_text().splitlines(keepends=True)
        batch, later, out = (self.folder / name for name in ["batch", "later.tsv", "changes"])
        batch.write_text("".join(f"-\t{line}" for line in lines[:300]))
        later.write_text("".join(lines[300:]))
        job = self.start("job", *submit, out, "--changes", batch)
        group = os.getpgid(int(self.wait_for("victim", r"executor (\d+)\.")[1]))
        self.assertIn(group, [process.pid for process in workers.values()])
        os.killpg(group, signal.SIGKILL)
        self.assertEqual(job.wait(600), 0, self.log("job"))
        after = parse(
            subprocess.check_output(
                [BIN / "biclique", "list", "--file", later, "--json"], text=True
            )
        )
        found = parse_events("".join(part.read_text() for part in out.glob("part-*")))
        self.assertEqual(sorted(group for _, group in found), sorted(set(expected) ^ set(after)))
