"""Takes a plan back towards an old one, as far as that costs nothing."""

import itertools
from collections import defaultdict
from collections.abc import Callable

import numpy as np

from ....core.errors import InputError
from ..vehicles import numbered
from ..vrp import VRP, Routes

_ROUNDING = 1e-12  # of a cost


def settled(
    problem: VRP, routes: Routes, kinds: list[int], cost: Callable[[Routes], float]
) -> Routes:
    """:param kinds: For each entry of the fleet, a number that equal ones share."""
    assert problem._old is not None
    old = problem._old.routes
    count = max(len(old), len(routes))
    routes, old = (own + [[] for _ in range(len(own), count)] for own in (routes, old))
    most = cost(routes) + _ROUNDING * problem._price(routes)

    def tried(others: Routes) -> Routes:
        try:
            problem.cost(others)
        except InputError:
            return routes
        return others if cost(others) <= most else routes

    routes = tried(_relabelled(problem, routes, old, kinds))
    for k, earlier in enumerate(old):
        for other in _reorderings(problem, k, routes[k], earlier):
            if _kept(other, earlier) > _kept(routes[k], earlier):
                routes = tried([*routes[:k], other, *routes[k + 1 :]])
    return problem._routes(routes)


def _relabelled(problem: VRP, routes: Routes, old: Routes, kinds: list[int]) -> Routes:
    """Of equal vehicles that have not left, each takes the route with most of its old stops."""
    from scipy.optimize import linear_sum_assignment

    groups = defaultdict(list)
    for k, entry in zip(range(len(routes)), numbered(problem.vehicles), strict=False):
        if not problem._begun(k):
            groups[kinds[entry]].append(k)
    others = list(routes)
    for group in groups.values():
        shared = np.array([[len(set(old[a]) & set(routes[b])) for b in group] for a in group])
        for a, b in zip(
            *linear_sum_assignment(shared + 0.5 / len(group) * np.eye(len(group)), True),
            strict=True,
        ):
            others[group[a]] = routes[group[b]]
    return others


def _reorderings(problem: VRP, k: int, route: list[int], earlier: list[int]) -> Routes:
    """The old route itself, the new one turned round, and that with each trip in the old order."""
    begun = len(problem._begun(k))
    head, rest = route[:begun], route[begun:]
    places = {node: at for at, node in enumerate(earlier) if problem._is_stop[node]}
    ordered = []
    for _, group in itertools.groupby(rest, key=lambda node: problem._is_stop[node]):
        trip = list(group)
        known = iter(sorted(filter(places.__contains__, trip), key=places.__getitem__))
        ordered += [next(known) if node in places else node for node in trip]
    return [earlier] * (set(earlier) == set(route)) + [head + rest[::-1], head + ordered]


def _kept(route: list[int], earlier: list[int]) -> int:
    """The old legs that a route has, if its new stops are passed over."""
    both = set(route) & set(earlier)
    legs = (
        set(itertools.pairwise([-1, *(n for n in own if n in both), -1]))
        for own in (route, earlier)
    )
    return len(set.intersection(*legs))
