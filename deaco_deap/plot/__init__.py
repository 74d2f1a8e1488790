"""Pictures. They need the ``plot`` extra. All but the map draw on ``ax``, or a new figure."""

from ..core.errors import MissingExtra

try:
    import matplotlib  # noqa: F401
except ImportError:
    raise MissingExtra("plots need matplotlib", "plot") from None

from .maps import map
from .runs import convergence, distribution
from .solutions import solution, tour
from .trails import pheromone_edges, pheromone_heatmap

__all__ = [
    "convergence",
    "distribution",
    "map",
    "pheromone_edges",
    "pheromone_heatmap",
    "solution",
    "tour",
]
