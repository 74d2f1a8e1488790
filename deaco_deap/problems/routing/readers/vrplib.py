"""VRPLIB's ``.vrp`` files."""

import dataclasses
import itertools
import math
from typing import Any

import numpy as np

from ....core.checks import Array
from ....io.formats.keywords import KeywordFile
from ...geometry import metrics
from ...tsplib import read_costs, read_depots, refuse_unmodelled
from ..cvrp import CVRP
from ..vehicles import Vehicle
from ..vrp import VRP
from .vehicle_lists import ALLOWED, RELOAD_DEPOTS, with_lists

CAPACITATED_TYPES = ("CVRP", "ACVRP", "VRP")
# Each other type's rounding of EUC_2D, as in its published costs.
TYPES = dict.fromkeys(("DCVRP", "ADCVRP", "OVRP", "MDVRP", "PCVRP"), "nearest")
TYPES |= {"VRPB": "nearest"}
TYPES |= dict.fromkeys(("VRPTW", "CVRPTW", "PCVRPTW", "MTVRPTWR"), "dimacs")
TYPES |= dict.fromkeys(("MDVRPTW", "HFVRP", "HVRP", "SDVRPTW"), "none")
_FOR_VEHICLES = {
    "capacity": "CAPACITY",
    "fixed_cost": "VEHICLES_FIXED_COST",
    "unit_cost": "VEHICLES_UNIT_DISTANCE_COST",
    "max_distance": "VEHICLES_MAX_DISTANCE",
    "max_duration": "VEHICLES_MAX_DURATION",
    "depot": "VEHICLES_DEPOT",
    "reloads": "VEHICLES_MAX_RELOADS",
}
_FOR_NODES = {
    "demands": "DEMAND",
    "windows": "TIME_WINDOW",
    "service": "SERVICE_TIME",
    "prizes": "PRIZE",
    "pickups": "BACKHAUL",
    "release": "RELEASE_TIME",
}
_LIMITS = ("capacity", "max_distance", "max_duration")
_HEADER = {*_FOR_VEHICLES.values(), "VEHICLES", "DISTANCE", "SERVICE_TIME", "RELEASE_TIME", "DEPOT"}
# A 0 in the header is a value for these, as PyVRP reads them. For the others it is none.
_ZERO_COUNTS = ("VEHICLES_UNIT_DISTANCE_COST", "VEHICLES_MAX_DISTANCE", "VEHICLES_MAX_DURATION")
# What is compared with distances, or added to them.
_IN_UNITS_OF_DISTANCE = (
    "DISTANCE",
    "VEHICLES_MAX_DISTANCE",
    "VEHICLES_MAX_DURATION",
    "VEHICLES_FIXED_COST",
    "TIME_WINDOW",
    "PRIZE",
)
_SECTIONS = {f"{key}_SECTION" for key in (*_FOR_VEHICLES.values(), *_FOR_NODES.values(), "DEPOT")}
_SECTIONS |= {ALLOWED, RELOAD_DEPOTS}
DEPOT_SERVICE = "a depot's service time is ignored, as only customers are served"
# Without time windows, one release time for all customers only puts off every route.
_CAPACITATED_HEADER = ("CAPACITY", "DEPOT", "RELEASE_TIME")


def goes_beyond_capacity(file: KeywordFile) -> bool:
    limited = any(map(file.is_set, _HEADER.difference(_CAPACITATED_HEADER)))
    limited = limited or any(map(file.word, _ZERO_COUNTS))
    sections = file.sections.keys() & _SECTIONS - {"DEMAND_SECTION", "DEPOT_SECTION"}
    depots = (
        file.sections["DEPOT_SECTION"].value.split() if "DEPOT_SECTION" in file.sections else []
    )
    return limited or bool(sections) or len(set(depots) - {"-1"}) > 1


