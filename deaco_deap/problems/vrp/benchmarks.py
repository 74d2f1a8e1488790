"""VRPLIB files with more than a capacity, and Solomon's layout."""

import itertools
import math
import re
from typing import Any

import numpy as np

from ...core.checks import Array
from ...io.keywords import KeywordFile
from ...io.text import Text
from .. import metrics
from ..tsplib import CONSTRAINT, COST_SECTIONS, read_costs
from .model import VRP
from .vehicles import Vehicle

# Each type's rounding of EUC_2D, as in its published costs.
TYPES = dict.fromkeys(("DCVRP", "ADCVRP", "OVRP", "MDVRP", "PCVRP"), "nearest")
TYPES |= dict.fromkeys(("VRPTW", "CVRPTW", "PCVRPTW"), "dimacs")
TYPES |= dict.fromkeys(("MDVRPTW", "HFVRP", "HVRP"), "none")
_FOR_VEHICLES = {
    "capacity": "CAPACITY",
    "fixed_cost": "VEHICLES_FIXED_COST",
    "unit_cost": "VEHICLES_UNIT_DISTANCE_COST",
    "max_distance": "VEHICLES_MAX_DISTANCE",
    "max_duration": "VEHICLES_MAX_DURATION",
    "depot": "VEHICLES_DEPOT",
}
_FOR_NODES = {
    "demands": "DEMAND",
    "windows": "TIME_WINDOW",
    "service": "SERVICE_TIME",
    "prizes": "PRIZE",
}
_HEADER = {*_FOR_VEHICLES.values(), "VEHICLES", "DISTANCE", "SERVICE_TIME"}
_SECTIONS = {f"{key}_SECTION" for key in (*_FOR_VEHICLES.values(), *_FOR_NODES.values(), "DEPOT")}
_SOLOMON = re.compile(r"(?im)^\s*NUMBER\s+CAPACITY\s*$")


def goes_beyond_capacity(file: KeywordFile) -> bool:
    limited = any(file.word(key).strip("0.") for key in _HEADER - {"CAPACITY"})
    sections = file.sections.keys() & _SECTIONS - {"DEMAND_SECTION", "DEPOT_SECTION"}
    depots = (
        file.sections["DEPOT_SECTION"].value.split() if "DEPOT_SECTION" in file.sections else []
    )
    return limited or bool(sections) or len(set(depots) - {"-1"}) > 1


def read_vrplib(file: KeywordFile, rounding: str | None, closed: bool | None) -> VRP:
    unknown = sorted(file.sections.keys() - _SECTIONS - set(COST_SECTIONS))
    unknown += [
        k
        for k in file.header
        if k not in _HEADER and CONSTRAINT.search(k) and file.word(k).strip("0.")
    ]
    for key in unknown:
        raise file.error(file.line(key), f"{key} is a constraint that is not supported")
    costs, points, labels = read_costs(file)
    if rounding is None and file.word("EDGE_WEIGHT_TYPE") == "EUC_2D":
        rounding = TYPES.get(file.word("TYPE"))
    columns: dict[str, Any] = {"demands": None, "service": _number(file, "SERVICE_TIME")}
    nodes = None if points is None else list(labels)
    for name, key in _FOR_NODES.items():
        if (key := f"{key}_SECTION") in file.sections:
            ids, values = file.rows(key, costs.size, 2 if name == "windows" else 1)
            if ids.tolist() != (nodes := nodes or ids.tolist()):
                raise file.error(file.line(key), f"{key} has other ids than the nodes")
            columns[name] = values if name == "windows" else values[:, 0]
    if "prizes" in columns:  # a stop without a prize must be served
        columns["prizes"][columns["prizes"] == 0] = np.inf
    if columns["demands"] is None and "CAPACITY" in file.header:
        file.section("DEMAND_SECTION")
    nodes = nodes or list(labels)
    shared: dict[str, Any] = {"closed": file.word("TYPE") != "OVRP" if closed is None else closed}
    if limit := _number(file, "DISTANCE"):
        # In the classic instances, service counts towards the route's length.
        served = columns["service"] is not None and "windows" not in columns
        shared["max_duration" if served else "max_distance"] = limit
    fleet = _fleet(file, nodes, shared)
    return VRP(metrics.rounded(costs, rounding), points, vehicles=fleet, labels=nodes, **columns)


