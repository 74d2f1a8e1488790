"""A table of orders: places with demands, opening and closing times, service times and prizes."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from ....core.checks import Array, floats
from ....core.errors import InputError
from ....io.source import Source
from ....io.tables import contents
from ....io.tables.amounts import Amounts
from ....io.tables.choices import flag, folded
from ....io.tables.headers import constraint, role
from ....io.tables.places import row_labels
from ....io.tables.places_or_costs import account_of, is_header
from ....io.tables.reading import Reading
from ....io.tables.roles import Roles, Unused
from ....io.travel import Travel, read_travel
from ....io.values.units import MINUTES, MONEY
from ...geometry import metrics
from ..vehicles import Vehicle
from ..vrp import VRP
from .depots import find_depot
from .fleets import FleetTable, Units
from .loads import Loads, amounts, of_constraint, read_loads
from .times import Times, read_times

FLAGS = ("capacity", "vehicles", "depot", "speed", "fleet", "travel", "backhauls", "leave_out")
_NO_DEMAND = {"any", "all"}


def read_orders(source: Source) -> VRP:
    options = source.options
    reading = _places(source)
    roles = reading.roles if reading.has_rows else None
    travel = _travel(source, reading, roles)
    table = _fleet_table(source)
    limited = table.kinds if table else [""] * np.size(options.get("capacity", ()))
    in_units = table is not None and all(found.unit for _, found in table.capacities)
    loads = Loads() if roles is None else read_loads(roles, limited, in_units)
    depots = _depots(reading, options, table, loads)
    on_earth = reading.geographic or travel.unit == "km"
    size = len(reading.values)
    speeds = _speeds(table, options.get("speed"), reading, travel)
    speed = options.get("speed", None if np.isnan(speeds).any() else speeds[0])
    times = read_times(roles, size, depots, table, speed, travel, on_earth)
    prizes = None if roles is None else _prizes(roles)
    closed = options.get("closed") is not False
    if table is None:
        fleet = [
            Vehicle(options.get("vehicles"), options.get("capacity"), depots[0], closed=closed)
        ]
    else:
        money = prizes.unit if prizes else ""
        units = Units(times.windows, loads.units, money, _length_unit(reading, travel))
        ends = [find_depot(reading, name, None) if name else None for name in table.ends()]
        speeds = speeds / (60 if times.clock else 1)
        fleet = table.vehicles(depots, ends, speeds, times.shifts, units, closed)
    _check_demands(roles, loads, fleet, bool(limited))
    costs, points = _costs(reading, travel, times)
    problem = VRP(
        metrics.rounded(costs, options.get("rounding")),
        points,
        loads.demands,
        fleet,
        windows=None if times.windows is None else times.windows.times,
        service=times.service,
        prizes=None if prizes is None else prizes.values[:, 0],
        pickups=loads.pickups,
        backhauls=options.get("backhauls", loads.backhauls),
        release=None if times.windows is None else times.windows.release,
        leave_out=options.get("leave_out", False),
        speed=1 if travel.durations is not None else times.speed,
        durations=_durations(travel, times),
        labels=reading.labels,
        _names=loads.names if len(loads.names) > 1 else (),
        **({} if roles is None else _demands_on_vehicles(roles, fleet, table is not None)),
    )
    problem._table = roles.grid.table() if roles else None
    problem._unit = _unit(travel, times) if "travel" in options else reading.unit
    problem._clock = times.clock
    problem._day = times.windows.day if times.windows else None
    problem._zone = times.zone
    problem.geographic |= reading.geographic or (points is not None and not reading.values.size)
    problem.geographic |= reading.places is not None
    problem._record(account_of(reading, lambda unused: _advice(unused, roles)))
    problem.reading += "".join(
        f"; {part}" for part in _remarks(problem, roles, options, table, travel, on_earth)
    )
    return problem


def _places(source: Source) -> Reading:
    """With a table of travel, orders need no coordinates."""
    if "travel" not in source.options or source.choices.listed or source.choices.gives("x", "lat"):
        return source.places()
    header_test = source.choices.header_test(_heads_orders)
    grid = source.grid(header_test, "stop")
    if grid is None or is_header(grid.headings):
        return source.places()
    roles = Roles(grid, source.choices)
    roles.drop_units(range(len(grid.headings)))
    return Reading(
        np.empty((len(roles.grid), 0)), False, labels=row_labels(roles), roles=roles, has_rows=True
    )


def _heads_orders(cells: list[str]) -> bool:
    return is_header(cells) or any(role(c) in ("id", "name") or constraint(c) for c in cells[:50])


def _travel(source: Source, reading: Reading, roles: Roles | None) -> Travel:
    given = source.options.get("travel")
    if given is None:
        return Travel()
    if reading.is_matrix:
        raise InputError("travel= (--travel) goes with a table of orders, and this is a matrix")
    tables = given if isinstance(given, list | tuple) else [given]
    if not 1 <= len(tables) <= 2:
        raise InputError("travel= takes one table, or one of distances and then one of times")
    names: list[list[Any]] = [list(reading.labels or range(len(reading.values)))]
    if roles is not None:
        others = [c for c in roles.free() if role(roles.grid.headings[c]) == "name"]
        names += map(roles.grid.written, roles.taken("name") + others)
    sources = [source.beside(table, "travel") for table in tables]
    travel = read_travel(sources, names, reading.values if reading.geographic else None)
    if travel.durations is not None and "speed" in source.options:
        raise InputError("the table of travel has times, so leave out speed= (--speed)")
    return travel


def _fleet_table(source: Source) -> FleetTable | None:
    if "fleet" not in source.options:
        return None
    for name in source.options.keys() & {"capacity", "vehicles"}:
        raise InputError(f"the table of the fleet says that, so leave out {name}= (--{name})")
    return FleetTable(source.beside(source.options["fleet"], "fleet"))


def _depots(
    reading: Reading, options: dict[str, Any], table: FleetTable | None, loads: Loads
) -> list[int]:
    """That of each kind of vehicle."""
    demands = None if loads.demands is None else loads.demands[:, 0]
    names = table.depots() if table else [""]
    rows = {name: find_depot(reading, name or options.get("depot"), demands) for name in set(names)}
    return [rows[name] for name in names]


def _speeds(table: FleetTable | None, usual: Any, reading: Reading, travel: Travel) -> Array:
    """Those of the fleet's rows, with NaN for each that has the usual one."""
    if table is None or not table.roles.taken("speed"):
        return np.full(len(table.grid) if table else 1, np.nan)
    if travel.durations is not None:
        raise table.roles.error("the table of travel has times, so leave out the vehicles' speeds")
    speeds = table.speeds(_length_unit(reading, travel))
    for row in np.flatnonzero(~(speeds > 0) & (~np.isnan(speeds) | (usual is None))).tolist():
        raise table.grid.error(row, None, "a vehicle needs a speed above 0, or speed= (--speed)")
    return speeds


