"""Generates the message classes from the API's one definition when a wheel is built."""

import subprocess
import sys
import tempfile
from pathlib import Path

from google.protobuf.descriptor_pb2 import FileDescriptorSet
from setuptools import setup
from setuptools.command.build_py import build_py
from setuptools.command.sdist import sdist

SCHEMA = "biclique/v1/biclique.proto"
# A source distribution has a copy of its own.
SCHEMA_ROOT = Path("proto" if Path("proto", SCHEMA).exists() else "../../proto")

# protoc's own module refuses every runtime that is older than protoc, and a new Python can only get
# a new protoc. So protoc only parses the schema. These are the calls that its modules have made
# since Protobuf 3.20, and that later runtimes keep for them.
MODULE = '''"""The messages of {schema}. Generated; do not edit."""

from google.protobuf import descriptor_pool as _descriptor_pool
from google.protobuf.internal import builder as _builder

DESCRIPTOR = _descriptor_pool.Default().AddSerializedFile({descriptor!r})
_builder.BuildMessageAndEnumDescriptors(DESCRIPTOR, globals())
_builder.BuildTopDescriptorsAndMessages(DESCRIPTOR, "biclique.v1.biclique_pb2", globals())
'''


class BuildWithMessages(build_py):
    def run(self) -> None:
        super().run()
        out = Path("src" if self.editable_mode else self.build_lib)
        protoc = [sys.executable, "-m", "grpc_tools.protoc", f"-I{SCHEMA_ROOT}"]
        with tempfile.TemporaryDirectory() as folder:
            parsed = Path(folder, "parsed")
            subprocess.run([*protoc, f"-o{parsed}", f"--pyi_out={out}", SCHEMA], check=True)
            (file,) = FileDescriptorSet.FromString(parsed.read_bytes()).file
        module = MODULE.format(schema=SCHEMA, descriptor=file.SerializeToString())
        (out / "biclique/v1/biclique_pb2.py").write_text(module)
        (out / "biclique/v1/__init__.py").touch()


class SourceWithSchema(sdist):
    def make_release_tree(self, base_dir: str, files: list[str]) -> None:
        super().make_release_tree(base_dir, files)
        copy = Path(base_dir, "proto", SCHEMA)
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_bytes((SCHEMA_ROOT / SCHEMA).read_bytes())


setup(cmdclass={"build_py": BuildWithMessages, "sdist": SourceWithSchema})
