"""Routes on an interactive map."""

import itertools
import re
from typing import Any

import numpy as np
from matplotlib.colors import to_hex

from ..core.checks import Array
from ..core.errors import InputError, MissingExtra
from ..core.problem import Problem
from ..problems.geometry.antimeridian import cut, wrap
from ..problems.output.canvas import NAMED, palette
from ..problems.registry import entry_of
from ..problems.tsp import TSP
from ..result import Result
from .tiles import choose

_MOST_MARKERS = 300  # more are grouped until one zooms in
_CLOSEST_ZOOM = 19
_BADGE = (
    "<div style='background:{};color:white;border:2px solid white;border-radius:12px;"
    "width:fit-content;min-width:24px;padding:0 3px;box-sizing:border-box;"
    "font:bold 11px/20px sans-serif;text-align:center'>{}</div>"
)
_MARKER = """row => L.marker([row[0], row[1]], {
    icon: L.divIcon({html: row[2], className: "", iconSize: [24, 24]})
}).bindTooltip(row[3])"""


def check(problem: Any, tiles: Any = None) -> None:
    entry = entry_of(problem)
    if entry is None or entry.journeys is None or not problem.geographic:
        raise InputError("a map needs a route through places with a latitude and a longitude")
    try:
        import folium  # noqa: F401
    except ImportError:
        raise MissingExtra("maps need folium", "map") from None
    choose(tiles)


def map(problem: Problem[Any], solution: Any, *, tiles: Any = None) -> Any:
    """A ``folium.Map`` of a route, or of vehicles' routes, with numbered stops and arrows.

    It needs the ``map`` extra, and places with a latitude and a longitude. A notebook shows it, and
    its ``save`` writes a page. That page loads its scripts and tiles from the internet.

    :param tiles: The background. The default, ``"OpenFreeMap"``, needs no key and no Referer, but a
        browser with WebGL. Otherwise give the name of a provider in ``xyzservices``, such as
        ``"OpenTopoMap"``; a URL with ``{z}``, ``{x}`` and ``{y}``; or an
        ``xyzservices.TileProvider``, which can hold a key or an attribution of your own.
        ``"OpenStreetMap"`` needs a Referer, which a page opened from a file does not send.
    """
    check(problem, tiles)
    import folium
    from folium.plugins import FastMarkerCluster

    from .layers import Arrows, background

    entry, places = entry_of(problem), _centred(vars(problem)["coordinates"])
    assert entry is not None and entry.journeys is not None
    solution = solution.solution if isinstance(solution, Result) else solution
    problem.cost(solution)  # refuses an invalid one
    if isinstance(problem, TSP):
        solution = np.asarray(solution, int).tolist()
    journeys = entry.journeys(problem, solution)
    # Groups of markers need a closest zoom, which vector tiles do not set.
    chart = folium.Map(tiles=None, control_scale=True, minZoom=1, maxZoom=_CLOSEST_ZOOM)
    background(choose(tiles), _CLOSEST_ZOOM).add_to(chart)
    lines = []
    alone = isinstance(problem, TSP)  # vehicles count their stops from the depot, which is 0
    markers: dict[int, list[Any]] = {}
    for (title, nodes), colour in zip(journeys.items(), palette(len(journeys)), strict=True):
        parts = [part[:, ::-1].tolist() for part in cut(places[nodes][:, ::-1])]
        line = folium.PolyLine(parts, color=to_hex(colour), weight=3, tooltip=_text(title))
        lines.append(line.add_to(chart))
        counted = itertools.count(1)
        for node in nodes:
            number = next(counted) if alone or node != nodes[0] else 0
            badge = _BADGE.format(to_hex(colour) if number else "black", number or "&#8962;")
            name = f"{number}. " * bool(number) + str(vars(problem)["labels"][node])
            name += f" ({title})" * (not alone and bool(number))
            markers.setdefault(node, [*places[node].tolist(), badge, _text(name)])
    Arrows(lines, spacing=24 if len(places) <= NAMED else 100).add_to(chart)
    left_out = sorted(set(range(len(places))) - markers.keys())
    for node in left_out:
        name = f"{vars(problem)['labels'][node]} (not visited)"
        markers[node] = [*places[node].tolist(), _BADGE.format("grey", "&#215;"), _text(name)]
    if len(markers) > _MOST_MARKERS:
        FastMarkerCluster(list(markers.values()), _MARKER).add_to(chart)
    for *place, badge, name in markers.values() if len(markers) <= _MOST_MARKERS else ():
        tooltip = folium.Tooltip(
            name, sticky=False, permanent=len(markers) <= NAMED, offset=(12, 0), direction="auto"
        )
        icon = folium.DivIcon(badge, icon_size=(24, 24), icon_anchor=(12, 12))
        folium.Marker(place, icon=icon, tooltip=tooltip).add_to(chart)
    chart.fit_bounds([places.min(axis=0).tolist(), places.max(axis=0).tolist()], padding=(60, 60))
    return chart


def _centred(places: Array) -> Array:
    longitudes = wrap(places[:, 1])
    if np.ptp(longitudes % 360) < 180 < np.ptp(longitudes):  # around the antimeridian
        longitudes = longitudes % 360
    return np.column_stack((places[:, 0], longitudes))


def _text(name: str) -> str:
    """A name with all its punctuation escaped, as it passes through templates, scripts and HTML."""
    return re.sub(r"[^\w .]", lambda match: f"&#{ord(match[0])};", name)
