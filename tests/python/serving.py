"""A real daemon for the tests."""

import os
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


class DaemonTest(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.programs = Path(os.environ["BICLIQUE_BIN"])
        self.address = "127.0.0.1:0"

    def start(self, *flags: str | Path) -> None:
        """On the same port and data each time."""
        ready = self.folder / "address"
        ready.unlink(missing_ok=True)
        settings = [
            "--data-dir",
            str(self.folder / "data"),
            "--listen",
            self.address,
            "--log-level",
            "error",
        ]
        self.daemon = subprocess.Popen(
            [self.programs / "bicliqued", *settings, "--address-file", ready, *flags]
        )
        self.addCleanup(self.kill)
        while not ready.exists():
            self.assertIsNone(self.daemon.poll())
            time.sleep(0.01)
        self.address = ready.read_text().strip()

    def kill(self) -> None:
        self.daemon.kill()
        self.daemon.wait()
