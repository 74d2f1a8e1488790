"""Whether directed costs are nearly symmetric, so that scouts should reverse stretches."""

import numpy as np

from ..network import Network

_SAMPLE, _CHEAPEST = 50, 8  # cities that are looked at, and edges of each
_SHARED = 0.4  # of a city's cheapest destinations, those that are among its cheapest origins too
_SLACK = 7  # times the spread of a city's cheapest edges, which makes about ten edges of a tour


def reversal_slack(network: Network) -> float:
    """The most that a reversal may lose before local search, or 0 if none is worth a try."""
    matrix = network.costs.matrix
    if not network.directed or len(matrix) <= _CHEAPEST + 1:
        return 0.0
    shared, spreads = [], []
    for city in range(0, len(matrix), 1 + len(matrix) // _SAMPLE):
        ways = np.delete([matrix[city], matrix[:, city]], city, axis=1)
        out, back = np.argsort(ways, kind="stable")[:, :_CHEAPEST]
        out = out[ways[0, out] < np.inf]
        if len(out):
            shared.append(np.isin(out, back).mean())
            spreads.append(np.ptp(ways[0, out]))
    return _SLACK * float(np.mean(spreads)) if shared and np.mean(shared) >= _SHARED else 0.0
