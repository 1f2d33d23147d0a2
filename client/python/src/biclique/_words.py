"""What the name of a column says about it, by the words that the command's reader has too."""

import re
from collections.abc import Hashable, Sequence
from importlib import resources


def _read_lists() -> dict[str, tuple[str, ...]]:
    text = resources.files("biclique").joinpath("words.txt").read_text("utf-8")
    _, *parts = re.split(r"(?m)^\[(\w+)\]$", re.sub(r"(?m)^#.*", "", text))
    return {name: tuple(words.split()) for name, words in zip(parts[::2], parts[1::2], strict=True)}


_LISTS = _read_lists()


def words(*lists: str) -> frozenset[str]:
    """The words of these lists of words.txt."""
    return frozenset(word for name in lists for word in _LISTS[name])


_THINGS = words("things") | {"id"}
_TIMES = words("times", "precise_times")
_MEASURES = words("measures")
_PAIRS = [pair.split(":") for pair in _LISTS["pairs"]]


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
