"""Problems with constraints, unscaled: pymoo's G problems, and three designs in their own units."""

import functools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np


class Design(NamedTuple):
    values: Callable[[Any], tuple[float, Any, Any]]  # the cost, the constraints and the equalities
    low: Any
    high: Any
    best: float


def _vessel(x: Any) -> tuple[float, Any, Any]:
    """A pressure vessel in inches (Sandgren, 1990)."""
    shell, head, radius, length = x
    cost = 0.6224 * shell * radius * length + 1.7781 * head * radius**2
    cost += 3.1661 * shell**2 * length + 19.84 * shell**2 * radius
    volume = math.pi * radius**2 * (length + 4 / 3 * radius)
    return cost, [0.0193 * radius - shell, 0.00954 * radius - head, 1_296_000 - volume], []


def _spring(x: Any) -> tuple[float, Any, Any]:
    """A coil spring in inches and pounds (Arora, 1989)."""
    wire, coil, turns = x
    deflection = 80 * coil**3 * turns / (1.15e7 * wire**4)
    wahl = (4 * coil - wire) / (4 * (coil - wire)) + 0.615 * wire / coil
    stress = 80 * wahl * coil / (math.pi * wire**3)
    hertz = 14_045 * wire / (coil**2 * turns)
    limits = [0.5 - deflection, stress - 80_000, 100 - hertz, wire + coil - 1.5]
    return (turns + 2) * coil * wire**2, limits, []


def _beam(x: Any) -> tuple[float, Any, Any]:
    """A welded beam in inches and pounds (Ragsdell and Phillips, 1976, as Coello, 2000, has it)."""
    weld, seam, height, width = x
    arm = math.hypot(seam, weld + height) / 2
    polar = 2 * math.sqrt(2) * weld * seam * (seam**2 / 12 + (weld + height) ** 2 / 4)
    direct, twisting = 6000 / (math.sqrt(2) * weld * seam), 6000 * (14 + seam / 2) * arm / polar
    shear = math.sqrt(direct**2 + direct * twisting * seam / arm + twisting**2)
    buckling = 4.013 * 30e6 * height * width**3 / 6 / 196 * (1 - height / 28 * math.sqrt(30 / 48))
    bending, sag = 504_000 / (width * height**2), 2.1952 / (height**3 * width)
    limits = [shear - 13_600, bending - 30_000, weld - width, sag - 0.25, 6000 - buckling]
    return 1.10471 * weld**2 * seam + 0.04811 * height * width * (14 + seam), limits, []


DESIGNS = {
    "vessel": Design(_vessel, [0.0625, 0.0625, 10, 10], [6.1875, 6.1875, 200, 200], 5885.33),
    "spring": Design(_spring, [0.05, 0.25, 2], [2, 1.3, 15], 0.012665),
    "beam": Design(_beam, [0.125, 0.1, 0.1, 0.1], [2, 10, 10, 2], 1.724852),
}
G_PROBLEMS = [f"g{number}" for number in range(1, 25)]


@functools.cache
def design(name: str) -> Design:
    from pymoo.problems import get_problem

    if name in DESIGNS:
        return DESIGNS[name]
    problem = get_problem(name)

    def values(x: Any) -> tuple[float, Any, Any]:
        f, g, h = problem.evaluate(np.asarray(x, float), return_values_of=["F", "G", "H"])
        return f.item(), g, h

    return Design(values, problem.xl, problem.xu, problem.pareto_front().item())
