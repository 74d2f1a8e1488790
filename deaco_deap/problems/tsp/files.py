"""A TSP's files, and its routes as a TSPLIB tour, CSV or GeoJSON, written and read back."""

import functools
import json
import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...core.errors import InputError
from ...io.files.text import Text
from ...io.formats.keywords import KeywordFile, has_keywords
from ...io.source import Source
from ...io.tables.places import label_of
from ...io.tables.places_or_costs import account_of
from ...io.tables.sheets import Table
from ..geometry import metrics
from ..geometry.antimeridian import cut, wrap
from ..model import positions_of
from ..output.plans import extended, is_table, match_rows, own_rows
from ..tsplib import COST_SECTIONS, read_costs
from .advice import advice
from .model import TSP


def read(source: Source) -> TSP:
    if file := source.keywords:
        for key in file.sections.keys() - {*COST_SECTIONS, "FIXED_EDGES_SECTION"}:
            raise file.error(file.line(key), f"{key} is not supported in a TSP file")
        costs, points, labels = read_costs(file)
        return TSP(costs, points, labels=labels, fixed=_fixed_edges(file, labels), **source.options)
    reading = source.places()
    route = dict(source.options)
    for role in route.keys() & {"start", "end"}:
        route[role] = label_of(reading, route[role], role)
    if reading.is_matrix:
        problem = TSP.from_matrix(reading.values, labels=reading.labels, **route)
    else:
        metric = "great-circle" if reading.geographic else "euclidean"
        problem = TSP.from_coordinates(
            reading.values, metric=metric, labels=reading.labels, **route
        )
    problem._unit = reading.unit
    problem._record(account_of(reading, functools.partial(advice, reading)))
    if reading.roles is not None and reading.has_rows:
        problem._table = reading.roles.grid.table()
    if reading.places is not None:
        problem.coordinates, problem.geographic = reading.places, True
    return problem


def _fixed_edges(file: KeywordFile, labels: Sequence[int]) -> list[tuple[int, int]]:
    key = "FIXED_EDGES_SECTION"
    if key not in file.sections:
        return []
    ids = file.numbers(key).tolist()
    ids = ids[:-1] if ids[-1:] == [-1] else ids
    position = {label: i for i, label in enumerate(labels)}
    for i, node in enumerate(ids):
        if node not in position:
            raise file.error(file.line_of_number(key, i), f"a fixed edge has no node {node:g}")
        if i % 2 and node == ids[i - 1]:
            raise file.error(file.line_of_number(key, i), f"a fixed edge joins {node:g} to itself")
    if len(ids) % 2:
        raise file.error(file.line_of_number(key, len(ids) - 1), "a fixed edge has only one end")
    return [(position[a], position[b]) for a, b in zip(ids[::2], ids[1::2], strict=True)]


def check_output(problem: TSP, path: Path) -> None:
    if path.suffix.lower() != ".geojson":
        return
    if problem.coordinates is None:
        raise InputError(f"cannot write {path}: GeoJSON needs coordinates, and the input has none")
    if problem.coordinates.shape[1] not in (2, 3):
        raise InputError(f"cannot write {path}: GeoJSON needs two or three coordinates a city")
    if not problem.geographic:
        warnings.warn(
            f"{path} gets plane coordinates, which a map will take for longitude and latitude; "
            "if a table's are degrees, call its columns lat and lon",
            stacklevel=2,
        )


def tour_ids(problem: TSP, lowest: int = 1) -> Any:
    """The labels if TSPLIB could have them as ids, and otherwise the numbers from 1."""
    numbered = all(type(label) is int and label >= lowest for label in problem.labels)
    return problem.labels if numbered and problem._labelled else range(1, problem.size + 1)


def write_tour(problem: TSP, route: list[int]) -> str:
    ids, shape = tour_ids(problem), "" if problem.closed else ", open"
    lines = [
        f"NAME : {' '.join(problem.name.split())}.tour",
        f"COMMENT : Length {problem.cost(route)}{shape}",
        "TYPE : TOUR",
        f"DIMENSION : {problem.size}",
        "TOUR_SECTION",
        *(str(ids[city]) for city in route),
    ]
    return "\n".join([*lines, "-1", "EOF", ""])


def tabulate(problem: TSP, route: list[int]) -> Table:
    """The user's rows in visiting order, each with its position, its leg and the running total."""
    table, cities = own_rows(problem), np.array(route)
    legs = np.zeros(len(route))
    metrics.pairwise(problem._costs, cities[:-1], cities[1:], legs[1:])
    figures = np.column_stack((np.arange(1, len(route) + 1), legs, legs.cumsum())).tolist()
    return extended(table, route, ["position", "leg", "total"], figures)


def journeys(problem: TSP, route: list[int]) -> dict[str, list[int]]:
    return {problem.name or "route": [*route, *list(route[:1]) * problem.closed]}


def from_journeys(problem: TSP, found: dict[str, list[int]]) -> list[int]:
    route = [city for cities in found.values() for city in cities]
    return route[:-1] if len(route) > 1 and route[0] == route[-1] else route


def write_geojson(problem: TSP, route: list[int]) -> str:
    assert problem.coordinates is not None
    points = problem.coordinates
    if problem.geographic:
        points = np.column_stack((wrap(points[:, 1]), points[:, 0]))
    line = points[route + route[:1] if problem.closed or len(route) < 2 else route]
    places = points.tolist()
    parts = [p.tolist() for p in (cut(line) if problem.geographic else [line])]
    shape = ("MultiLineString", parts) if len(parts) > 1 else ("LineString", parts[0])
    features = [_feature(*shape, name=problem.name, cost=problem.cost(route))]
    for order, city in enumerate(route, 1):
        features.append(_feature("Point", places[city], order=order, id=problem.labels[city]))
    return (
        json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False) + "\n"
    )


def read_route(problem: TSP, text: Text) -> list[int]:
    """A route from a tour file, a CSV as it is written above, or one label for each line."""
    if has_keywords(text):
        file, key = KeywordFile(text), "TOUR_SECTION"
        ids = file.numbers(key).tolist()
        ids = ids[: ids.index(-1)] if -1 in ids else ids
        known = tour_ids(problem, lowest=0 if 0 in ids else 1)  # 0.1.0 wrote labels from 0 too
        position = {label: i for i, label in enumerate(known)}
        for i, node in enumerate(ids):
            if node not in position:
                raise file.error(file.line_of_number(key, i), f"there is no city {node:.15g}")
        return [position[node] for node in ids]
    if is_table(text) and (matched := match_rows(problem, text)):
        return [city for city, _ in matched]
    lines = [line.strip() for line in text.content.split("\n") if line.strip()]
    names = lines if len(lines) == problem.size else re.findall(r"[^\s,;]+", text.content)
    return positions_of(problem, names, text)


def _feature(kind: str, coordinates: Any, **properties: Any) -> dict[str, Any]:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
