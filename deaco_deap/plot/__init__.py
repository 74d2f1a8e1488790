"""Pictures. They need the ``plot`` extra. All but the map draw on your axes, or a new figure."""

from ..core.errors import MissingExtra

try:
    import matplotlib  # noqa: F401
except ImportError:
    raise MissingExtra("plots need matplotlib", "plot") from None

from .fronts import front
from .history import calls, effects
from .maps import map
from .runs import convergence, diversity
from .solutions import solution, tour
from .studies import distribution, ranks
from .trails import pheromone_edges, pheromone_heatmap

__all__ = [
    "calls",
    "convergence",
    "distribution",
    "diversity",
    "effects",
    "front",
    "map",
    "pheromone_edges",
    "pheromone_heatmap",
    "ranks",
    "solution",
    "tour",
]
