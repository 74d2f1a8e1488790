"""A schedule as a Gantt chart."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from typing import TYPE_CHECKING, Any

from ...io.values.clocks import DAY, as_clock
from ..model import shown
from ..output.canvas import NAMED, literal, palette, title
from .base import Operation, ShopModel
from .flexible import FlexibleShop
from .report import objective_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CHARACTERS = 80  # that fit across the chart
_CLOCK_TICKS = 7  # at most
_CLOCK_STEPS = (1, 5, 10, 15, 30, 60, 120, 180, 360, 720)  # minutes
_ROOM = 0.25  # of the schedule's length, by which the chart goes on to show due dates
_BAND, _LEGEND = 0.1, 0.07  # of its height, for due dates above it and for the legend below
_NAMED_DATES = 15  # at most,
_NAME_OF_DATE = 12  # each with so many characters

Span = tuple[int, float, float]  # a row, a start and an end


def draw(problem: ShopModel, solution: Any, ax: Axes) -> None:
    shop = problem._flexible()
    cost = problem.cost(solution)
    every = shop._operations(problem._paired(solution))
    operations = [o for o in every if o.end > o.start]
    machines = list(dict.fromkeys(o.machine for o in operations))
    machines = sorted(machines) if all(isinstance(m, int) for m in machines) else machines
    rows = {machine: row for row, machine in enumerate(machines)}
    begin = 0.0
    end = max(o.end for o in every)
    if shop._timeline.clock:
        begin = min((o.setup[0] if o.setup else o.start for o in operations), default=0.0)
    due = shop._due_dates()
    end = max([end, *(at for at in due.values() if at <= end + _ROOM * (end - begin))])
    if shop._timeline.clock:
        _show_clock(ax, begin, end, shop._timeline.day)
    colours = dict(zip(shop.jobs, palette(len(shop.jobs)), strict=True))

    spans = [(rows[o.machine], o.start, o.end) for o in operations]
    own = [colours[o.job] for o in operations]
    _bars(ax, spans, facecolors=own, edgecolors="0.4", linewidths=0.3)
    marked = shop._rules.are_plain and not (due or shop._lags or shop._past)
    if marked:
        critical = [(rows[o.machine], o.start, o.end) for o in critical_path(operations)]
        _bars(ax, critical, facecolors="none", edgecolors="black", linewidths=2)
    for o in operations if len(machines) <= NAMED else ():
        _name(ax, shop, o, rows[o.machine], end - begin)
    keys = _draw_setups(ax, operations, rows, colours) + _draw_downtime(ax, shop, rows, begin, end)
    if due:
        keys += _draw_due_dates(ax, every, due, problem.lateness(solution), rows, colours)
    if shop._past is not None and shop._past.now:
        keys.append(ax.axvline(shop._past.now, color="black", linestyle="--", label="now"))
    if keys:
        ax.legend(handles=keys, loc="lower center", ncols=len(keys), frameon=False, fontsize=8)

    ticks = range(0, len(machines), 1 + len(machines) // NAMED)
    ax.set_yticks(ticks, [literal(machines[row]) for row in ticks])
    height = max(1, len(machines))
    top = -0.6 - bool(due) * _BAND * (height + 2)
    bottom = height - 0.4 + bool(keys) * _LEGEND * (height + 2)
    right = (end or 1) + bool(due) * 0.02 * (end - begin)
    ax.set(xlim=(begin, right), ylim=(bottom, top), ylabel="machine")
    edge = ", and a thick edge on the critical path" * marked
    unit = f" ({shop._timeline.unit})" * (not shop._timeline.clock and bool(shop._timeline.unit))
    ax.set_xlabel(f"time{unit}; one colour for each job{edge}")
    ax.set_title(title(problem, f"{objective_name(shop._rules.goal)} {shown(problem, cost)}"))


def _bars(ax: Axes, spans: list[Span], half: float = 0.4, **style: Any) -> Any:
    from matplotlib.collections import PolyCollection

    corners = [
        [(start, row - half), (start, row + half), (end, row + half), (end, row - half)]
        for row, start, end in spans
    ]
    return ax.add_collection(PolyCollection(corners, **style))


def _name(ax: Axes, shop: FlexibleShop, o: Operation, row: int, width: float) -> None:
    """On the operation's longest piece, if it pauses."""
    if _CHARACTERS * (o.end - o.start) < width:
        return
    calendar = shop._rules.calendars.get(shop.machines.index(o.machine))
    edges = [o.start, *itertools.chain(*(calendar.gaps(o.start, o.end) if calendar else ())), o.end]
    start, end = max(zip(edges[::2], edges[1::2], strict=True), key=lambda at: at[1] - at[0])
    name = _shortened(str(o.job), int(_CHARACTERS * (end - start) / width))
    if name:
        ax.text((start + end) / 2, row, literal(name), ha="center", va="center", fontsize=7)


