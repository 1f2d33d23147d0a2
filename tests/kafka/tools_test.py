"""`./dev kafka` and the benchmark that needs a broker."""

import subprocess
import sys
import unittest
from pathlib import Path

from confluent_kafka.admin import AdminClient

from broker import free_address
from rig import BIN


class ToolsTest(unittest.TestCase):
    def test_a_broker_runs_until_it_is_stopped(self):
        address = free_address()
        command = [Path(__file__).parents[2] / "dev", "kafka", "--listen", address]
        broker = self.enterContext(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        self.addCleanup(broker.terminate)
        self.assertIn("ready", broker.stdout.readline())
        admin = AdminClient({"bootstrap.servers": address, "log_level": 0})
        self.assertEqual(len(admin.list_topics(timeout=30).brokers), 1)
        second = subprocess.run(command, capture_output=True, text=True, timeout=60)
        self.assertIn("already in use", second.stderr)
        broker.terminate()
        self.assertEqual(broker.wait(30), 0)

    def test_the_benchmark_runs(self):
        flags = ["--suite", "kafka", "--edges", "1000", "--runs", "1", "--only", "dense"]
        command = [sys.executable, "-m", "bench", "--bin", BIN, *flags]
        run = subprocess.run(command, capture_output=True, text=True)
        self.assertEqual(run.returncode, 0, run.stderr)
        self.assertIn("| `dense` |", run.stdout)
