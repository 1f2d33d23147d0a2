"""A change as an Arrow table, with no Python object for each group."""

import binascii
import functools
from importlib import import_module
from typing import Any

from biclique._groups import FATES, PIECE, Run, Runs, id_bytes, names_in
from biclique.v1 import biclique_pb2 as pb

#: One side of each group: an array of positions in the names, where each begins, and its size.
Ranges = tuple[Any, Any, Any]

LISTS = ("left", "right", "vertices", "joined", "departed")
#: By fate: the columns `event` and `reason`, as in the command's JSON.
EVENTS = {
    fate: (fate, None) if fate in ("added", "changed") else ("removed", fate)
    for fate in FATES.values()
}


def header_of(runs: Runs) -> tuple[str, ...]:
    if runs.cliques:
        return "event", "reason", "id", "vertices", "size"
    sides = "left", "right", "left_size", "right_size"
    if runs.by:
        return "event", "reason", "key", *sides, "joined", "departed"
    return "event", "reason", "id", *sides


@functools.cache
def _counting(bits: int) -> Any:
    return import_module("numpy").arange(1 << bits, dtype="int32")


def _spread(firsts: Any, sizes: Any) -> Any:
    """All numbers of these ranges."""
    numbers = (firsts - sizes.cumsum() + sizes).astype("int32").repeat(sizes)
    numbers += _counting(len(numbers).bit_length())[: len(numbers)]
    return numbers


def _starts(lengths: Any) -> Any:
    """Where records begin, given the length of one that began at each place.

    Python finds every sixteenth, and NumPy those in between.
    """
    np, end = import_module("numpy"), len(lengths)
    far = jumps = np.append(np.arange(end) + lengths, end)
    for _ in range(4):
        far = far.take(far, mode="clip")
    found, at = [], 0
    while at < end:
        found.append(at)
        at = far.item(at)
    rows = [np.array(found, np.int64)]
    for _ in range(15):
        rows.append(jumps.take(rows[-1], mode="clip"))
    starts = np.stack(rows, axis=1).ravel()
    return starts[starts < end]


def _whole_sides(members: Any, firsts: Any, kept: Any, appended: Any) -> Ranges:
    """Each side keeps some members of the one before, and appends some from its `firsts`."""
    np = import_module("numpy")
    # The last kept members of a side were appended by the nearest earlier one that keeps fewer.
    sources, unsure = np.arange(len(kept)) - 1, np.flatnonzero(kept)
    while len(unsure := unsure[kept[sources[unsure]] >= kept[unsure]]):
        sources[unsure] = sources[sources[unsure]]
    sizes = kept + appended
    starts, filled = sizes.cumsum() - sizes, np.empty(sizes.sum(), np.int32)
    # Each round fills the end of what the sides still lack.
    places, lacking, source = starts, sizes, np.arange(len(kept))
    while len(source):
        rest = kept[source]
        counts, more = lacking - rest, rest > 0
        filled.put(_spread(places + rest, counts), members.take(_spread(firsts[source], counts)))
        places, lacking, source = places[more], rest[more], sources[source[more]]
    return filled, starts, sizes


def _packed_sides(run: pb.PackedGroups) -> tuple[Any, dict[str, Ranges]]:
    """The fates, and the sides by their columns."""
    np = import_module("numpy")
    steps, members = (
        np.array(run.steps, np.int64),
        np.frombuffer(run.members, "<u2").astype(np.int32),
    )
    starts = _starts(5 - 2 * (steps > PIECE))
    pieces = steps[starts] > PIECE
    wholes, whole_of = starts[~pieces], (~pieces).cumsum() - 1
    appended = steps[wholes[:, None] + (2, 4)]
    firsts = appended.cumsum().reshape(-1, 2) - appended
    sides = {}
    for i, word in enumerate(("left", "right")):
        kept, cut = steps[wholes + 1 + 2 * i], steps[starts + 1 + i] * pieces
        filled, places, sizes = _whole_sides(members, firsts[:, i], kept, appended[:, i])
        sides[word] = filled, places[whole_of] + cut, sizes[whole_of] - cut
    return steps[starts] - PIECE * pieces, sides


