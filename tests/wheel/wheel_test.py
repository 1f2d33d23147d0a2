"""The wheel that carries the programs, outside the checkout and on the oldest that it allows."""

import os
import re
import subprocess
import sys
import tempfile
import time
import unittest
import zipfile
from pathlib import Path

from broker import free_address
from docs_test import blocks

WHEEL = Path(os.environ["BICLIQUE_WHEEL"])
CONDA = Path(os.environ["BICLIQUE_CONDA"])
# What every Linux that the wheel's tag admits has.
SYSTEM = r"(libc|libm|libdl|libpthread|librt|libresolv|libz|libatomic)\.so"

OLD_PYTHON_CHECKS = """
import biclique
with biclique.local() as client:
    graph = client.create("g", window=86400 * 365 * 100)
    graph.apply([("a", "b", "2024-03-01T12:00:00.5Z"), ("a", "c", "2024-03-01T13:00:00+0100")])
    print(sorted(edge[2] for edge in graph.edges()))
    try:
        graph.apply([("x", "y", 1709294400), ("", "z", 1709294400)], batch_size=1)
    except biclique.InvalidArgumentError as error:
        print(error)
"""


class WheelTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.variables = os.environ | {"PATH": f"{cls.folder}/env/bin:/usr/bin:/bin"}
        del cls.variables["PYTHONPATH"]
        with zipfile.ZipFile(WHEEL) as wheel:
            (metadata,) = (name for name in wheel.namelist() if name.endswith("/METADATA"))
            needs = re.findall(r"Requires-Dist: ([\w-]+)>=([\d.]+)", wheel.read(metadata).decode())
        cls.oldest = dict(needs)
        cls.run_outside(os.environ["BICLIQUE_OLDEST_PYTHON"], "-m", "venv", "env")
        cls.run_outside("pip", "install", "--quiet", WHEEL, *map("==".join, needs))
        (cls.site,) = cls.folder.glob("env/lib/python3.10/site-packages")
        cls.programs = sorted(cls.site.glob("*.scripts/*"))

    @classmethod
    def run_outside(cls, *command, **variables):
        done = subprocess.run(
            command, cwd=cls.folder, env=cls.variables | variables, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    def test_auditwheel_agrees_with_the_tag(self):
        self.assertRegex(WHEEL.name, r"-py3-none-manylinux_2_28_\w+\.whl$")
        report = " ".join(
            self.run_outside(sys.executable, "-m", "auditwheel", "show", WHEEL).split()
        )
        glibc = re.search(
            r'consistent with the following platform tag: "manylinux_2_(\d+)_', report
        )
        self.assertIsNotNone(glibc, report)
        self.assertLessEqual(int(glibc[1]), 28)

    def test_the_programs_need_nothing_else(self):
        self.assertEqual([program.name for program in self.programs], ["biclique", "bicliqued"])
        for name, path in re.findall(r"(\S+) => (\S+)", self.run_outside("ldd", *self.programs)):
            self.assertTrue(path.startswith(str(self.folder)) or re.match(SYSTEM, name), name)

    def test_the_readme_example_runs_against_a_daemon_on_the_oldest_glibc(self):
        (loader,) = CONDA.glob("*/sysroot/lib64/ld-2.28.so")
        old = [loader, "--library-path", loader.parent]
        ready = self.folder / "address"
        flags = ["--listen", "127.0.0.1:0", "--address-file", ready, "--log-level", "warn"]
        daemon = self.enterContext(
            subprocess.Popen(
                [*old, self.programs[1], *flags], cwd=self.folder, env={"LD_BIND_NOW": "1"}
            )
        )
        self.addCleanup(daemon.kill)
        while not ready.exists():
            self.assertIsNone(daemon.poll())
            time.sleep(0.05)
        self.assertIn("libc-2.28.so", Path(f"/proc/{daemon.pid}/maps").read_text())
        server = {"BICLIQUE_SERVER": ready.read_text().strip()}

        (example,) = blocks("README.md", "python")
        printed = self.run_outside("python", "-c", example, **server)
        self.assertEqual(printed.splitlines(), re.findall(r"# prints (.*)", example))
        count = [*old, self.programs[0], "list", "baskets", "--count"]
        self.assertEqual(self.run_outside(*count, LD_BIND_NOW="1", **server), "1\n")

    def test_the_manuals_example_starts_its_own_daemon(self):
        self.assertIn("bicliqued", self.run_outside("bicliqued", "--version"))
        edges = self.run_outside("biclique", "generate", "--edges", "20000")
        (self.folder / "reviews.tsv").write_text(edges)
        example = blocks("docs/python.md", "python")[0]
        self.assertIn("<Ring 1:", self.run_outside("python", "-c", example))

    def test_the_oldest_python_and_protobuf_do_what_later_ones_do(self):
        version = "import google.protobuf as p; print(p.__version__)"
        self.assertIn(self.oldest["protobuf"], self.run_outside("python", "-c", version))
        printed = self.run_outside("python", "-c", OLD_PYTHON_CHECKS)
        self.assertIn("[1709294400.0, 1709294400.5]", printed)
        self.assertIn("The first 1 updates were applied.", printed)

    def test_each_library_comes_with_its_licence(self):
        (licences,) = self.site.glob("bicliqued_client-*.dist-info/licenses")
        rows = [row.split("\t") for row in (licences / "README.txt").read_text().splitlines()]
        owners = {
            file.partition(".so")[0]: row[0].split()[0]
            for row in rows
            if len(row) == 3
            for file in row[2].split()
        }
        libraries = list(self.site.glob("*.libs/*"))
        self.assertGreater(len(libraries), 20)
        for library in libraries:
            owner = owners[re.sub(r"(-own)?-[0-9a-f]{8}\..*", "", library.name)]
            self.assertTrue(any((licences / owner).iterdir()), owner)
        self.assertIn("Apache License", (licences / "LICENSE").read_text())
        self.assertIn("Version 3, 29 June 2007", (licences / "GPL-3.0.txt").read_text())

    def test_nothing_is_read_from_the_machine_that_built_it(self):
        for file in [*self.programs, *self.site.glob("*.libs/*")]:
            self.assertFalse(bytes(CONDA.resolve()) in file.read_bytes(), file.name)

    def test_kafka_trusts_the_systems_authorities(self):
        (self.folder / "kafka").write_text("security.protocol=ssl\ndebug=security\n")
        flags = ["--log-brokers", free_address(), "--log-topic", "t", "--kafka-config", "kafka"]
        command = [self.programs[1], "--data-dir", "replica", "--listen", "127.0.0.1:0", *flags]
        pipes = {"stderr": subprocess.PIPE, "text": True}
        daemon = self.enterContext(subprocess.Popen(command, cwd=self.folder, env={}, **pipes))
        self.addCleanup(daemon.kill)
        news = next(line for line in daemon.stderr if re.search("CA cert|waiting for", line))
        self.assertRegex(news, "CA certificate location .*/etc/")
