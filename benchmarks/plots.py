"""Draws the manual's larger tables, which are the CSV files in docs/benchmarks.

A cell has the mean, and perhaps the median in brackets. Columns of tests are not drawn.
"""

import csv
from pathlib import Path

from matplotlib import pyplot, ticker

FOLDER = Path(__file__).parents[1] / "docs" / "benchmarks"


def draw(path: Path) -> None:
    (measure, *headings), *rows = csv.reader(path.read_text("utf-8").splitlines())
    figure, ax = pyplot.subplots(figsize=(7.5, 1.1 + 0.22 * len(rows)), layout="constrained")
    drawn = [heading for heading in headings if not heading.startswith("test")]
    for column, (heading, marker) in enumerate(zip(drawn, "os^D", strict=False), 1):
        means = [float(row[column].partition(" ")[0] or "nan") for row in rows]
        own = {"color": "black", "markersize": 5, "zorder": 3}
        style = own if heading == "deaco-deap" else {"fillstyle": "none", "markeredgewidth": 1.3}
        ax.plot(means, range(len(rows)), marker, label=heading, clip_on=False, **style)
    is_gap = measure.startswith("Gap")
    if is_gap:
        ax.set_xscale("symlog", linthresh=0.1, linscale=0.4)
        ax.set_xlim(left=0)
        ax.xaxis.set_major_formatter(ticker.FormatStrFormatter("%g"))
    ax.set_xlabel(f"{measure}; {'less' if is_gap else 'more'} is better")
    ax.set_yticks(range(len(rows)), [row[0] for row in rows])
    ax.set_ylim(len(rows) - 0.5, -0.5)
    ax.grid(alpha=0.3)
    figure.legend(frameon=False, loc="outside upper right", ncols=len(drawn))
    figure.savefig(path.with_suffix(".png"), dpi=100)


if __name__ == "__main__":
    for table in sorted(FOLDER.glob("*.csv")):
        draw(table)
