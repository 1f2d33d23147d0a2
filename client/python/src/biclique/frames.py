"""Results as data frames."""

from collections.abc import Iterable
from importlib import import_module
from typing import Any, Literal

from biclique.errors import InvalidArgumentError
from biclique.types import Clique, Group, Maximum, Ring, Rings

_RING_COLUMNS = ("inside", "outside", "score", "edges", "expected_edges", "density")


def to_frame(
    found: Iterable[Group | Ring] | Group | Ring | Maximum,
    library: Literal["pandas", "polars", "arrow"] = "pandas",
) -> Any:
    """One row for each member: `id`, `side` and `vertex`, and of a ring also its figures."""
    if library not in ("pandas", "polars", "arrow"):
        raise InvalidArgumentError(f"library is 'pandas', 'polars' or 'arrow', not {library!r}")
    if isinstance(found, Maximum):
        found = found.bicliques
    rows: list[tuple[Any, ...]] = []
    for group in found if isinstance(found, Iterable) else [found]:
        if isinstance(group, Clique):
            rows += ((group.id, "vertex", name) for name in sorted(group.vertices))
        elif isinstance(group, Ring):
            figures = (group.score, group.edges, group.expected_edges, group.density)
            for side, members in (("left", group.left_members), ("right", group.right_members)):
                rows += (
                    (group.id, side, name, m.inside, m.outside, *figures)
                    for name, m in members.items()
                )
        else:
            for side, names in (("left", group.left), ("right", group.right)):
                rows += ((group.id, side, name) for name in sorted(names))
    if len(set(map(len, rows))) > 1:
        raise InvalidArgumentError("rings and groups have different columns; convert them apart")
    of_rings = len(rows[0]) > 3 if rows else isinstance(found, Rings)
    header = ("id", "side", "vertex", *(_RING_COLUMNS if of_rings else ()))
    columns = {name: [row[at] for row in rows] for at, name in enumerate(header)}
    if library == "arrow":
        return import_module("pyarrow").table(columns)
    return import_module(library).DataFrame(columns)
