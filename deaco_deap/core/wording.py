"""Figures as a person would write them."""

import html
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any


def rounded(cost: float, unit: str = "", down: bool = False) -> str:
    """A cost with two decimals, or with four digits if it is small."""
    if isinstance(cost, int) or not math.isfinite(cost) or not cost:
        return f"{cost if cost else 0} {unit}".strip()
    places = max(2, 3 - math.floor(math.log10(abs(cost))))
    if places > 12 or abs(cost) >= 1e15:
        return f"{cost:.4g} {unit}".strip()
    cost = math.floor(cost * 10**places) / 10**places if down else cost
    return f"{f'{cost:.{places}f}'.rstrip('0').rstrip('.')} {unit}".strip()


def html_table(rows: Iterable[Sequence[object]], headed: bool) -> str:
    """For a notebook. The first row holds the headings, or else the first column does."""
    lines = []
    for i, row in enumerate(rows):
        tags = ["th" if (j, i)[headed] == 0 else "td" for j in range(len(row))]
        cells = (f"<{t}>{html.escape(str(cell))}</{t}>" for t, cell in zip(tags, row, strict=True))
        lines.append(f"<tr>{''.join(cells)}</tr>")
    return f"<table>{''.join(lines)}</table>"


def columns_of(
    row: dict[Any, Any], cells: Mapping[Any, Any], kind: str = "variable"
) -> dict[Any, Any]:
    """A table's row with a further column for each of the cells, whatever its name."""
    names = (f"{name} ({kind})" if name in row else name for name in cells)
    return row | dict(zip(names, cells.values(), strict=True))
