"""Groups and rings as HTML, for notebooks."""

from collections.abc import Callable, Iterable, Sequence, Set
from html import escape
from typing import Any

MOST_SHOWN = 40

Pairs = Set[tuple[str, str]]


class EdgeLookup:
    """Fetches the edges at a ring's left members. A copy or a pickle of it has no connection."""

    def __init__(self, fetch: Callable[[list[str]], Pairs | None] | None = None) -> None:
        self._fetch = fetch

    def __reduce__(self) -> tuple[Any, ...]:
        return EdgeLookup, ()

    def __call__(self, left: list[str]) -> Pairs | None:
        return self._fetch(left) if self._fetch else None


def brief(names: Sequence[str]) -> str:
    return " ".join(map(str, names[:4])) + (f" (+{len(names) - 4})" if len(names) > 4 else "")


def table(title: str, header: Iterable[str], rows: Iterable[Iterable[str]], style: str = "") -> str:
    top = "".join(f'<th style="{style}">{escape(str(cell))}</th>' for cell in header)
    body = "".join(
        "<tr>" + "".join(f"<td>{escape(str(cell))}</td>" for cell in row) + "</tr>" for row in rows
    )
    return f"<p>{escape(title)}</p><table><tr>{top}</tr>{body}</table>"


def matrix(
    title: str, left: Sequence[str], right: Sequence[str], edges: Pairs | None = None
) -> str:
    """Without `edges`, all are there."""
    if max(len(left), len(right)) > MOST_SHOWN:
        title += f"; the first {MOST_SHOWN} of each side are shown"
    right = right[:MOST_SHOWN]
    rows = (
        [u, *("■" if edges is None or (u, v) in edges else "·" for v in right)]
        for u in left[:MOST_SHOWN]
    )
    return table(title, ["", *right], rows, style="writing-mode:vertical-rl;text-align:right")
