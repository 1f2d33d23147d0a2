"""Writes a suite's section, and its charts, into a Markdown page."""

import re
from pathlib import Path

from bench.context import Chart


def draw(chart: Chart, path: Path) -> None:
    # Only --page needs this library.
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "bench", "font.size": 10}):
        figure = Figure(figsize=(6.4, 3.8), layout="constrained")
        axes = figure.subplots()
        for (label, points), marker in zip(chart.series.items(), "os^", strict=False):
            x, y = zip(*sorted(points), strict=True)
            axes.plot(
                x,
                y,
                marker=marker,
                markersize=4,
                linestyle="-" if chart.joined else "",
                label=label,
            )
        axes.set(title=chart.title, xlabel=chart.x_label, ylabel="seconds a batch", yscale="log")
        axes.set_xscale("linear" if chart.linear_x else "log")
        axes.grid(alpha=0.25)
        axes.legend()
        figure.savefig(path, metadata={"Date": None})


def update(page: Path, suite: str, text: str, charts: list[Chart]) -> None:
    """Replaces the suite's section, or appends it."""
    for chart in charts:
        path = Path("charts", f"{chart.name}.svg")
        (page.parent / "charts").mkdir(exist_ok=True)
        draw(chart, page.parent / path)
        text += f"\n\n![{chart.title}]({path})"
    section = f"<!-- bench {suite} -->\n{text}\n<!-- end -->"
    old = page.read_text() if page.exists() else ""
    new, found = re.subn(
        rf"<!-- bench {re.escape(suite)} -->.*?<!-- end -->", lambda _: section, old, flags=re.S
    )
    page.write_text(new if found else f"{old}\n{section}\n")
