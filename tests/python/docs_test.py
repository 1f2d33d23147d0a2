"""Runs the examples that the docs show."""

import contextlib
import os
import re
import signal
import subprocess
import sys

from serving import ROOT, DaemonTest


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)


class DocsTest(DaemonTest):
    def run_outside(self, *command):
        variables = {
            "BICLIQUE_SERVER": self.address,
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

    def test_the_tutorial_ends_in_an_alert(self):
        self.start()
        first, *commands = blocks("docs/tutorial.md", "sh")
        self.assertIn("bicliqued &", first)
        output = self.run_outside("bash", "-eu", "-c", "\n".join(commands))
        for shown in blocks("docs/tutorial.md", "text"):
            self.assertIn(shown, output)
