"""Wrote the folder 0.4.0, for what is new in that release. Those files are never made again.

Their pickles name the cost functions below, so this module keeps its name. They use no
logarithm and no ``@``, whose last digit differs between machines.
"""

import sys

import numpy as np
import surface
import third_release as third
from writing import write_pickle, write_release

import deaco_deap as deaco

STORED = surface.HERE / "0.4.0"
INPUTS = {
    "crowded": "name,x,y,demand\nDepot,0,0,0\nHome,20,20,0\n"
    + "".join(f"s{i},{7 * i % 19},{5 * i % 23},{1 + i % 4}\n" for i in range(1, 10)),
    "vans": "name,count,capacity,end,speed,max stops\nBike,1,6,Home,20,3\nVan,1,12,,60,4\n",
    "cooling": "job,machine,quantity,cycle time,wait after\n"
    + "".join(
        f"J{j},M{(j + s) % 3},{1 + j},{1 + (j + 2 * s) % 4},{2 * (s == 1)}\n"
        for j in range(4)
        for s in range(3)
    ),
    "loads": third.INPUTS["loads"] + "s11,3,9,0,0,50,,8:00-15:00\n",
    "planned": third.INPUTS["planned"] + "J5,M1,1,oak,2026-05-11 15:00,1\n",
}
OPTIONS = {
    "crowded": {"fleet": STORED / "vans.input.csv", "speed": 60},
    "cooling": {},
    **third.OPTIONS,
}
NOW = {"loads": "09:10", "planned": "2026-05-08 11:00"}  # in the plans that 0.3.0 wrote
OUTPUTS = {
    "crowded": "json csv xlsx",
    "cooling": "json sol csv xlsx",
    "loads": "json csv xlsx",
    "planned": "json csv xlsx",
}
SETTINGS = {"default": {"teams": 4}, "hybrid": {"teams": 4, "ants": 8}}
VARIABLES = {
    "heat": deaco.Real(20, 90, step=0.5),
    "dose": deaco.Real(1e-3, 1, log=True),
    "stirrer": deaco.Choice([None, {"speed": deaco.Integer(50, 1000, step=50)}]),
}
EARLIER = [{"heat": 60, "dose": 0.1, "stirrer": None, "cost": 9.0, "violation": 0}]


def waste(x):
    speed = x["stirrer"]["speed"] if x["stirrer"] else 0
    return abs(x["heat"] - 65) / 10 + x["dose"] / 0.05 + 0.05 / x["dose"] + abs(speed - 400) / 99


def squares(x):
    return (x * x).sum()


def reactor(x):
    if x["heat"] > 80:
        raise OverflowError("it ran away")
    return deaco.Outcome(waste(x), {"dose": x["dose"] - 0.9}, extras={"energy": 2 * x["heat"]})


def tank(x):
    return deaco.Outcome(squares(x), {"wall": 1e6 * (x[0] - 4)}, equalities={"volume": x.sum() - 1})


def ridges(x):
    return np.abs(np.cumsum(x, axis=-1) - 1).max(axis=-1)


def both_ends(x):
    return squares(x), squares(x - 1)


def instance(name):
    return STORED / f"{name}.input.csv"


def old_plan(name):
    return third.STORED / f"{name}.output.csv"


def flags(name):
    options = OPTIONS[name] | ({"after": old_plan(name), "now": NOW[name]} if name in NOW else {})
    leave_out = ["--leave-out"] * (name == "crowded")
    return [f"--{flag}={value}" for flag, value in options.items()] + leave_out


def later(name):
    return deaco.load(instance(name), **OPTIONS[name]).after(old_plan(name), now=NOW[name])


KINDS = {
    "crowded": lambda: deaco.load(instance("crowded"), **OPTIONS["crowded"], leave_out=True),
    "cooling": lambda: deaco.load(instance("cooling")),
    **{name: lambda name=name: later(name) for name in NOW},
    "conditional": lambda: deaco.Function(VARIABLES, waste),
}
REALS = deaco.Real(-5, 5, size=3)
# Runs with a budget of calls, which have all parts of the search on numbers. Each is a problem,
# its calls, and further keywords.
BUDGETED = {
    "failing": (deaco.Function(VARIABLES, reactor, catch=OverflowError), 80, {"history": EARLIER}),
    "equality": (deaco.Function(REALS, tank), 120, {}),
    "rough": (deaco.Function(REALS, ridges), 1200, {}),
    "archives": (deaco.Function(REALS, ridges, vectorized=True), 600, {"teams": 4, "ants": 40}),
    "modelled": (deaco.Function(REALS, both_ends, weights=(-1, -1)), 80, {}),
}


def budgeted_run(name, folder, **more):
    problem, calls, keywords = BUDGETED[name]
    path = folder / f"{name}.checkpoint"
    return deaco.solve(problem, evaluations=calls, seed=1, checkpoint=path, **keywords, **more)


def optimizer(folder):
    path = folder / "sheet.checkpoint"
    return deaco.Optimizer(deaco.Function(VARIABLES), evaluations=30, seed=1, checkpoint=path)


def study(folder):
    problems = {"conditional": KINDS["conditional"](), "crowded": KINDS["crowded"]()}
    return deaco.compare(problems, ["default", "paper"], 1, {"evaluations": 60}, output=folder)


told = third.told


def told_of_calls(result):
    """As text, in which a failed call's NaN equals itself."""
    return repr((*told(result), result.constraints, result.active, result.extras, result.calls))


def write_half_done_runs():
    for name, (problem, calls, _) in BUDGETED.items():
        result = budgeted_run(name, STORED, callback=lambda now, n=calls: now.tours >= 0.6 * n)
        toolbox = deaco.make_toolbox(problem)
        teams, _ = deaco.eaDEACO(toolbox.population(), toolbox, evaluations=calls, seed=1)
        stored = {"result": result, "expected": told_of_calls(result), "population": teams}
        write_pickle(STORED, name, stored)


def write_half_filled_sheet():
    lab = optimizer(STORED)
    lab.ask(5)
    first, second, third_row, *_ = lab.pending
    own = {"heat": 65, "dose": 0.05, "stirrer": None}
    lab.tell([first | {"cost": "failed"}, second | {"heat": 95, "cost": 0.1}, own | {"cost": 4.0}])
    lab.tell([third_row | {"cost": waste(third_row), "batch": "B7"}])
    stored = {"pending": list(lab.pending), "history": repr(list(lab.result().history))}
    write_pickle(STORED, "sheet", stored)


def main():
    write_release(sys.modules[__name__])
    write_half_done_runs()
    write_half_filled_sheet()
