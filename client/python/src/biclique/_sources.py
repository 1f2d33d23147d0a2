"""Turns users' collections into edge updates. Imports none of the libraries that it accepts."""

import math
import numbers
import operator
import sys
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from datetime import UTC, date, datetime
from typing import Any

from biclique.errors import InvalidArgumentError
from biclique.v1 import biclique_pb2 as pb


def name_of(value: object) -> str:
    """Whole numbers go by their digits, also those that pandas has turned into floats."""
    if isinstance(value, str):
        return value
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return str(operator.index(value))
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    raise InvalidArgumentError(
        f"{value!r} is no vertex name; give a string or a whole number, or drop the row"
    )


def names_of(values: object) -> list[str]:
    """Of one vertex or of several."""
    if isinstance(values, Iterable) and not isinstance(values, str):
        return [name_of(value) for value in values]
    return [name_of(values)]


def _seconds_of(value: Any) -> float:
    try:
        if type(value).__name__ == "datetime64":
            value = value.astype("datetime64[us]").item()
        elif isinstance(value, str):
            value = (
                float(value)
                if value.replace(".", "", 1).isdigit()
                else datetime.fromisoformat(value)
            )
        if isinstance(value, date) and not isinstance(value, datetime):
            value = datetime(value.year, value.month, value.day)
        if isinstance(value, datetime):
            value = (value if value.tzinfo else value.replace(tzinfo=UTC)).timestamp()
        if math.isfinite(value):
            return float(value)
    except (TypeError, ValueError):
        pass
    raise InvalidArgumentError(f"{value!r} is no time; give Unix seconds, a datetime or ISO 8601")


def _is_instance(value: object, module: str, name: str) -> bool:
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


def _frame_rows(
    frame: Any, columns: Sequence[Hashable] | None, time: Hashable | None
) -> Iterable[Any]:
    wanted = [*(columns or frame.columns[:2]), *([] if time is None else [time])]
    if len(wanted) < 2 or any(column not in frame.columns for column in wanted):
        raise InvalidArgumentError(
            f"cannot read {wanted}; pass columns=(left, right) from {list(frame.columns)}"
        )
    return zip(*(frame[column] for column in wanted), strict=True)


def _network_rows(network: Any, time: Hashable | None, bipartite: bool) -> Iterator[Any]:
    for left, right, data in network.edges(data=True):
        if bipartite and not network.is_directed():
            sides = (network.nodes[left].get("bipartite"), network.nodes[right].get("bipartite"))
            if sides not in ((0, 1), (1, 0)):
                raise InvalidArgumentError(
                    f"cannot tell the sides of {left!r} and {right!r}; give nodes the attribute "
                    "bipartite=0 or 1, pass a DiGraph, or create the graph with kind='general'"
                )
            if sides[0]:
                left, right = right, left
        yield (left, right) if time is None else (left, right, data.get(time))


def updates_of(
    source: Any,
    operation: pb.Operation,
    info: pb.GraphInfo,
    columns: Sequence[Hashable] | None,
    time: Hashable | None,
) -> Iterator[pb.EdgeUpdate]:
    """A third item of a row is a time if the graph has a window, and else is ignored."""
    if _is_instance(source, "pandas", "DataFrame"):
        source = _frame_rows(source, columns, time)
    elif _is_instance(source, "networkx", "Graph"):
        source = _network_rows(source, time, info.options.kind != pb.GRAPH_KIND_GENERAL)
    elif "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(source):
        source = zip(*(indices.tolist() for indices in source.nonzero()), strict=True)
    timed = info.options.window_seconds > 0
    for number, row in enumerate(source, 1):
        try:
            if (
                isinstance(row, str | bytes | Mapping)
                or not hasattr(row, "__getitem__")
                or len(row) not in (2, 3)
            ):
                raise InvalidArgumentError(
                    f"{row!r} is not (left, right) or (left, right, time); pass a list of such"
                )
            update = pb.EdgeUpdate(left=name_of(row[0]), right=name_of(row[1]), operation=operation)
            if timed and len(row) == 3 and row[2] is not None:
                update.time = _seconds_of(row[2])
        except (ValueError, UnicodeError) as error:
            raise InvalidArgumentError(f"edge {number}: {error}") from None
        yield update
