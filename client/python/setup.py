"""Generates the message classes from the API's one definition when a wheel is built."""

import subprocess
import sys
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py


class BuildWithMessages(build_py):
    def run(self) -> None:
        super().run()
        out = Path("src" if self.editable_mode else self.build_lib)
        protoc = [sys.executable, "-m", "grpc_tools.protoc", "-I../../proto"]
        outputs = [f"--python_out={out}", f"--pyi_out={out}"]
        subprocess.run([*protoc, *outputs, "biclique/v1/biclique.proto"], check=True)
        (out / "biclique/v1/__init__.py").touch()


setup(cmdclass={"build_py": BuildWithMessages})