def read_cvrp(file: KeywordFile, rounding: str | None) -> CVRP:
    refuse_unmodelled(file, _CAPACITATED_HEADER, ("DEMAND_SECTION", "DEPOT_SECTION"))
    costs, points, labels = read_costs(file, _CAPACITATED_HEADER)
    capacity = file.number("CAPACITY") if file.is_number("CAPACITY") else None
    if capacity is None:
        raise file.error(file.line("CAPACITY"), "CAPACITY is missing, or not a number")
    ids, values = file.rows("DEMAND_SECTION", costs.size, 1)
    nodes = ids.tolist()
    demands = values[:, 0]
    if points is not None and nodes != list(labels):
        raise file.error(file.line("DEMAND_SECTION"), "DEMAND_SECTION has other ids than the nodes")
    for node, demand in zip(nodes, demands, strict=True):
        if demand > capacity > 0:
            cause = f"the demand {demand:g} of node {node} is above the capacity {capacity:g}"
            raise file.error(_demand_line(file, node), cause)
    (depot,) = read_depots(file, nodes, only_one=True)
    costs = metrics.rounded(costs, rounding)
    return CVRP(costs, points, demands, capacity, depot=nodes.index(depot), labels=nodes)


def _demand_line(file: KeywordFile, node: int) -> int:
    first, body = file.section("DEMAND_SECTION")
    rows = enumerate(map(str.split, body.split("\n")), first)
    return next(line for line, words in rows if words and float(words[0]) == node)


def read_vrp(file: KeywordFile, rounding: str | None, closed: bool | None) -> VRP:
    refuse_unmodelled(file, _HEADER, _SECTIONS)
    is_backhauled = file.word("TYPE") == "VRPB"
    if is_backhauled:
        file.section("BACKHAUL_SECTION")
    costs, points, labels = read_costs(file, _HEADER)
    if rounding is None and file.word("EDGE_WEIGHT_TYPE") == "EUC_2D":
        rounding = TYPES.get(file.word("TYPE"))
    if rounding is None and file.word("EDGE_WEIGHT_TYPE") == "EXACT_2D":
        _warn_of_scale(file)
    columns: dict[str, Any] = {"demands": None}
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
    depots = {node: nodes.index(node) for node in read_depots(file, nodes)}
    is_depot = np.isin(nodes, list(depots))
    columns["service"] = _service(file, columns.get("service"), is_depot)
    shared: dict[str, Any] = {"closed": file.word("TYPE") != "OVRP" if closed is None else closed}
    length = file.number("DISTANCE")
    if length:
        # In the classic instances, service counts towards the route's length.
        served = columns["service"].any() and "windows" not in columns
        shared["max_duration" if served else "max_distance"] = length
    columns["windows"] = _released(file, columns.get("windows"), is_depot)
    fleet, columns["allowed"] = with_lists(file, _fleet(file, depots, shared), nodes, is_depot)
    columns |= {"vehicles": fleet, "labels": nodes, "backhauls": is_backhauled}
    problem = VRP(metrics.rounded(costs, rounding), points, **columns)
    if problem._rules.backhauls:
        problem._rules = dataclasses.replace(problem._rules, led=True)
    return problem


def _warn_of_scale(file: KeywordFile) -> None:
    """LKH multiplies both distances and limits by 1,000, but vrplib only the distances."""
    found = [
        key
        for key in _IN_UNITS_OF_DISTANCE
        if file.is_set(key) or f"{key}_SECTION" in file.sections
    ]
    if found:
        file.warn(
            "EDGE_WEIGHT_TYPE",
            f"with EXACT_2D, the values of {', '.join(found)} are read in the units of the "
            "coordinates. vrplib and PyVRP multiply the distances by 1,000: if the file is for "
            "them, multiply its coordinates by 1,000 and use EUC_2D with rounding='nearest'. "
            "Otherwise, rounding='none' (--rounding) ends this warning",
        )


