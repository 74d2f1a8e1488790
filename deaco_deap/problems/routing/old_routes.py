"""The rows of an old plan, matched to today's stops and vehicles."""

import itertools
import math
import re
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from ...core.checks import Array
from ...io.formats.spreadsheets import key_of
from ...io.values.clocks import DAY
from ..output.old_plans import OTHER_TABLE, PlanTimes, table_of
from ..output.plans import headed_rows, role_columns
from .past import ON_BOARD, OldPlan
from .vehicles import numbered
from .vrp import VRP

_LABEL = "the stop's label"  # a column of rows that come from a solution alone
_MOST_VEHICLES = 100_000


class Moment(NamedTuple):
    time: float  # NaN if it is blank
    is_actual: bool = False


class Call(NamedTuple):
    """A row for a stop that was to be served."""

    name: str
    node: int | None  # unless today's table lacks it
    trip: int
    arrival: Moment
    departure: Moment
    start: Moment  # of its trip,
    back: Moment  # and its end
    load: Array | None


class Journey(NamedTuple):
    name: str  # of the vehicle
    calls: list[Call]


class OldRoutes:
    """Vehicles go by their numbers in the plan, from 0."""

    def __init__(self, problem: VRP, plan: Any) -> None:
        self.problem = problem
        self.times = PlanTimes(problem._clock, problem._day)
        self._table = table = table_of(plan, problem, ["vehicle", "new vehicle"], self._rows_of)
        self._nodes, self._names = self._matched()
        self.known = set(self._nodes)
        rows = defaultdict(list)
        vehicle, order = self._needed("vehicle"), self._needed("order")
        for row in (row for row in range(len(table)) if not table.is_blank(row, vehicle)):
            rows[self._count(row, vehicle) - 1].append((self._count(row, order), row))
        self.journeys = {
            k: self._journey([row for _, row in sorted(own)]) for k, own in sorted(rows.items())
        }
        if not self.journeys:
            raise table.error(None, None, "it serves no stop")
        self._check_day()

    def span(self) -> tuple[float, float]:
        """The plan's first and last moment, or NaN if it has no times."""
        calls = (call for journey in self.journeys.values() for call in journey.calls)
        moments = (one for c in calls for one in (c.arrival, c.departure, c.start, c.back))
        times = [moment.time for moment in moments if not math.isnan(moment.time)]
        return min(times, default=math.nan), max(times, default=math.nan)

    def carried(self, k: int) -> list[int]:
        """The stops whose goods this vehicle had on board when the plan was made."""
        column = self._column("remark")
        remark = re.compile(rf"{ON_BOARD} vehicle {k + 1}\b")
        rows = enumerate(self._nodes if column is not None else ())
        return [
            n for r, n in rows if n is not None and remark.search(self._table.text(r, column or 0))
        ]

    def slots(self) -> dict[int, int]:
        """Today's number of each of the plan's vehicles, unless it is lost."""
        problem = self.problem
        most = max(self.journeys) + 1 + len(self.journeys) * len(problem.vehicles)
        most += sum(min(one.count or 0, _MOST_VEHICLES) for one in problem.vehicles)
        names = [key_of(one.name) for one in problem._fleet(most)]
        is_named = any(names) and any(journey.name for journey in self.journeys.values())
        wanted = {k: journey.name * is_named for k, journey in self.journeys.items()}
        names = [name * is_named for name in names]
        slots = {k: k for k, name in wanted.items() if names[k : k + 1] == [name]}
        free = [at for at in range(len(names)) if at not in slots]
        for k in (
            sorted(wanted.keys() - slots.keys()) if is_named or len(problem.vehicles) == 1 else ()
        ):
            if (at := next((at for at in free if names[at] == wanted[k]), None)) is not None:
                free.remove(at)
                slots[k] = at
        return slots

    def route(self, k: int, depot: Any) -> list[int]:
        """As far as today's table has its stops."""
        calls = (call for call in self.journeys[k].calls if call.node is not None)
        route: list[int] = []
        for _, trip in itertools.groupby(calls, key=lambda call: call.trip):
            route += [depot] * bool(route) + [call.node for call in trip]
        return route

    def summary(self, numbers: dict[int, int], problem: VRP, now: float) -> OldPlan:
        """:param numbers: Those of the plan's vehicles in the ``problem``."""
        entries = list(
            itertools.islice(numbered(problem.vehicles), max(numbers.values(), default=-1) + 1)
        )
        routes: list[list[int]] = [[] for _ in entries]
        for k, number in numbers.items():
            routes[number] = self.route(k, problem.vehicles[entries[number]].depot)
        calls = [(k, call) for k, journey in self.journeys.items() for call in journey.calls]
        stops = {c.node: (numbers.get(k), c.departure.time) for k, c in calls if c.node is not None}
        cancelled = [c.name for _, c in calls if c.node is None and not c.arrival.time < now]
        new = [node for node in np.flatnonzero(problem._is_stop).tolist() if node not in self.known]
        return OldPlan(routes, stops, new, cancelled)

    def _rows_of(self, labels: Any) -> Any:
        if not isinstance(labels, list) or not all(isinstance(route, list) for route in labels):
            return None
        depots = {self.problem.labels[node] for node in self.problem._depots.tolist()}
        rows = []
        for vehicle, route in enumerate(labels, 1):
            trips = itertools.accumulate(label in depots for label in route)
            for order, (label, trip) in enumerate(zip(route, trips, strict=True), 1):
                row = {_LABEL: label, "vehicle": vehicle, "order": order, "trip": trip + 1}
                rows += [row] * (label not in depots)
        return rows

    def _column(self, name: str) -> int | None:
        """Ours is called "new ..." where the user's table has one of that name."""
        return self._table.find(f"new new {name}", f"new {name}", name)

    def _needed(self, name: str) -> int:
        column = self._column(name)
        if column is None:
            raise self._table.lacking(name)
        return column

    def _count(self, row: int, column: int) -> int:
        number = self._table.number(row, column)
        if not 1 <= number <= _MOST_VEHICLES * 10 or number % 1:
            cause = f"{self._table.text(row, column)!r} is no {self._table.names[column]} from 1 up"
            raise self._table.error(row, column, cause)
        return int(number)

    def _matched(self) -> tuple[list[int | None], list[str]]:
        """Each row's node and name. Rows are known by their ids, or else by their places."""
        problem, table = self.problem, self._table
        header, rows = headed_rows(problem)
        if table.find(_LABEL) is not None:
            header, rows = [_LABEL], [[label] for label in problem.labels]
        ids, places = _identifying(problem, header)
        pairs = [(at, table.find(header[at]) if header[at] else at) for at in ids or places]
        if not pairs or None in dict(pairs).values():
            name = next((header[at] for at, column in pairs if column is None), "id")
            raise table.error(None, None, f"{OTHER_TABLE}: one of the two has no column {name!r}")
        waiting = defaultdict(list)
        for node in np.flatnonzero(problem._is_stop).tolist():
            waiting[tuple(key_of(rows[node][at]) for at, _ in pairs)].append(node)
        cells = [[table.text(row, c or 0) for _, c in pairs] for row in range(len(table))]
        keys = (tuple(map(key_of, own)) for own in cells)
        nodes = [waiting[key].pop(0) if waiting[key] else None for key in keys]
        shared = [(row, node) for row, node in enumerate(nodes) if node is not None]
        checked = [
            (at, c) for at in places if header[at] and (c := table.find(header[at])) is not None
        ]
        same = sum(
            all(key_of(rows[node][at]) == key_of(table.text(row, c)) for at, c in checked)
            for row, node in shared
        )
        if not same or 2 * same < len(shared) or 4 * same < min(len(table), problem._is_stop.sum()):
            found = f"only {same:,} of its {len(table):,} stops are in this one, at the same places"
            raise table.error(None, None, f"{OTHER_TABLE}: {found}")
        return nodes, [", ".join(own).removeprefix("'") for own in cells]

    def _journey(self, rows: list[int]) -> Journey:
        table = self._table
        trip, name = self._column("trip"), self._column("vehicle name")
        is_ours = trip is not None and trip == self._needed("order") + 1
        calls = []
        for row in rows:
            start = self._moment(row, "depot departure", 0)
            near = np.nan_to_num(start.time)
            arrival, departure, back = (
                self._moment(row, one, near) for one in ("arrival", "departure", "depot return")
            )
            number = self._count(row, trip or 0) if is_ours else 1
            times = arrival, departure, start, back
            calls.append(Call(self._names[row], self._nodes[row], number, *times, self._load(row)))
        calls.sort(key=lambda call: call.trip)
        return Journey("" if name is None else key_of(table.text(rows[0], name)), calls)

    def _moment(self, row: int, name: str, near: float) -> Moment:
        table = self._table
        planned = self.times.cell(table, row, self._column(name), near)
        column = table.find(f"actual {name}", f"real {name}")
        actual = self.times.cell(table, row, column, near if math.isnan(planned) else planned)
        return Moment(planned) if math.isnan(actual) else Moment(actual, True)

    def _load(self, row: int) -> Array | None:
        wait, departure = self._column("wait"), self._column("departure")
        columns = range((wait or 0) + 1, departure or 0)
        if wait is None or len(columns) != self.problem._deliveries.shape[1]:
            return None
        return np.nan_to_num([self._table.numbers(column, True)[row] for column in columns])

    def _check_day(self) -> None:
        if not self.problem._day:
            return
        calls = [
            c for journey in self.journeys.values() for c in journey.calls if c.node is not None
        ]
        opens, closes = self.problem.windows[np.array([call.node for call in calls], int)].T
        arrivals = np.array([call.arrival.time for call in calls])
        early = np.maximum(opens, 0) - arrivals > DAY / 2
        is_bound = np.isfinite(closes)
        if 2 * ((early | (arrivals - closes > DAY / 2)) & is_bound).sum() > is_bound.sum():
            first, today = self.times.shown(self.span()[0]), self.times.shown(0)[:10]
            cause = (
                f"the plan is from another day: it starts at {first}, and the table is for {today}"
            )
            raise self._table.error(None, None, cause)


def _identifying(problem: VRP, header: list[str]) -> tuple[list[int], list[int]]:
    """The columns of ids, unless those are only the rows' numbers, and of places."""
    if problem._table is None or header == [_LABEL]:
        is_counted = isinstance(problem.labels, range) and len(header) > 1
        return [0] * (not is_counted), list(range(1, len(header)))
    found = role_columns(problem, header)
    places = [at for role in ("x", "y", "z", "lat", "lon") for at in found.get(role, ())]
    return found.get("id") or found.get("name", []), places
