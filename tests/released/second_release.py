"""Wrote the folder 0.2.0, with commit deea468 on the path. Those files are never made again.

Their pickles name the cost functions and the class below, so this module keeps its name.
"""

import sys

import numpy as np
import surface
from writing import write_release

import deaco_deap as deaco

STORED = surface.HERE / "0.2.0"
INPUTS = {
    "orders": "name,lat,lon,demand,opens,closes,service\nDepot,52.52,13.4,0,07:00,19:00,0\n"
    + "".join(
        f"s{i},52.{40 + 7 * i % 19},13.{30 + 5 * i % 23},{1 + i % 4},"
        f"{8 + i % 5}:00,{11 + i % 7}:30,9\n"
        for i in range(12)
    ),
    "flexible": "job,step,operation,machine,duration,release\n"
    + "".join(
        f"J{j},{s + 1},{('Cut', 'Bend', 'Paint')[s]},M{(j + s + k) % 4},"
        f"{10 + 7 * j * s % 11 + k},8:{j}0\n"
        for j in range(5)
        for s in range(3)
        for k in range(1 + (j + s) % 2)
    ),
    "clashes": "exam 1,exam 2\n"
    + "".join(f"e{v},e{(v + k) % 25}\n" for v in range(25) for k in (1, 3, 4, 9)),
}
FLEET = {"capacity": 9, "speed": 30}
OUTPUTS = {
    "orders": "json sol csv xlsx gpx",
    "flexible": "json sol csv xlsx",
    "clashes": "csv xlsx",
}
SETTINGS = {
    "default": {"teams": 4},
    "paper": {"teams": 4, "ants": 8, "adapt": "shade"},
    "mmas": {"ants": 4},
}
WEIGHTS = np.arange(12) * 7 % 11 + 1


def waiting(order):
    return float(WEIGHTS[order].cumsum().sum())


def imbalance(machines):
    return float(np.bincount(machines, WEIGHTS**2, 3).max())


def spread(chosen):
    return float(np.diff(np.sort(chosen) ** 2).min())


class Matching(deaco.Problem):
    shape = (12, 12)

    def build(self, pheromone, rng, alpha, beta):
        return np.argsort(pheromone @ np.arange(12) * rng.random(12)).tolist()

    def neighbour(self, solution, rng):
        at = int(rng.integers(11))
        return [*solution[:at], solution[at + 1], solution[at], *solution[at + 2 :]]

    def cost(self, solution):
        return waiting(solution)

    def marks(self, solution):
        return range(12), solution


def instance(name):
    return STORED / f"{name}.input.csv" if name in INPUTS else surface.instance(name)


def flags(name):
    return [f"--{flag}={value}" for flag, value in FLEET.items()] if name == "orders" else []


def mixed_fleet():
    places = np.column_stack((WEIGHTS, np.arange(12) ** 2 % 13))
    fleet = [deaco.Vehicle(2, 12, fixed_cost=3), deaco.Vehicle(None, 6, depot=1, closed=False)]
    return deaco.VRP.from_coordinates(places, [0, 0, *[3] * 10], fleet, prizes={5: 2})


KINDS = {
    **{name: lambda name=name: deaco.load(instance(name)) for name in surface.KINDS},
    "orders": lambda: deaco.load(instance("orders"), **FLEET),
    "flexible": lambda: deaco.load(instance("flexible")),
    "fleet": mixed_fleet,
    "permutation": lambda: deaco.Permutation(12, waiting),
    "assignment": lambda: deaco.Assignment([3] * 12, imbalance),
    "subset": lambda: deaco.Subset(24, 8, spread, maximize=True),
    "own": Matching,
}


def study(folder):
    problems = {kind: KINDS[kind]() for kind in ("permutation", "subset", "orders")}
    return deaco.compare(problems, ["default", "acs"], 1, {"generations": 2}, output=folder)


def told(result):
    return result.cost, result.solution, result.labels, list(result.logbook)


def main():
    write_release(sys.modules[__name__])
