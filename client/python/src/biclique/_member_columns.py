"""The rows of a listing's members as an Arrow table, with no Python object for each."""

from collections.abc import Iterable
from importlib import import_module
from typing import Any

from biclique._wire import GroupDecoder
from biclique.v1 import biclique_pb2 as pb

_HEADER = ("id", "side", "vertex")


def _whole_groups(groups: pb.Groups, sides: list[str]) -> list[Any]:
    np, pa = import_module("numpy"), import_module("pyarrow")
    count, names = len(groups.left_sizes), list(groups.names)
    sizes = np.zeros((count, 2), np.int64)
    sizes[:, 0], sizes[:, 1] = list(groups.left_sizes), list(groups.right_sizes) or 0
    # Each side of each group is a run, whose names are to be sorted.
    runs = np.repeat(np.arange(2 * count), sizes.ravel())
    order = sorted(range(len(names)), key=names.__getitem__)
    members = np.fromiter(groups.members, np.int64, len(runs))
    ranks = np.sort(runs * len(names) + np.argsort(order)[members]) - runs * len(names)
    ids = groups.ids.hex(" ", len(groups.ids) // count).split()
    columns = ((ids, runs // 2), (sides, runs % 2), ([names[at] for at in order], ranks))
    return [pa.array(texts, pa.large_string()).take(places) for texts, places in columns]


def member_table(messages: Iterable[pb.Groups], sides: list[str]) -> Any:
    """`sides` has the word for each side. None if there are no groups."""
    pa = import_module("pyarrow")
    batches, decoder, continued = [], GroupDecoder(), False
    for groups in messages:
        if not groups.left_sizes:
            continue
        if continued or groups.last_continues:
            rows = [
                (key, side, name)
                for key, *both in decoder.sides(groups)
                for side, names in zip(sides, both, strict=True)
                for name in sorted(names)
            ]
            columns = [pa.array([row[at] for row in rows], pa.large_string()) for at in range(3)]
        else:
            columns = _whole_groups(groups, sides)
        batches.append(pa.record_batch(columns, names=_HEADER))
        continued = groups.last_continues
    return pa.Table.from_batches(batches) if batches else None
