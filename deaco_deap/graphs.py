"""The solver in the shape that networkx expects."""

from typing import Any

from .problems.tsp import TSP
from .solver import solve


def networkx_tsp(
    graph: Any, weight: str = "weight", source: Any = None, **options: Any
) -> list[Any]:
    """A ``method=`` for ``networkx.approximation.traveling_salesman_problem``.

    :param source: The node that the cycle starts from.
    :param options: Keywords for :func:`solve`, such as ``time_limit`` and ``seed``.
    :returns: The nodes of a cycle, with the first repeated at the end.
    """
    if weight and all(data.keys() == {"weight"} for *_, data in graph.edges(data=True)):
        # Older networkx passes on the user's attribute name, with a graph that does not use it.
        weight = "weight"
    problem = TSP.from_networkx(graph, weight=weight, start=source)
    return problem.path(solve(problem, **{"progress": False, **options}).solution)