def _number(file: KeywordFile, key: str) -> float | None:
    """A header's value, unless it is missing or 0."""
    try:
        value = float(file.word(key) or 0)
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf or (key == "VEHICLES" and (value % 1 or value > 1e6)):
        raise file.error(file.line(key), f"{key} cannot be {file.word(key)[:40]!r}")
    return value or None


def _fleet(file: KeywordFile, nodes: list[int], shared: dict[str, Any]) -> list[Vehicle]:
    listed = (
        file.numbers("DEPOT_SECTION").tolist() if "DEPOT_SECTION" in file.sections else nodes[:1]
    )
    if not (ids := [node for node in listed if node != -1]) or not set(ids) <= set(nodes):
        raise file.error(file.line("DEPOT_SECTION"), "the depots must be given as nodes' ids")
    depots, count = {node: nodes.index(node) for node in ids}, int(_number(file, "VEHICLES") or 0)
    each: dict[str, Array] = {}
    for name, key in _FOR_VEHICLES.items():
        if f"{key}_SECTION" in file.sections:
            if not count:
                raise file.error(file.line(f"{key}_SECTION"), f"{key}_SECTION needs VEHICLES")
            each[name] = file.rows(f"{key}_SECTION", count, 1, "VEHICLES")[1][:, 0]
        elif (value := _number(file, key)) is not None:
            shared[name] = value
    if "DEMAND_SECTION" in file.sections and "capacity" not in shared | each:
        raise file.error(file.line("CAPACITY"), "CAPACITY is missing, or not a number")
    if "depot" not in shared | each:
        if count and len(depots) > 1:
            cause = "with several depots, VEHICLES needs a VEHICLES_DEPOT_SECTION"
            raise file.error(file.line("VEHICLES"), cause)
        if not count:
            return [Vehicle(depot=depot, **shared) for depot in depots.values()]
        shared["depot"] = ids[0]
    fleet = []
    for row, same in itertools.groupby(
        zip(*each.values(), strict=True) if each else [()] * (count or 1)
    ):
        fields = shared | dict(zip(each, row, strict=True))
        if fields["depot"] not in depots:
            raise file.error(
                file.line("VEHICLES_DEPOT_SECTION"), f"{fields['depot']:g} is no depot"
            )
        fields["depot"] = depots[fields["depot"]]
        fleet.append(Vehicle(len(list(same)) if count else None, **fields))
    idle = set(depots.values()).difference(vehicle.depot for vehicle in fleet)
    return fleet + [Vehicle(0, depot=depot) for depot in sorted(idle)]


def is_solomon(text: Text) -> bool:
    return bool(_SOLOMON.search(text.content, 0, 2000))


def read_solomon(text: Text, rounding: str | None, closed: bool | None) -> VRP:
    lines = text.lines()
    at = next((i + 1 for i, (_, words) in enumerate(lines) if _SOLOMON.match(" ".join(words))), 0)
    rows: list[list[float]] = []
    for line, words in lines[at:]:
        if len(rows) == 1 and words[0].upper().startswith("CUST"):
            continue
        width = 7 if rows else 2
        try:
            rows.append(row := list(map(float, words)))
        except ValueError:
            row = []
        if len(row) != width or not all(map(math.isfinite, row)) or row[0] % 1:
            what = (
                "id, x, y, demand, ready time, due date and service"
                if width == 7
                else "number and capacity"
            )
            raise text.error(line, f"expected the {width} numbers {what}")
    if len(rows) < 3:
        raise text.error(None, "it lists no customer: is the file truncated?")
    (count, capacity), table = rows[0], np.array(rows[1:])
    costs, points = metrics.from_points(table[:, 1:3], "euclidean")
    return VRP(
        metrics.rounded(costs, rounding or "dimacs"),
        points,
        table[:, 3],
        Vehicle(int(count), capacity, closed=closed is not False),
        windows=table[:, 4:6],
        service=table[:, 6],
        labels=[int(row[0]) for row in rows[1:]],
    )
