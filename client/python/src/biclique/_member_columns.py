"""The rows of a listing's members as an Arrow table, with no Python object for each."""

from collections.abc import Iterable
from importlib import import_module
from typing import Any

from biclique._groups import ids_in, whole_runs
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
    columns = ((ids_in(groups), runs // 2), (sides, runs % 2), ([names[at] for at in order], ranks))
    return [pa.array(texts, pa.large_string()).take(places) for texts, places in columns]


def member_table(messages: Iterable[pb.Groups], sides: list[str]) -> Any:
    """`sides` has the word for each side. None if there are no groups."""
    pa = import_module("pyarrow")
    batches = [
        pa.record_batch(_whole_groups(run, sides), names=_HEADER) for run in whole_runs(messages)
    ]
    return pa.Table.from_batches(batches) if batches else None
