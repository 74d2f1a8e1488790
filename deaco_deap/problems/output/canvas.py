"""What the problems' pictures share. Matplotlib is optional, so only functions import it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...core.checks import Array
from ...core.problem import Problem
from ...io.tables.roles import MOST_NAMES
from ..geometry import metrics
from ..geometry.antimeridian import cut, wrap

if TYPE_CHECKING:
    from matplotlib.axes import Axes

NAMED = 30  # places are numbered up to this many
_CORNERS = np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)])
_GROWTH = 0.5
_GAP = 3  # points from a dot to its name
_MOST_IN_LEGEND = 10
_MOST_ARROWS = 48  # in a picture, but each route has one
_LONGEST = 32  # characters of a name


class Chart(NamedTuple):
    """A problem's places on a pair of axes."""

    ax: Axes
    points: Array
    geographic: bool = False

    @classmethod
    def of(
        cls,
        ax: Axes,
        points: Array | None,
        costs: metrics.Costs | None = None,
        geographic: bool = False,
    ) -> Chart:
        """Set ``ax`` up as a map with north at the top."""
        from matplotlib.ticker import Formatter

        ax.set_aspect("equal", adjustable="datalim")
        if points is None:
            assert costs is not None
            ax.set(
                xticks=[], yticks=[], xlabel="no coordinates given: placed to resemble the costs"
            )
            return cls(ax, _scaled(metrics.dense(costs)))
        if not geographic:
            return cls(ax, _flat(points, ax))
        latitude, longitude = points[:, 0], wrap(points[:, 1])
        if np.ptp(longitude % 360) < 180 < np.ptp(longitude):  # centre on the antimeridian
            longitude = longitude % 360
            ax.xaxis.set_major_formatter(lambda x, _: Formatter.fix_minus(f"{wrap(x):.10g}"))
        middle = math.radians((latitude.min() + latitude.max()) / 2)
        ax.set_aspect(1 / max(0.2, math.cos(middle)), adjustable="datalim")
        ax.set(xlabel="longitude", ylabel="latitude")
        return cls(ax, np.column_stack((longitude, latitude)), True)

    @property
    def fineness(self) -> float:
        """How much thinner than usual to draw, for many places."""
        return min(1.0, 20 / math.sqrt(len(self.points)))

    def line(self, places: Any) -> Array:
        """The line through these places, with a gap where it leaves the edge of a world map."""
        line: Array = self.points[places]
        if not self.geographic:
            return line
        return np.vstack([rows for part in cut(line) for rows in (part, [np.nan, np.nan])][:-1])

    def arrows(self, line: Array, colour: Any, most: int = _MOST_ARROWS) -> None:
        """Arrowheads along a line, for the direction of travel."""
        steps = np.diff(line, axis=0)
        lengths = _lengths(line)
        legs = _spread(lengths, most)
        if not len(legs):
            return
        # Past the middle, so that the ways there and back do not share a spot.
        spots = line[legs] + 0.58 * steps[legs]
        inches = 0.13 * max(0.65, self.fineness)
        self.ax.quiver(
            *spots.T,
            *(steps[legs].T / lengths[legs]),
            color=colour,
            angles="xy",
            pivot="middle",
            units="inches",
            scale_units="inches",
            scale=1 / inches,
            width=inches / 10,
            headlength=10,  # in widths, which leaves no shaft
            headaxislength=8,
            headwidth=8,
            zorder=2.5,
        )

    def routes(self, paths: dict[str, list[int]], depots: Any) -> None:
        """Vehicles' paths. Their legs at a depot are faint, as many would hide the rest."""
        named = len(paths) <= _MOST_IN_LEGEND
        for (name, path), colour in zip(paths.items(), palette(len(paths)), strict=True):
            line = self.line(path[1 : len(path) - (path[-1] == path[0])])
            label = literal(name) if named else None
            self.ax.plot(
                *line.T, color=colour, linewidth=1.6 * self.fineness, label=label, zorder=1
            )
            most = max(1, _MOST_ARROWS // len(paths))
            self.arrows(line if self._has_room(line) else self.line(path), colour, most)
            faint = 0.9 if named else 0.5
            self.ax.plot(
                *self.line(path).T, color=colour, linewidth=faint, linestyle="--", zorder=0
            )
        self.ax.plot(
            *self.points[depots].T, "s", color="black", markersize=8, label="depot", zorder=3
        )
        self.ax.legend(fontsize=8, loc="upper left", bbox_to_anchor=(1, 1))

    def _has_room(self, line: Array) -> bool:
        """Whether arrows between the stops are enough. Those at a depot would crowd around it."""
        extent = np.ptp(self.points, axis=0).max()
        longest = _lengths(line).max(initial=0)
        return len(self.points) > NAMED and bool(longest > extent / 40)

    def dots(self, labels: Sequence[Any], area: float, colours: Any) -> None:
        x, y = self.points.T
        self.ax.scatter(x, y, s=area * self.fineness**2, color=colours, linewidths=0, zorder=2)
        has_words = any(isinstance(label, str) for label in labels)
        if len(x) <= (MOST_NAMES if has_words else NAMED):
            self._write_names(list(map(str, labels)))

    def _write_names(self, names: list[str]) -> None:
        """Each at a corner of its dot where it covers no other. Of many, the rest are left out."""
        spots = self._on_paper()
        frame = np.array([spots.min(axis=0), spots.max(axis=0)])
        is_few = len(names) <= NAMED
        size = 8 if is_few else 6
        taken = np.empty((0, 2, 2))  # boxes, by their lower and upper corners
        dots: list[Array] = []
        for name, point, spot in zip(names, self.points, spots, strict=True):
            text = name if len(name) <= _LONGEST else f"{name[:_LONGEST]}…"
            extent = np.array([0.64 * len(text), 1.1]) * size
            ways = np.where(spot > frame.mean(axis=0), -1, 1) * _CORNERS  # inwards first
            boxes = np.sort(spot + ways[:, None] * [[_GAP, _GAP], _GAP + extent], axis=1)
            # The map may come out larger, which moves the other names away from this dot.
            drift = _GROWTH * (np.reshape(dots, (-1, 2)) - spot)
            lower, upper = taken[:, 0] + drift.clip(max=0), taken[:, 1] + drift.clip(min=0)
            meet = (boxes[:, None, 0] < upper) & (lower < boxes[:, None, 1])
            is_inside = (boxes[:, 0] >= frame[0]) & (boxes[:, 1] <= frame[1]) | (ways == ways[0])
            fits = is_inside.all(axis=1) & ~np.any(meet.all(axis=2), axis=1)
            if fits.any() or is_few:
                taken = np.append(taken, [boxes[fits.argmax()]], axis=0)
                dots.append(spot)
                way = ways[fits.argmax()]
                self.ax.annotate(
                    literal(text),
                    point,
                    _GAP * way,
                    textcoords="offset points",
                    ha="right" if way[0] < 0 else "left",
                    va="top" if way[1] < 0 else "bottom",
                    fontsize=size,
                )

    def _on_paper(self) -> Array:
        """About where the places will be, in points. Margins and a legend take a part."""
        stretched = self.points * [1, self.ax.get_aspect()]
        room = 0.8 * 72 / self.ax.figure.dpi * np.array(self.ax.bbox.size)
        return np.asarray(stretched / ((np.ptp(stretched, axis=0) / room).max() or 1))


def _lengths(line: Array) -> Array:
    """Of each leg, with 0 for a gap in the line."""
    return np.asarray(np.nan_to_num(np.hypot(*np.diff(line, axis=0).T)))


def _spread(lengths: Array, most: int) -> Array:
    """The longest leg in each of ``most`` stretches of equal length."""
    if not lengths.any():
        return np.empty(0, int)
    middles = lengths.cumsum() - lengths / 2
    stretches = (most * middles / lengths.sum()).astype(int)
    longest_first = np.argsort(-lengths, kind="stable")[: np.count_nonzero(lengths)]
    firsts = np.unique(stretches[longest_first], return_index=True)[1]
    return longest_first[firsts]


def palette(count: int) -> Array:
    from matplotlib import colormaps

    if count <= 20:  # the ten strong colours first, and then their pale partners
        return np.asarray(colormaps["tab20"]([*range(0, 20, 2), *range(1, 20, 2)][:count]))
    return colormaps["turbo"](0.05 + 0.9 * (np.arange(count) * 0.618034 % 1))


def _flat(points: Array, ax: Axes) -> Array:
    if points.shape[1] <= 3:
        return np.pad(points, ((0, 0), (0, 1)))[:, :2]
    ax.set(xlabel="first principal component", ylabel="second principal component")
    centred = points - points.mean(axis=0)
    return _flat(centred @ np.linalg.svd(centred, full_matrices=False)[2][:2].T, ax)


def _scaled(matrix: Array) -> Array:
    """Classical multidimensional scaling, from at most 200 landmarks so that it stays linear."""
    size = len(matrix)
    if np.isinf(matrix).any() and size <= 2000:
        from scipy.sparse.csgraph import shortest_path

        matrix = shortest_path(np.where(np.isinf(matrix), 0, np.abs(matrix) + 1e-6), directed=False)
    marks = np.linspace(0, size - 1, min(size, 200)).astype(int)
    lengths = (matrix[:, marks] + matrix[marks].T) / 2
    finite = lengths[np.isfinite(lengths)]
    squares = (np.minimum(lengths, finite.max()) - finite.min()) ** 2
    squares[marks, np.arange(len(marks))] = 0
    centred = squares - squares[marks].mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(-centred[marks] / 2)
    if size < 3 or values[-2] <= 1e-9 * values[-1]:  # the costs have no plane in them
        angles = np.arange(size) * 2 * np.pi / size
        return np.column_stack((np.cos(angles), np.sin(angles)))
    return np.asarray(-centred @ (vectors[:, :-3:-1] / np.sqrt(values[:-3:-1])) / 2)


def place_names(problem: Any) -> Sequence[Any]:
    """From the table's column of names, or else the labels."""
    labels: Sequence[Any] = problem.labels
    if len(problem._row_names) != len(labels):
        return labels
    return [name or label for name, label in zip(problem._row_names, labels, strict=True)]


def title(problem: Problem[Any], text: str) -> str:
    return f"{literal(problem.name)}: {text}" if problem.name else text


def literal(name: object) -> str:
    """A user's name, kept from being read as mathematics."""
    return str(name).replace("$", r"\$")
