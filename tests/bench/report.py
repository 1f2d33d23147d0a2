"""Formats figures and tables as Markdown."""

import math
import os
import platform
from pathlib import Path

from bench.compare import Contender
from bench.context import Row


def number(value: float) -> str:
    """Three significant digits, or all those before the point."""
    decimals = max(0, 2 - math.floor(math.log10(value))) if value > 0 else 0
    return f"{value:,.{decimals}f}"


def count(value: float) -> str:
    return f"{value:,.0f}"


def quotient(top: float, bottom: float, unit: str = "") -> str:
    return number(top / bottom) + unit if bottom else "n/a"


def seconds(contender: Contender, key: str = "seconds", unit: str = "s") -> str:
    """The median, and the range if there were several runs."""
    scale = {"s": 1, "ms": 1e3, "µs": 1e6}[unit]
    values = [value * scale for value in contender.values(key)]
    if not values:
        return "timed out"
    spread = f" ({number(min(values))} to {number(max(values))})" if len(values) > 1 else ""
    return f"{number(contender.median(key) * scale)} {unit}{spread}"


def ratio(top: Contender, bottom: Contender, key: str = "seconds") -> str:
    if not top.samples or not bottom.samples:
        return "n/a"
    return quotient(top.median(key), bottom.median(key), "x")


def beside_peers(ours: Contender, peers: list[Contender], key: str, label: str = "1 thread") -> Row:
    """Our time, and each peer's time and ratio."""
    row = {label: seconds(ours, key)}
    for peer in peers:
        row[peer.name] = seconds(peer, key)
        row[f"{peer.name} / {label}"] = ratio(peer, ours, key)
    return row


def table(rows: list[Row]) -> str:
    """A table whose first column is a name and whose others are figures."""
    headings = list(dict.fromkeys(heading for row in rows for heading in row))
    lines = [headings, ["---"] + ["--:"] * (len(headings) - 1)]
    lines += [[row.get(heading, "") for heading in headings] for row in rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def hardware() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    models = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    cores = len(os.sched_getaffinity(0))
    return f"{next(models, platform.machine())}, {cores} cores, {memory:.0f} GiB"
