"""Finds the project's programs."""

import shutil
from pathlib import Path

from biclique.errors import PreconditionError


def find_program(name: str, needed_for: str) -> str:
    """The one that the wheel carries, or else the one on the PATH."""
    carried = Path(__file__).parents[1] / "bicliqued_client.scripts" / name
    found = str(carried) if carried.exists() else shutil.which(name)
    if found is None:
        raise PreconditionError(
            f"{needed_for} needs the program `{name}`; put it on the PATH, or install the wheel "
            "that carries it (./dev wheel)"
        )
    return found
