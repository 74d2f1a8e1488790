"""Wrote the folder 0.3.0, for what is new in that release. Those files are never made again.

Their pickles name the cost functions below, so this module keeps its name.
"""

import random
import sys

import numpy as np
import surface
from writing import write_pickle, write_release

import deaco_deap as deaco

STORED = surface.HERE / "0.3.0"
INPUTS = {
    "loads": "name,x,y,weight,pallets,pickup weight,skills,window\nDepot,0,0,0,0,0,,\n"
    + "".join(
        f"s{i},{7 * i % 19},{5 * i % 23},{100 + 90 * (i % 4)},{1 + i % 2},{50 * (i % 3)},"
        f"{('fridge', 'crane', '')[i % 3]},{8 + i % 2}:00-11:00; 13:00-15:00\n"
        for i in range(1, 11)
    ),
    "vans": "name,count,weight,pallets,skills,shift,reloads\n"
    "Chiller,1,600,4,fridge,8:00-16:00,yes\nFlatbed,2,900,6,crane,9:00-15:00,no\n",
    "planned": "order,machine,duration (h),family,due,weight\n"
    + "".join(
        f"J{j},M{(j + s) % 3},{1 + (j + 2 * s) % 4},{('oak', 'pine')[j % 2]},"
        f"2026-05-{8 + 3 * (j % 2):02} 15:00,{1 + j % 3}\n"
        for j in range(5)
        for s in range(3)
    ),
    "setups": "machine,from,to,time (min)\nM0,pine,oak,30\nM1,oak,pine,45\n",
}
OPTIONS = {
    "loads": {"fleet": STORED / "vans.input.csv", "speed": 60},
    "planned": {
        "objective": "tardiness",
        "start": "2026-05-08 08:00",
        "hours": "Mon-Fri 08:00-16:00",
        "setups": STORED / "setups.input.csv",
    },
}
OUTPUTS = {"loads": "json sol csv xlsx", "planned": "json csv xlsx"}
SETTINGS = {"default": {"teams": 4}, "hybrid": {"teams": 4, "ants": 8}}
VARIABLES = {
    "rate": deaco.Real(1e-3, 1, log=True),
    "shares": deaco.Integer(0, 9, size=3, total=12),
    "kind": deaco.Choice(["oak", "pine"]),
    "order": deaco.Order(4),
    "extras": deaco.Selection(5, most=3),
}


def price(x):
    return x["rate"] + int(x["shares"][0] + x["order"][0]) + len(x["kind"]) + len(x["extras"])


def limited(x):
    return deaco.Outcome(price(x), {"rate": x["rate"] - 0.9})


def price_and_rate(x):
    return price(x), x["rate"]


def rough(x):
    return price(x) + random.random()


def highest(rows):
    return np.abs(rows).max(axis=1)


def instance(name):
    return STORED / f"{name}.input.csv"


def flags(name):
    return [f"--{flag}={value}" for flag, value in OPTIONS[name].items()]


KINDS = {
    "tsp": lambda: deaco.load(surface.instance("tsp")),
    **{name: lambda name=name: deaco.load(instance(name), **OPTIONS[name]) for name in OPTIONS},
    "mixed": lambda: deaco.Function(VARIABLES, limited),
    "batched": lambda: deaco.Function(deaco.Real(-5, 5, size=4), highest, vectorized=True),
    "front": lambda: deaco.Function(VARIABLES, price_and_rate, weights={"price": -1, "rate": 1}),
}


def noisy_run(folder):
    problem = deaco.Function(VARIABLES, rough, noisy=True)
    return deaco.solve(problem, evaluations=100, seed=1, checkpoint=folder / "noisy.checkpoint")


def optimizer(folder):
    path = folder / "asked.checkpoint"
    return deaco.Optimizer(deaco.Function(VARIABLES), evaluations=40, seed=1, checkpoint=path)


def study(folder):
    front = {"front": KINDS["front"]()}
    return deaco.compare(front, ["default", "nsga2"], 1, {"evaluations": 200}, output=folder)


def told(result):
    """What a result says, as built-in values."""
    history = None if result.history is None else [dict(row) for row in result.history]
    front = None if result.front is None else [tuple(member) for member in result.front]
    return result.cost, result.solution, result.labels, list(result.logbook), history, front


def write_half_done_optimizer():
    asking = optimizer(STORED)
    for count in (4, 4, 4, 1):
        solutions = asking.ask(4)
        asking.tell(solutions[:count], list(map(price, solutions[:count])))
    write_pickle(STORED, "asked", {"due": solutions[1:], "cost": asking.result().cost})


def main():
    write_release(sys.modules[__name__])
    noisy = noisy_run(STORED)
    write_pickle(STORED, "noisy", {"result": noisy, "expected": told(noisy)})
    write_half_done_optimizer()
