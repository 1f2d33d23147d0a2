"""Generates the message classes from the API's one definition when a wheel is built."""

import subprocess
import sys
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py
from setuptools.command.sdist import sdist

SCHEMA = "biclique/v1/biclique.proto"
# A source distribution has a copy of its own.
SCHEMA_ROOT = Path("proto" if Path("proto", SCHEMA).exists() else "../../proto")


class BuildWithMessages(build_py):
    def run(self) -> None:
        super().run()
        out = Path("src" if self.editable_mode else self.build_lib)
        protoc = [sys.executable, "-m", "grpc_tools.protoc", f"-I{SCHEMA_ROOT}"]
        subprocess.run([*protoc, f"--python_out={out}", f"--pyi_out={out}", SCHEMA], check=True)
        (out / "biclique/v1/__init__.py").touch()


class SourceWithSchema(sdist):
    def make_release_tree(self, base_dir: str, files: list[str]) -> None:
        super().make_release_tree(base_dir, files)
        copy = Path(base_dir, "proto", SCHEMA)
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_bytes((SCHEMA_ROOT / SCHEMA).read_bytes())


setup(cmdclass={"build_py": BuildWithMessages, "sdist": SourceWithSchema})
