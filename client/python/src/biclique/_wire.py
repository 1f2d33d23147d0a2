"""Between the API's messages and the package's types."""

import dataclasses
import re
import warnings
from collections.abc import Iterable
from datetime import date, datetime, timedelta, timezone
from numbers import Integral
from typing import Any

from biclique._values import names_of
from biclique.errors import InvalidArgumentError
from biclique.types import GraphInfo, Lists, Options, Ring, Side, Sizes, When
from biclique.v1 import biclique_pb2 as pb

Duration = str | float | timedelta

_SECONDS = {"ms": 0.001, "s": 1, "m": 60, "h": 3600, "d": 86400, "w": 604800}
_INDEXES = {
    "bicliques": pb.INDEX_BICLIQUES,
    "cores": pb.INDEX_CORES,
    "maximum": pb.INDEX_MAXIMUM,
    "cliques": pb.INDEX_CLIQUES,
    "rings": pb.INDEX_RINGS,
}


def seconds_in(duration: Duration) -> float:
    if not isinstance(duration, str):
        return duration.total_seconds() if isinstance(duration, timedelta) else duration
    if not (match := re.fullmatch(r"(\d+(?:\.\d+)?)(ms|[smhdw]|)", duration)):
        raise InvalidArgumentError(
            f"{duration!r} is no duration; give a timedelta, seconds, or text such as '1s' or '30d'"
        )
    return float(match[1]) * _SECONDS[match[2] or "s"]


def window_seconds(window: Duration) -> float:
    if not (seconds := seconds_in(window)) > 0:
        raise InvalidArgumentError(
            f"{window!r} is no window; give a timedelta, seconds, or text such as '30d'"
        )
    return seconds


def _widths(within: Any) -> list[float]:
    if isinstance(within, str):
        within = within.replace("auto", "1m,10m,1h,6h,1d,7d").split(",")
    widths = within if isinstance(within, Iterable) else [within]
    return [0 if width in ("any", None) else window_seconds(width) for width in widths]


def moment(message: Any, name: str) -> datetime | None:
    """The time in an optional field. One that Python cannot hold is None too."""
    try:
        return (
            datetime.fromtimestamp(getattr(message, name), timezone.utc)
            if message.HasField(name)
            else None
        )
    except (OverflowError, ValueError):
        return None


def _choices(option: str) -> dict[str, int]:
    """The words for the values of an option that is an enum in the API, or else none."""
    enum = pb.GraphOptions.DESCRIPTOR.fields_by_name[option].enum_type
    values: list[Any] = list(enum.values)[1:] if enum else []
    return {value.name.rpartition("_")[2].lower(): value.number for value in values}


def _option(name: str, value: Any) -> Any:
    if name == "track":
        names = value.split(",") if isinstance(value, str) else list(value)
        if unknown := [index for index in names if index not in _INDEXES]:
            raise InvalidArgumentError(
                f"cannot track {unknown[0]!r}; choose from {', '.join(_INDEXES)}"
            )
        return [_INDEXES[index] for index in names]
    if name == "side_names" and isinstance(value, str):
        return value.split(",")
    if choices := _choices(name):
        if value not in choices:
            words = " or ".join(map(repr, choices))
            raise InvalidArgumentError(f"{name} is {words}, not {value!r}")
        return choices[value]
    if name == "keep" and not (isinstance(value, Integral) and 0 <= int(value) < 2**64):
        raise InvalidArgumentError(f"keep is a whole number of groups, or 0 for all, not {value!r}")
    return value


def _check_keywords(given: Options | Lists, known: type) -> None:
    if unknown := given.keys() - known.__annotations__.keys():
        raise TypeError(f"got an unexpected keyword argument {unknown.pop()!r}")


def options(given: Options) -> pb.GraphOptions:
    _check_keywords(given, Options)
    fields = {name: value for name, value in given.items() if value is not None}
    widths = _widths(fields.pop("within", ()))
    return pb.GraphOptions(
        within_seconds=widths, **{name: _option(name, value) for name, value in fields.items()}
    )