def _draw_setups(
    ax: Axes, operations: list[Operation], rows: dict[Any, int], colours: dict[Any, Any]
) -> list[Any]:
    spans = [(rows[o.machine], *o.setup) for o in operations if o.setup]
    if not spans:
        return []
    own = [colours[o.job] for o in operations if o.setup]
    style = {"facecolors": own, "edgecolors": "white", "linewidths": 0.3, "hatch": "/////"}
    return [_bars(ax, spans, 0.3, label="set-up", **style)]


def _draw_downtime(
    ax: Axes, shop: FlexibleShop, rows: dict[Any, int], begin: float, end: float
) -> list[Any]:
    """It covers the bars, so that a pause shows."""
    spans = [
        (rows[shop.machines[machine]], *gap)
        for machine, calendar in shop._rules.calendars.items()
        if shop.machines[machine] in rows
        for gap in calendar.gaps(begin, end)
    ]
    if not spans:
        return []
    return [_bars(ax, spans, 0.5, label="downtime", facecolors="0.87", linewidths=0)]


def _draw_due_dates(
    ax: Axes,
    operations: list[Operation],
    due: dict[Any, float],
    late: dict[Any, float],
    rows: dict[Any, int],
    colours: dict[Any, Any],
) -> list[Any]:
    """A mark above the chart for each job, and a line from a late one's due date to its end."""
    marks = [colours[job] for job in due]
    heights = [-0.7] * len(due)
    style: dict[str, Any] = {"marker": "v", "edgecolors": "black", "linewidths": 0.5, "zorder": 3}
    keys: list[Any] = [ax.scatter(list(due.values()), heights, c=marks, label="due", **style)]
    sharing = defaultdict(list)
    for job, at in due.items():
        sharing[at].append(str(job))
    for at, jobs in sharing.items() if len(sharing) <= _NAMED_DATES else ():
        name = literal(_shortened(", ".join(jobs), _NAME_OF_DATE))
        place: dict[str, Any] = {"xytext": (0, 5), "textcoords": "offset points", "ha": "center"}
        ax.annotate(name, (at, -0.7), fontsize=7, **place)
    lasts = {o.job: o for o in operations if o.job in late and o.machine in rows}
    if lasts:
        heights = [rows[o.machine] + 0.45 for o in lasts.values()]
        starts = [due[job] for job in lasts]
        ends = [o.end for o in lasts.values()]
        keys.append(ax.hlines(heights, starts, ends, colors="red", label="late", zorder=3))
        ax.scatter(ends, heights, c="red", marker="|", zorder=3)
    return keys


def _shortened(name: str, room: int) -> str:
    if len(name) <= room:
        return name
    return f"{name[: room - 1]}…" if room > 3 else ""


def _show_clock(ax: Axes, begin: float, end: float, day: int | None) -> None:
    """Put ticks at round times of the day."""
    least = (end - begin) / _CLOCK_TICKS
    step = next((step for step in _CLOCK_STEPS if step >= least), DAY * math.ceil(least / DAY))
    ticks = range(step * math.ceil(begin / step), int(end) + 1, step)
    ax.set_xticks(ticks, [as_clock(tick, day).replace(" ", "\n") for tick in ticks])


def critical_path(operations: list[Operation]) -> list[Operation]:
    """From the last operation back, each that ends as the one after it starts and holds that up."""
    ending = {}
    for o in operations:
        ending["job", o.job, f"{o.end:.11g}"] = ending["machine", o.machine, f"{o.end:.11g}"] = o
    path: list[Operation] = []
    last = max(operations, key=lambda o: o.end, default=None)
    while last is not None and len(path) < len(operations):
        path.append(last)
        time = f"{last.start:.11g}"
        last = ending.get(("machine", last.machine, time)) or ending.get(("job", last.job, time))
    return path
