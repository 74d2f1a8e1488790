"""What the checks of a route need to know of a VRP."""

from typing import Any, Protocol

from ...core.checks import Array
from ..geometry.metrics import Costs
from .stop_rules import StopRules
from .vehicles import Vehicle

Routes = list[list[int]]


class RoutingData(Protocol):
    size: int
    labels: Any
    vehicles: tuple[Vehicle, ...]
    demands: Array
    windows: Array
    service: Array
    prizes: Array
    speed: float
    _costs: Costs
    _rules: StopRules
    _is_stop: Array
    _clock: bool
    _day: int | None

    @property
    def _horizon(self) -> float: ...

    @property
    def _deliveries(self) -> Array: ...

    def _legs(self, origins: Array, ends: Array) -> tuple[Array, Array]: ...

    def _searched(self) -> "RoutingData": ...

    def _inward(self, routes: Routes) -> Routes: ...

    def _begun(self, k: int) -> list[int]: ...

    def _holder(self, node: int) -> str: ...
