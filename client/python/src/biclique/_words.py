"""What the name of a column says about it. The lists follow those of the command's reader."""

import re
from collections.abc import Hashable, Sequence


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_THINGS = words(
    "account actor article author basket business buyer category channel customer dest destination "
    "disease document dst film from gene group hashtag item left member merchant movie node object "
    "order paper permission person product rating receiver recipient reviewer right role score "
    "sender sku source src subject tag target term to transaction user vertex weight id"
)
_TIMES = words(
    "created createdat date datetime epoch eventtime time timestamp ts unixtime when tsms"
)
_MEASURES = words(
    "amount cnt confidence cost count duration freq frequency n overall plays price probability "
    "qty quantity rank rating score stars total unitprice value votes w weight"
)
_PAIRS = (
    ("left", "right"),
    ("source", "target"),
    ("src", "dst"),
    ("from", "to"),
    ("source", "destination"),
    ("user", "item"),
    ("user", "movie"),
    ("user", "product"),
    ("customer", "product"),
    ("reviewer", "product"),
)


def letters(name: Hashable) -> str:
    return re.sub(r"[\W_]", "", str(name)).lower()


def stem(name: Hashable) -> str:
    """`User_ID` becomes `user`."""
    return re.sub(r"(?<=.)(no)?(node)?(name)?(id)?[12]?$", "", letters(name), count=1)


def names_time(name: Hashable) -> bool:
    endings = ("_at", "_time", "_date", "Date", "Time")
    return stem(name) in _TIMES or "timestamp" in stem(name) or str(name).endswith(endings)


def names_measure(name: Hashable) -> bool:
    ending = re.search(r"((?<!ac)count|score|weight|rating)$", letters(name))
    return letters(name) in _MEASURES or ending is not None


def is_known(name: Hashable) -> bool:
    return stem(name) in _THINGS | _TIMES or str(name).endswith(("_id", "Id"))


def find_pair(names: Sequence[Hashable]) -> tuple[int, int] | None:
    """The positions of a pair such as `source` and `target`."""
    stems = [stem(name) for name in names]
    found = ((stems.index(a), stems.index(b)) for a, b in _PAIRS if a in stems and b in stems)
    return next(found, None)