def _length_unit(reading: Reading, travel: Travel) -> str | None:
    if travel.matched:
        return None if travel.distances is None else travel.unit
    return "km" if reading.geographic else reading.unit


def _check_demands(roles: Roles | None, loads: Loads, fleet: list[Vehicle], limited: bool) -> None:
    if roles is None or (loads.demands is None and loads.pickups is None):
        if limited:
            raise InputError(
                "capacity= needs a column of demands, called demand, quantity or weight; "
                "for another heading, say columns={'demand': heading} (--column demand=heading)"
            )
        return
    if loads.demands is not None:
        if loads.pickups is not None:  # a stop with a pickup needs no demand
            collects = (loads.pickups > 0).any(axis=1, keepdims=True)
            loads.demands[np.isnan(loads.demands) & collects] = 0
        depots = {place for vehicle in fleet for place in (vehicle.depot, vehicle.end)}
        for row, kind in np.argwhere(np.isnan(loads.demands)).tolist():
            if row not in depots:
                raise roles.grid.not_a_number(row, roles.taken("demand")[kind], "demand")
    if not limited:
        roles.grid.warn("the demands limit nothing, as there is no capacity= (--capacity)")


def _prizes(roles: Roles) -> Amounts | None:
    found = of_constraint(roles, "prize", "prize")
    column = roles.one("prize", found if roles.chosen("prize") else found[:1])
    return None if column is None else amounts(roles, "prize", [column], (MONEY,))[0]


