"""One data folder passes between the builds with old and with current libraries."""

import itertools
import os
import subprocess
import unittest
from pathlib import Path

from serving import DaemonTest

SYSTEM_BIN = os.environ.get("BICLIQUE_SYSTEM_BIN")


@unittest.skipUnless(SYSTEM_BIN, "there is no build with the system's libraries")
class FoldersTest(DaemonTest):
    def command(self, *words, text=None):
        command = [self.programs / "biclique", *words]
        variables = os.environ | {"BICLIQUE_SERVER": self.address}
        done = subprocess.run(command, input=text, env=variables, capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stderr)
        return done.stdout

    def contents(self):
        history = ("watch", "g", "--after", "0", "--until", str(self.revision))
        calls = [("export", "g"), ("list", "g"), history]
        return [sorted(self.command(*words, "--json").splitlines()) for words in calls]

    def pass_between(self, builds):
        """Each build takes over twice: after a kill, which leaves a log, and after a stop."""
        known, self.revision = None, 0
        for turn, self.programs in zip(range(5), itertools.cycle(builds)):
            self.start("--snapshot-every", "3")
            if known is None:
                self.command("create", "g", "--track", "bicliques,cores", "--min-right", "2")
            else:
                self.assertEqual(self.contents(), known)
                self.command("verify", "g")
            edges = self.command("generate", "--edges", "1000", "--seed", str(turn))
            self.command("apply", "g", "-", "--batch-size", "250", text=edges)
            self.revision += 4
            known = self.contents()
            self.assertGreater(len(known[1]), 100)
            backup = self.folder / "data/backups" / str(turn)
            self.command("backup", backup.name)
            for build in builds:
                check = [build / "bicliqued", "--check-backup", backup, "--log-level", "warn"]
                subprocess.run(check, check=True)
            self.daemon.kill() if turn < 2 else self.daemon.terminate()
            self.daemon.wait()
        self.assertLessEqual({".sst", ".blob"}, {f.suffix for f in self.folder.glob("data/db/*")})

    def test_each_build_opens_what_the_other_wrote(self):
        self.pass_between([self.programs, Path(SYSTEM_BIN)])
