"""A change as an Arrow table, with no Python object for each group."""

import binascii
import functools
import itertools
from array import array
from collections.abc import Iterable, Sequence
from importlib import import_module
from typing import Any

from biclique._groups import FATES, PIECE, Run, Runs, fates_in, id_bytes, names_in, sides_in
from biclique.v1 import biclique_pb2 as pb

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


def _numbers(values: Iterable[int]) -> Any:
    pa, filled = import_module("pyarrow"), array("q", values)
    return pa.Array.from_buffers(pa.int64(), len(filled), [None, pa.py_buffer(filled)])


def _unpacked(run: pb.PackedGroups) -> tuple[bytearray, list[bytes], list[bytes]]:
    """The fates, and the positions of each side."""
    members, fates, lefts, rights = run.members, bytearray(), [], []
    left = right = b""
    at, steps = 0, iter(run.steps[:])
    for fate, first, second in zip(steps, steps, steps, strict=True):
        if fate > PIECE:
            fates.append(fate - PIECE)
            lefts.append(left[2 * first :])
            rights.append(right[2 * second :])
        else:
            fates.append(fate)
            middle = at + 2 * second
            lefts.append(left := left[: 2 * first] + members[at:middle])
            kept, at = 2 * next(steps), middle + 2 * next(steps)
            rights.append(right := right[:kept] + members[middle:at])
    return fates, lefts, rights


def _lists(names: Any, sides: Sequence[Any], packed: bool) -> Any:
    """A packed side is bytes, with two for each position. Any other is an array of positions."""
    pa, compute = import_module("pyarrow"), import_module("pyarrow.compute")
    ends = _numbers(list(itertools.accumulate(map(len, sides), initial=0)))
    ends = compute.shift_right(ends, 1) if packed else ends
    kind, data = pa.uint16() if packed else pa.uint32(), pa.py_buffer(b"".join(sides))
    positions = pa.Array.from_buffers(kind, ends[-1].as_py(), [None, data])
    members = pa.DictionaryArray.from_arrays(positions.cast(pa.int32()), names, safe=False)
    return pa.ListArray.from_arrays(ends, members)


def _sides(run: pb.Groups, by: int) -> dict[str, list[Any]]:
    lefts, rights = sides_in(run, array("I", run.members[:]))
    if not by:
        return {"left": lefts, "right": rights}
    other, nobody, fates = lefts if by == pb.SIDE_RIGHT else rights, array("I"), fates_in(run)
    joined, departed = [nobody] * len(fates), [nobody] * len(fates)
    for i, gone in enumerate(run.departed[:]):
        if fates[i] == pb.FATE_CHANGED:
            cut = len(other[i]) - gone
            joined[i], departed[i], other[i] = other[i][:cut], other[i][cut:], nobody
    return {"left": lefts, "right": rights, "joined": joined, "departed": departed}


def _columns(run: Run, by: int) -> dict[str, Any]:
    pa, packed = import_module("pyarrow"), isinstance(run, pb.PackedGroups)
    if isinstance(run, pb.PackedGroups):
        fates, lefts, rights = _unpacked(run)
        lists = {"left": lefts, "right": rights}
    else:
        fates, lists = bytearray(fates_in(run)), _sides(run, by)
    names = pa.array(names_in(run), pa.string())
    columns = {word: _lists(names, sides, packed) for word, sides in lists.items()}
    for side in ("left", "right"):
        totals = getattr(run, f"{side}_totals", [])[:]
        sizes = _numbers(totals) if totals else columns[side].value_lengths().cast(pa.int64())
        columns[f"{side}_size"] = sizes
    codes = pa.Array.from_buffers(pa.uint8(), len(fates), [None, pa.py_buffer(fates)])
    for name, words in zip(("event", "reason"), zip(*EVENTS.values(), strict=True), strict=True):
        columns[name] = pa.array([None, *words], pa.string()).take(codes)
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