def _demands_on_vehicles(roles: Roles, fleet: list[Vehicle], described: bool) -> dict[str, Any]:
    """Skills and allowed vehicles. Without a table of the fleet, they are named as unused."""
    found: dict[str, Any] = {}
    names = {folded(vehicle.name): vehicle.name for vehicle in fleet}
    for name, kind in (("skills", "skill"), ("allowed", "choice of vehicle")):
        column = roles.one(
            name, of_constraint(roles, name, kind) if described or roles.chosen(name) else []
        )
        if column is None:
            continue
        cells = roles.grid.names(column, blanks=True)
        cells = ["" if folded(cell) in _NO_DEMAND - names.keys() else cell for cell in cells]
        if name == "skills":
            found[name] = [set(map(folded, contents.items_of(cell))) for cell in cells]
        else:
            lists = ([c] if c and folded(c) in names else contents.items_of(c) for c in cells)
            found[name] = [[names.get(folded(one), one) for one in own] for own in lists]
    return found


def _costs(reading: Reading, travel: Travel, times: Times) -> tuple[metrics.Costs, Array | None]:
    """Without distances in a table of travel, its times are the costs."""
    matrix = _durations(travel, times) if travel.distances is None else travel.distances
    if matrix is not None:
        return metrics.from_matrix(matrix), reading.values if reading.values.size else travel.places
    if reading.is_matrix:
        return metrics.from_matrix(reading.values), reading.places
    return metrics.from_points(
        reading.values, "great-circle" if reading.geographic else "euclidean"
    )


def _durations(travel: Travel, times: Times) -> Array | None:
    """In the unit of the orders' times."""
    unit = times.windows.unit if times.windows else ""
    if travel.durations is None or not unit or not travel.time_unit:
        return travel.durations
    return travel.durations * MINUTES[travel.time_unit] / MINUTES[unit]


def _unit(travel: Travel, times: Times) -> str:
    if travel.distances is not None:
        return travel.unit
    return times.windows.unit if times.windows and travel.time_unit else travel.time_unit


def _remarks(
    problem: VRP,
    roles: Roles | None,
    options: dict[str, Any],
    table: FleetTable | None,
    travel: Travel,
    on_earth: bool,
) -> Iterable[str]:
    depots: Any = dict.fromkeys(vehicle.depot for vehicle in problem.vehicles)
    yield "depot " + " and ".join(_name(problem, roles, depot) for depot in depots)
    if "speed" in options:
        pace = "km " * on_earth + ("an hour" if problem._clock else "a unit of time")
        yield f"speed {floats('speed', options['speed']):g} {pace}"
    if problem._zone:
        yield f"times in {problem._zone}"
    if problem._rules.backhauls:
        yield "deliveries before pickups"
    if table is not None:
        yield f"fleet: {table.reading()}"
    if travel.matched:
        parts = {
            "distances" + f" in {travel.unit}" * bool(travel.unit): travel.distances,
            "times": travel.durations,
        }
        given = " and ".join(name for name, matrix in parts.items() if matrix is not None)
        yield f"travel: {given}, matched {travel.matched}"


def _name(problem: VRP, roles: Roles | None, depot: int) -> str:
    label = problem.labels[depot]
    names = [roles.grid.row(depot)[column] for column in roles.taken("name")] if roles else []
    return repr(label) + "".join(f" ({name})" for name in names if name not in ("", str(label)))


def _advice(unused: Unused, roles: Roles | None) -> str:
    heading = unused.heading
    if unused.constraint == "demand":
        return (
            "give a capacity for each kind of load, as in capacity=(1200, 14) (--capacity "
            f"1200,14), or limit this instead with {flag('demand', heading)}"
        )
    if unused.constraint in ("skill", "choice of vehicle"):
        return "describe the vehicles with fleet= (--fleet)"
    if unused.constraint == "excluded vehicle":
        return "list the vehicles that may serve the stop instead, under 'allowed vehicles'"
    if unused.constraint == "capacity":
        return "give the vehicles' capacity with capacity= (--capacity)"
    has_windows = roles is not None and (roles.taken("opens") or roles.taken("window"))
    if has_windows and re.fullmatch(r"(?i)(?:delivery ?)?(?:date|day|datum|tag)", heading):
        return "if the orders are for several days, write each date in its times: 2026-05-04 08:00"
    if unused.constraint == "time window" or unused.holds == contents.TIMES:
        return f"to use it, say {flag('opens', heading)}, or the role closes, window or service"
    if unused.holds == contents.NUMBERS and unused.constraint in (None, "service time", "prize"):
        others = "opens, closes, service or prize"
        return f"to use it, say {flag('demand', heading)}, or the role {others}"
    return "routes do not model that"