def sizes(message: pb.EffectiveSizes) -> Sizes | None:
    """None from a daemon of release 1.1 or earlier."""
    found = Sizes(message.min_left, message.min_right, message.min_size)
    return None if found == Sizes() else found


def info(message: pb.GraphInfo) -> GraphInfo:
    given = message.options
    # An option that is not set takes its default from GraphInfo.
    values: dict[str, Any] = {"min_left": 0, "min_right": 0, "min_size": 0}
    for field, value in given.ListFields():
        if field.name in Options.__annotations__ and field.name != "track":
            words = {number: word for word, number in _choices(field.name).items()}
            values[field.name] = words.get(value) if words else value
    if given.side_names:
        values["side_names"] = tuple(given.side_names)
    return GraphInfo(
        name=message.name,
        kind="general" if given.kind == pb.GRAPH_KIND_GENERAL else "bipartite",
        track=tuple(name for name, index in _INDEXES.items() if index in given.track),
        window=timedelta(seconds=given.window_seconds) or None,
        revision=message.revision,
        history_id=message.history_id,
        edges=message.edges,
        suspended=message.suspended,
        effective=sizes(message.effective),
        within=tuple(timedelta(seconds=width) or None for width in given.within_seconds),
        committed_at=moment(message, "committed_at"),
        **values,
    )


def revision_request(graph: str, when: When) -> pb.DescribeRevisionRequest:
    if isinstance(when, Integral) and 0 <= int(when) < 2**64:
        return pb.DescribeRevisionRequest(graph=graph, revision=int(when))
    time = when.isoformat() if isinstance(when, date) else str(when)
    if re.fullmatch("[0-9]{1,19}", time):
        return pb.DescribeRevisionRequest(graph=graph, revision=int(time))
    return pb.DescribeRevisionRequest(graph=graph, time=time)


def edge(message: pb.EdgeUpdate) -> tuple[str, str] | tuple[str, str, float]:
    ends = message.left, message.right
    return (*ends, message.time) if message.HasField("time") else ends


def ring_id(ring: int | Ring) -> int:
    return ring.id if isinstance(ring, Ring) else ring


def side(word: Side | None, keyword: str = "side") -> str:
    if word not in (None, "left", "right"):
        raise InvalidArgumentError(f"{keyword} is 'left' or 'right', not {word!r}")
    return f"SIDE_{(word or 'unspecified').upper()}"


def group_filter(
    left: object,
    right: object,
    minimum: Sizes,
    lists: Lists,
    family: pb.GroupFamily | None = None,
    ring: int | Ring = 0,
    by: Side | None = None,
    omit: Side | None = None,
) -> pb.GroupFilter:
    wanted = pb.GroupFilter(
        family=family,
        ring=ring_id(ring),
        left=names_of(left),
        right=names_of(right),
        by=side(by, "by"),
        omit=side(omit, "omit"),
        **dataclasses.asdict(minimum),
    )
    _check_keywords(lists, Lists)
    for keyword, names in lists.items():
        if hasattr(names, "columns") or hasattr(names, "readline"):
            raise InvalidArgumentError(
                f"{keyword} takes names; give one column of a table, or file.read().splitlines()"
            )
        if names is not None:
            role, _, word = keyword.partition("_")
            getattr(wanted, role).SetInParent()
            getattr(getattr(wanted, role), word).extend(names_of(names))
    return wanted


def is_new(wanted: pb.GroupFilter) -> bool:
    """Whether a daemon of release 1.2 or earlier would ignore some of it."""
    return bool(wanted.HasField("any") or wanted.HasField("without") or wanted.by or wanted.omit)


def warn_if_below(wanted: pb.GroupFilter, effective: Sizes | None, stacklevel: int) -> bool:
    """Returns whether a minimum size is below the effective one."""
    for name, least in dataclasses.asdict(effective or Sizes()).items():
        if 0 < (asked := getattr(wanted, name)) < least:
            warnings.warn(
                f"{name}={asked} is below the graph's effective size of {least}, and no smaller "
                f"groups are listed; to get them, alter the graph's {name} or keep",
                stacklevel=stacklevel + 1,
            )
            return True
    return False
