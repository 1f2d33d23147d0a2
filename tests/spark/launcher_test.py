"""The command biclique-spark, with a stand-in for spark-submit."""

import os
import signal
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from graphs import BIN

# Prints the job's first file, and takes a moment to end after a signal, as Spark does.
STAND_IN = f"""#!{sys.executable}
import signal, sys, time
signal.pthread_sigmask(signal.SIG_BLOCK, ends := [signal.SIGINT, signal.SIGTERM])
print(sys.argv[sys.argv.index("--worker") + 2], flush=True)
signal.sigwait(ends)
time.sleep(0.5)
sys.exit(7)
"""


class LauncherTest(unittest.TestCase):
    def start(self, *flags):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        (folder / "edges").write_text("ann\ttea;jam\n")
        (folder / "spark-submit").write_text(STAND_IN)
        (folder / "spark-submit").chmod(0o755)
        job = subprocess.Popen(
            [sys.executable, "-m", "biclique_spark", folder / "edges", folder / "out", *flags],
            env=os.environ | {"PATH": f"{folder}:{BIN}"},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            process_group=0,
        )
        return self.enterContext(job)

    def test_a_signal_lets_spark_end_and_leaves_no_copy(self):
        for send, number in ((os.killpg, signal.SIGINT), (os.kill, signal.SIGTERM)):
            job = self.start("--split", ";")
            copy = Path(job.stdout.readline().strip())
            edges = copy.read_text().splitlines()
            send(job.pid, number)
            self.assertEqual((job.wait(), len(edges)), (7, 2))
            self.assertFalse(copy.exists())

    def test_a_signal_between_two_programs_ends_the_command(self):
        for number in (signal.SIGINT, signal.SIGTERM):
            script = (
                "import signal; from biclique_spark.__main__ import run; "
                f"run(['true']); signal.raise_signal({number.value})"
            )
            self.assertEqual(subprocess.call([sys.executable, "-c", script]), 128 + number)

    def test_a_flag_without_its_value_is_refused(self):
        for flags in (["--changes"], ["--changes", ""]):
            self.assertIn("--changes needs a value", self.start(*flags).communicate()[1])
