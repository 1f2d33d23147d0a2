"""The private daemon."""

import contextlib
import io
import os
import re
import subprocess
import sys
import time
import types
import unittest.mock

import biclique
from biclique import _progress
from serving import DaemonTest


class LocalTest(DaemonTest):
    def setUp(self):
        super().setUp()
        path = f"{self.programs}:{os.environ['PATH']}"
        self.enterContext(unittest.mock.patch.dict(os.environ, PATH=path))

    def test_a_folder_keeps_the_data_and_others_are_kept_out(self):
        with biclique.local(self.folder / "data") as client:
            graph = client.create("g")
            graph.apply([("ann", "tea")])
            address = re.search(r"at (.*)>", repr(graph))[1]
            self.assertRaises(biclique.AccessError, biclique.Client(address).graphs)
            self.assertRaisesRegex(
                biclique.UnavailableError, "did not start", biclique.local, self.folder / "data"
            )
        self.assertEqual((self.folder / "data").stat().st_mode & 0o077, 0)
        with biclique.local(self.folder / "data") as client:
            self.assertEqual(list(client.graph("g").edges()), [("ann", "tea")])

    def test_it_outlives_its_thread_but_not_a_killed_process(self):
        script = (
            "import biclique, concurrent.futures as c, os, threading, time\n"
            "with c.ThreadPoolExecutor(1) as pool:\n"
            "    client = pool.submit(biclique.local).result()\n"
            "    thread = pool.submit(threading.get_native_id).result()\n"
            "while os.path.exists(f'/proc/self/task/{thread}'): pass\n"
            "print(client.create('g'), flush=True); time.sleep(300)"
        )
        variables = os.environ | {"TMPDIR": str(self.folder)}
        with subprocess.Popen(
            [sys.executable, "-c", script], stdout=subprocess.PIPE, env=variables, text=True
        ) as owner:
            line = owner.stdout.readline()
            had = list(self.folder.iterdir())
            owner.kill()
        self.assertEqual(len(had), 1)
        give_up = time.monotonic() + 30
        while had[0].exists() and time.monotonic() < give_up:
            time.sleep(0.05)
        self.assertFalse(had[0].exists())
        self.assertRaises(
            biclique.UnavailableError, biclique.Client(re.search(r"at (.*)>", line)[1]).graphs
        )

    def test_a_notebook_sees_progress(self):
        shell = types.SimpleNamespace(get_ipython=lambda: types.SimpleNamespace(kernel=None))

        def slowly():
            yield "ann", "tea"
            while "1 updates" not in shown.getvalue():
                time.sleep(0.01)

        with (
            biclique.local() as client,
            unittest.mock.patch.dict(sys.modules, IPython=shell),
            unittest.mock.patch.object(_progress, "_INTERVAL", 0.01),
            contextlib.redirect_stdout(io.StringIO()) as shown,
        ):
            client.create("g").apply(slowly(), batch_size=1)
        self.assertIn("applying: 1 updates", shown.getvalue())
