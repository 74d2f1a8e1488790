"""How the default preset chooses its teams and ants for a TSP.

The formulas were fitted to runs on random and TSPLIB instances.
"""

from ....search import LEAST_TEAMS, Defaults
from ...geometry.metrics import MATRIX
from ..network import Network
from .penalties import review_pays

_UNHURRIED = 20.0  # seconds that a run without a time limit is planned for
# A team's seconds to converge: a fixed part, the search itself, and cache misses on huge tours.
_FIXED_SECONDS, _SEARCH_SECONDS, _SEARCH_CITIES, _SEARCH_GROWTH = 0.01, 0.12, 3000, 1.3
_CACHED_CITIES = 25_000
# More teams also need more generations, so their number grows more slowly than the time.
_TEAMS_FACTOR, _TEAMS_GROWTH = 2.5, 0.75
_CITIES_A_TEAM, _ENOUGH_TEAMS = 8, 12  # more teams than either find nothing better
_MOST_TEAMS, _MOST_TEAMS_UNHURRIED = 300, 50  # restarts bring more
_CITIES_AN_ANT, _LEAST_ANTS = 10, 30  # about one ant for each place where two teams differ
_CITIES_A_SCOUT, _LEAST_SCOUTS = 800, 2
_REVIEWED_TEAMS = 1.5  # see `review_pays`
_MATRIX_TEAMS = 0.45  # of the teams, as local search on a matrix takes longer
# On nearly symmetric costs, teams that run opposite ways share little, so it takes more of them.
_ROAD_TEAMS, _ROAD_ANTS = 0.77, 0.4


def choose(network: Network, seconds: float | None, reverses: bool) -> Defaults:
    """More teams end closer to the optimum, so take about as many as can converge in time.

    Only the size and the budget count, never a clock, so that a seed repeats the run.
    """
    size = network.size * (1 + network.directed)
    a_team = _FIXED_SECONDS + _SEARCH_SECONDS * (size / _SEARCH_CITIES) ** _SEARCH_GROWTH
    a_team += (size / _CACHED_CITIES) ** 3
    affordable = _TEAMS_FACTOR * ((seconds or _UNHURRIED) / a_team) ** _TEAMS_GROWTH
    if network.costs.kind == MATRIX:
        affordable *= _ROAD_TEAMS if reverses else _MATRIX_TEAMS
    elif review_pays(network, seconds or _UNHURRIED):
        affordable *= _REVIEWED_TEAMS
    ants = min(size // _CITIES_AN_ANT, int(_CITIES_AN_ANT * size**0.5))
    useful = max(_ENOUGH_TEAMS, size // _CITIES_A_TEAM)
    most = _MOST_TEAMS if seconds else _MOST_TEAMS_UNHURRIED
    return Defaults(
        teams=max(LEAST_TEAMS, int(min(affordable, useful, most))),
        ants=max(_LEAST_ANTS, int(_ROAD_ANTS * ants) if reverses else ants),
        scouts=max(_LEAST_SCOUTS, size // _CITIES_A_SCOUT),
        patience=15,
        f=0.0,  # a difference vector showed no gain on any kind of instance
    )
