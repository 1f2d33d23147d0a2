"""Runs the examples that the docs show."""

import contextlib
import json
import os
import random
import re
import signal
import subprocess
import sys
import time
import unittest

from broker import free_address
from serving import ROOT, DaemonTest

DATA = ROOT.parent / "shared/data"


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)


class DocsTest(DaemonTest):
    def run_outside(self, *command):
        variables = {
            "BICLIQUE_SERVER": self.address,
            "BICLIQUED_LISTEN": self.address,
            "PATH": f"{self.programs}:{os.environ['PATH']}",
        }
        output = self.folder / "output"
        with output.open("w") as file:
            process = subprocess.Popen(
                command, cwd=self.folder, env=os.environ | variables, stdout=file, process_group=0
            )
            try:
                self.assertEqual(process.wait(600), 0, output.read_text())
            finally:
                with contextlib.suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
        return output.read_text()

    def check_readme(self, python):
        (example,) = blocks("README.md", "python")
        self.start()
        expected = re.findall(r"# prints (.*)", example)
        self.assertTrue(expected)
        self.assertEqual(self.run_outside(python, "-c", example).splitlines(), expected)

    def test_the_readme_example_runs_from_the_wheel(self):
        self.check_readme(sys.executable)

    def test_the_readme_example_runs_from_a_git_url_with_nothing_optional(self):
        self.run_outside(sys.executable, "-m", "venv", "env")
        self.run_outside(
            "env/bin/pip",
            "install",
            "--quiet",
            "--disable-pip-version-check",
            f"git+{ROOT.as_uri()}#subdirectory=client/python",
        )
        self.check_readme("env/bin/python")

    def run_page(self, page):
        """Pastes the page's commands into one shell, and looks for the output that it shows."""
        self.address = free_address()
        (self.folder / "build").symlink_to(self.programs.parent)
        lines = re.sub(r"(?m)^\./dev (build && |.*)", "", "\n".join(blocks(page, "sh")))
        output = self.run_outside("bash", "-euo", "pipefail", "-c", lines)
        for shown in blocks(page, "text"):
            self.assertIn(shown, output)
        return output

    def test_the_readme_has_the_demo_and_the_tests(self):
        demo, tests = blocks("README.md", "sh")[1].splitlines()
        self.assertIn(tests.partition("#")[0].strip(), (ROOT / ".ci/run").read_text().splitlines())
        with subprocess.Popen(
            ["bash", "-c", demo], cwd=ROOT, stdout=subprocess.PIPE, text=True, process_group=0
        ) as process:
            try:
                self.assertTrue(any("press Ctrl-C" in line for line in process.stdout))
            finally:
                os.killpg(process.pid, signal.SIGINT)

    def test_the_readme_commands_find_the_ring(self):
        self.assertRegex(self.run_page("README.md"), r"4 edges  2x2(?s:.*)ring 1 .*ring1-bot")

    def test_the_tutorial_ends_in_an_alert(self):
        self.assertRegex(self.run_page("docs/tutorial.md"), r"opened .*ring1-bot")

    @unittest.skipUnless(DATA.exists(), "the public data is absent")
    def test_the_examples_give_what_they_show(self):
        for name in [
            "labelled/german.tsv.gz",
            "formats/groceries.csv",
            "roles/fire1.tsv.gz",
            "formats/disgenet-curated.txt.gz",
        ]:
            (self.folder / name.partition("/")[2]).symlink_to(DATA / name)
        self.run_page("docs/examples.md")

    def test_the_node_example_keeps_its_copy_through_a_restart_and_a_reset(self):
        def command(*words):
            words = [
                self.programs / "biclique",
                *words,
                "example",
                "--json",
                "--server",
                self.address,
            ]
            output = subprocess.run(words, capture_output=True, text=True, check=False).stdout
            return [json.loads(line) for line in output.splitlines()]

        def sides(groups):
            return sorted((sorted(group["left"]), sorted(group["right"])) for group in groups)

        def send_until(revision):
            for _ in range(200):
                example.stdin.write(
                    f"{pick.choice('++-')} u{pick.randrange(20)} p{pick.randrange(20)}\n"
                )
            example.stdin.flush()
            give_up = time.monotonic() + 60
            while [info["revision"] for info in command("describe")] != [revision]:
                self.assertLess(time.monotonic(), give_up)

        self.start()
        pick = random.Random(1)
        script = ROOT / "client/examples/node/subscriber.js"
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        example = self.enterContext(subprocess.Popen(["node", script, self.address], **pipes))
        self.addCleanup(example.kill)
        send_until(2)
        command("alter", "--min-left", "3")
        send_until(5)
        self.kill()
        self.start()
        send_until(7)
        *copy, last = map(json.loads, example.communicate(timeout=60)[0].splitlines())
        self.assertGreater(len(copy), 50)
        self.assertEqual(sides(copy), sides(command("list")))
        self.assertEqual(sides([last["maximum"]]), sides(command("maximum")))
