"""A rolling upgrade under load. BICLIQUE_OLD_BIN is the folder of an earlier release's programs."""

import os
import unittest
from pathlib import Path

import torture_test
from rig import BIN

OLD_BIN = os.environ.get("BICLIQUE_OLD_BIN")


@unittest.skipUnless(OLD_BIN, "there is no build of an earlier release; set BICLIQUE_OLD_BIN")
class UpgradeTest(torture_test.Torture):
    def linked_replica(self, number):
        replica = super().linked_replica(number)
        replica.programs = Path(OLD_BIN)
        return replica

    def hurt(self, fault, dice):
        if fault != "upgrade":
            return super().hurt(fault, dice)
        replica = next(one for one in self.replicas if one.programs != BIN)
        replica.stop()
        replica.programs = BIN
        replica.start()
        return None

    def test_the_history_is_the_models(self):
        self.endure(["pause", "upgrade", "wipe", "kill", "upgrade", "wipe", "upgrade", "wipe"])