def _service(file: KeywordFile, listed: Array | None, is_depot: Array) -> Array:
    """The time at each node. As in LKH and PyVRP, a depot takes none."""
    uniform = file.number("SERVICE_TIME") or 0.0
    if listed is None:
        return np.where(is_depot, 0.0, uniform)
    if uniform and (listed[~is_depot] != uniform).any():
        raise file.error(file.line("SERVICE_TIME"), "SERVICE_TIME contradicts SERVICE_TIME_SECTION")
    if listed[is_depot].any():
        file.warn("SERVICE_TIME_SECTION", DEPOT_SERVICE)
    return np.where(is_depot, 0.0, listed)


def _released(file: KeywordFile, windows: Array | None, is_depot: Array) -> Array | None:
    """If all goods are released at one time, that is when the depots open."""
    release = file.number("RELEASE_TIME")
    if not release:
        return windows
    if windows is None:
        windows = np.tile([0.0, np.inf], (len(is_depot), 1))
    if (windows[is_depot, 1] < release).any():
        raise file.error(file.line("RELEASE_TIME"), "RELEASE_TIME is after a depot closes")
    windows[is_depot, 0] = np.maximum(windows[is_depot, 0], release)
    return windows


def _count(file: KeywordFile) -> int:
    """The number of vehicles, or 0 for any number."""
    count = file.number("VEHICLES") or 0
    if count % 1 or count > 1e6:
        raise file.error(file.line("VEHICLES"), f"VEHICLES cannot be {file.word('VEHICLES')!r}")
    return int(count)


def _fleet(file: KeywordFile, depots: dict[int, int], shared: dict[str, Any]) -> list[Vehicle]:
    """The vehicles. ``depots`` has positions by id, and ``shared`` what is known of them all."""
    count = _count(file)
    if RELOAD_DEPOTS in file.sections and not count:
        raise file.error(file.line(RELOAD_DEPOTS), f"{RELOAD_DEPOTS} needs VEHICLES")
    each: dict[str, Array] = {}
    for name, key in _FOR_VEHICLES.items():
        value = file.number(key)
        if value is not None and (value or name != "depot" or 0 in depots):
            shared[name] = min(value, shared.get(name, math.inf))
        section = f"{key}_SECTION"
        if section not in file.sections:
            continue
        if not count:
            raise file.error(file.line(section), f"{section} needs VEHICLES")
        each[name] = file.rows(section, count, 1, "VEHICLES")[1][:, 0]
        if name in _LIMITS:  # both hold
            each[name] = np.minimum(each[name], shared.get(name, math.inf))
        elif name in shared and (each[name] != shared[name]).any():
            raise file.error(file.line(key), f"{key} contradicts {section}")
    if RELOAD_DEPOTS not in file.sections:  # as in PyVRP, a limit alone allows no reload
        shared.pop("reloads", None)
        each.pop("reloads", None)
    elif "reloads" not in shared | each:
        shared["reloads"] = True
    if "DEMAND_SECTION" in file.sections and "capacity" not in shared | each:
        raise file.error(file.line("CAPACITY"), "CAPACITY is missing, or not a number")
    if "depot" not in shared | each:
        if count and len(depots) > 1:
            cause = "with several depots, VEHICLES needs a VEHICLES_DEPOT_SECTION"
            raise file.error(file.line("VEHICLES"), cause)
        if not count:
            return [Vehicle(depot=depot, **shared) for depot in depots.values()]
        shared["depot"] = next(iter(depots))
    fleet = []
    for row, same in itertools.groupby(
        zip(*each.values(), strict=True) if each else [()] * (count or 1)
    ):
        fields = shared | dict(zip(each, row, strict=True))
        if fields["depot"] not in depots:
            line = file.line("VEHICLES_DEPOT_SECTION") or file.line("VEHICLES_DEPOT")
            raise file.error(line, f"{fields['depot']:g} is no depot")
        fields["depot"] = depots[fields["depot"]]
        if isinstance(reloads := fields.get("reloads"), float) and reloads.is_integer():
            fields["reloads"] = int(reloads)
        fleet.append(Vehicle(len(list(same)) if count else None, **fields))
    idle = set(depots.values()).difference(vehicle.depot for vehicle in fleet)
    return fleet + [Vehicle(0, depot=depot) for depot in sorted(idle)]