def _plain_sides(run: pb.Groups, by: int) -> tuple[Any, dict[str, Ranges]]:
    np, count = import_module("numpy"), len(run.left_sizes)

    def column(values: Any, default: int = 0) -> Any:
        return np.array(values, np.int64) if values else np.full(count, default, np.int64)

    members, fates = np.array(run.members, np.int32), column(run.fates, pb.FATE_ADDED)
    lefts, rights = column(run.left_sizes), column(run.right_sizes)
    ends = (lefts + rights).cumsum()
    sides = {
        "left": (members, ends - rights - lefts, lefts),
        "right": (members, ends - rights, rights),
    }
    if by:
        other = "left" if by == pb.SIDE_RIGHT else "right"
        _, firsts, sizes = sides[other]
        moved, gone = sizes * (fates == pb.FATE_CHANGED), column(run.departed)
        sides[other] = members, firsts, sizes - moved
        sides["joined"] = members, firsts, moved - gone
        sides["departed"] = members, firsts + moved - gone, gone
    return fates, sides


def _names(run: Run) -> Any:
    np, pa = import_module("numpy"), import_module("pyarrow")
    if isinstance(run, pb.PackedGroups):
        data = np.frombuffer(run.names, np.uint8)
        starts = _starts(data + np.ones(1, np.int16))
        if (data[starts] < 128).all():  # Then each length takes one byte.
            offsets = np.append(0, data[starts].cumsum()).astype(np.int32)
            buffers = pa.py_buffer(offsets), pa.py_buffer(np.delete(data, starts))
            return pa.StringArray.from_buffers(len(starts), *buffers)
    return pa.array(names_in(run), pa.string())


def _columns(run: Run, by: int) -> dict[str, Any]:
    np, pa = import_module("numpy"), import_module("pyarrow")
    fates, sides = _packed_sides(run) if isinstance(run, pb.PackedGroups) else _plain_sides(run, by)
    names, columns = _names(run), {}
    for word, (positions, firsts, sizes) in sides.items():
        members = pa.DictionaryArray.from_arrays(
            positions.take(_spread(firsts, sizes)), names, safe=False
        )
        columns[word] = pa.ListArray.from_arrays(np.append(0, sizes.cumsum()), members)
        totals = getattr(run, f"{word}_totals", None)
        columns[f"{word}_size"] = pa.array(np.array(totals, np.int64) if totals else sizes)
    for name, words in zip(("event", "reason"), zip(*EVENTS.values(), strict=True), strict=True):
        columns[name] = pa.array([None, *words], pa.string()).take(fates)
    digits = [None, pa.py_buffer(binascii.hexlify(run.ids))]
    ids = pa.Array.from_buffers(pa.binary(2 * id_bytes(run)), len(fates), digits).cast(pa.string())
    return columns | {
        "id": ids,
        "key": ids,
        "vertices": columns["left"],
        "size": columns["left_size"],
    }


def _members(groups: Any) -> list[Any]:
    pa, compute = import_module("pyarrow"), import_module("pyarrow.compute")
    header, batches = groups.schema.names, []
    for side in (name for name in header if name in LISTS):
        rows, vertices = compute.list_parent_indices(groups[side]), groups[side].flatten()
        columns = [groups[name].take(rows) for name in header[:3]]
        columns += [pa.repeat("vertex" if side == "vertices" else side, len(rows)), vertices]
        batches.append(pa.record_batch(columns, names=[*header[:3], "side", "vertex"]))
    return batches


@functools.cache
def _empty_table(side: int, cliques: bool, by: str) -> Any:
    return change_table(Runs(side, cliques, [pb.Groups()]), by)


def change_table(runs: Runs, by: str) -> Any:
    """`by` is that of `to_frame`."""
    if not runs.runs:
        return _empty_table(runs.by, runs.cliques, by)
    pa, header, batches = import_module("pyarrow"), header_of(runs), []
    for run in runs.runs:
        columns = _columns(run, runs.by)
        groups = pa.record_batch([columns[name] for name in header], names=header)
        batches += [groups] if by == "group" else _members(groups)
    return pa.Table.from_batches(batches)


def without_dictionaries(table: Any) -> Any:
    """The names as plain text, since other libraries would make categories of them."""
    pa = import_module("pyarrow")
    for at, name in enumerate(table.schema.names):
        if name in (*LISTS, "vertex"):
            kind = pa.string() if name == "vertex" else pa.list_(pa.string())
            table = table.set_column(at, name, table[name].cast(kind))
    return table
