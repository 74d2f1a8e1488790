"""What a reader of places or costs returns."""

from typing import Any, NamedTuple

from ...core.checks import Array
from .roles import Roles


class Reading(NamedTuple):
    """The places or costs that a table holds. The problem that takes it checks the shape."""

    values: Array  # a matrix of costs, or a row of coordinates for each city
    is_matrix: bool
    geographic: bool = False
    labels: list[Any] | None = None
    unit: str = ""  # of the costs
    places: Array | None = None  # latitudes and longitudes that come with a matrix
    roles: Roles | None = None  # of a table with columns, of which the problem may take more
    has_rows: bool = False  # whether those columns have a row for each place
