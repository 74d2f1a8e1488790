"""What an old plan has settled of a fleet's day."""

from typing import Any, NamedTuple

from ...core.checks import Array

ON_BOARD = "its goods are on board"  # in a remark, from which the next plan learns it


class OldPlan(NamedTuple):
    """In today's positions and vehicles' numbers, from 0."""

    routes: list[list[int]]
    stops: dict[int, tuple[int | None, float]]  # each one's vehicle, unless lost, and departure
    new: list[int]
    cancelled: list[Any]


class Served(NamedTuple):
    """A stop that is served, or that a vehicle is on its way to."""

    node: int
    arrival: float
    departure: float


class PastTrip(NamedTuple):
    start: float
    stops: list[Served]
    back: float | None  # None while the vehicle can still change its way


class Standing(NamedTuple):
    """Where a vehicle that has left its depot stands."""

    trips: list[PastTrip]
    free: float  # when it can go on: from its last stop, or else from its depot
    aboard: list[int]  # the other stops of its present trip, and any whose goods it still has
    load: Array | None  # on board after its last stop, if the plan says
    is_done: bool = False  # whether it can serve no more: it is lost, or on its way home

    @property
    def anchor(self) -> int | None:
        """The stop from which it goes on, unless that is its depot."""
        last = self.trips[-1]
        return last.stops[-1].node if last.back is None and not self.is_done else None

    def with_goods(self, nodes: list[int]) -> "Standing":
        served = {stop.node for trip in self.trips for stop in trip.stops}
        aboard = dict.fromkeys([*self.aboard, *(node for node in nodes if node not in served)])
        return self._replace(aboard=list(aboard))

    def route(self, depot: Any) -> list[int]:
        route: list[int] = []
        for trip in self.trips:
            route += [depot] * bool(route and trip.stops) + [stop.node for stop in trip.stops]
        return route
