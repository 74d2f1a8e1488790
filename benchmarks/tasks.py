"""Ten tasks of the kind that users bring: fits, a controller, designs, a policy and a model.

Each makes its data from an instance number. The defaults were tuned on ``TUNED_ON``.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np


class Task(NamedTuple):
    cost: Callable[[Any], float]
    low: Any
    high: Any
    log: bool = False

    def numbers(self, places: Any) -> Any:
        """For peers, which search the unit cube."""
        low, high = np.asarray(self.low, float), np.asarray(self.high, float)
        return low * (high / low) ** places if self.log else low + (high - low) * places


def _fit(model: Any, truth: Any, rng: Any, error: float = 0.02) -> Callable[[Any], float]:
    """Squared errors on measurements of the model, whose truth varies with the instance."""
    clean = model(np.multiply(truth, rng.uniform(0.85, 1.15, len(truth))))
    measured = clean + error * clean.std() * rng.standard_normal(clean.shape)
    return lambda x: float(((model(np.asarray(x, float)) - measured) ** 2).mean())


@numba.njit
def _integrated(slope: Any, x: Any, state: Any, step: float, samples: int) -> Any:
    """By Runge and Kutta's rule, with five steps between samples."""
    path = np.empty((samples, len(state)))
    for i in range(5 * samples):
        a = slope(x, state)
        b = slope(x, state + step / 2 * a)
        c = slope(x, state + step / 2 * b)
        state = state + step / 6 * (a + 2 * b + 2 * c + slope(x, state + step * c))
        path[i // 5] = state
    return path


@numba.njit
def _hunting(x: Any, logs: Any) -> Any:
    return np.array([x[0] - x[1] * np.exp(logs[1]), x[2] * np.exp(logs[0]) - x[3]])


def predators(rng: Any) -> Task:
    """Lotka and Volterra's four rates, and the two first counts."""
    model = lambda x: _integrated(_hunting, x, np.log(x[4:]), 0.05, 24)  # noqa: E731
    return Task(_fit(model, [1.1, 0.5, 0.3, 0.8, 4, 1], rng), [0.2] * 6, [2, 2, 2, 2, 6, 6], True)


@numba.njit
def _spreading(x: Any, shares: Any) -> Any:
    infected = x[0] * shares[0] * shares[2]
    ill = x[1] * shares[1]
    return np.array([-infected, infected - ill, ill - x[2] * shares[2]])


def epidemic(rng: Any) -> Task:
    """Three rates of an SEIR model, and the first share of the ill."""

    def model(x: Any) -> Any:
        return _integrated(_spreading, x, np.array([1 - x[3], 0, x[3]]), 0.4, 40)[:, 2]

    low, high = [0.1, 0.05, 0.02, 1e-4], [2, 1, 0.5, 0.05]
    return Task(_fit(model, [0.6, 0.25, 0.12, 0.004], rng), low, high, True)


@numba.njit
def _absorbing(x: Any, amounts: Any) -> Any:
    taken = x[0] * amounts[0]
    stored = x[1] * amounts[1] - x[2] * amounts[2]
    return np.array([-taken, taken - stored - x[3] * amounts[1], stored])


def drug(rng: Any) -> Task:
    """Four rates and the volume of a model with two compartments."""

    def model(x: Any) -> Any:
        return np.log(_integrated(_absorbing, x, np.array([1.0, 0, 0]), 0.08, 40)[:, 1] / x[4])

    low, high = [0.2, 0.02, 0.02, 0.02, 2], [6, 3, 3, 2, 100]
    return Task(_fit(model, [1.8, 0.6, 0.2, 0.25, 20], rng), low, high, True)


def spectrum(rng: Any) -> Task:
    """The place, width and height of three peaks that overlap, and a baseline."""
    at = np.linspace(0, 10, 120)[:, None]

    def model(x: Any) -> Any:
        return x[9] + (x[6:9] / (1 + ((at - x[:3]) / x[3:6]) ** 2)).sum(axis=1)

    low, high = [0] * 3 + [0.2] * 3 + [0] * 4, [10] * 3 + [3] * 3 + [5] * 3 + [2]
    return Task(_fit(model, [2.5, 4.6, 7, 0.6, 1, 0.7, 2, 3, 1.5, 0.4], rng), low, high)


@numba.njit
def _controlled(gains: Any, lags: Any) -> float:
    stages = np.zeros(3)
    integral = filtered = cost = 0.0
    for step in range(1500):
        error = 1 - stages[2]
        integral += 0.02 * error
        slope = 10 * (stages[2] - filtered)
        filtered += 0.02 * slope
        drive = 4 * np.tanh((gains[0] * error + gains[1] * integral - gains[2] * slope) / 4)
        stages += 0.02 * (np.array([drive, stages[0], stages[1]]) - stages) / lags
        cost += 0.02 * (0.02 * step * abs(error) + 0.05 * (drive - 1) ** 2)
    return cost


def controller(rng: Any) -> Task:
    """The three gains of a PID controller whose drive saturates."""
    lags = rng.uniform(0.5, 2, 3)
    return Task(lambda x: _controlled(np.asarray(x, float), lags), [0.02] * 3, [20] * 3, True)


@numba.njit
def _stocked(x: Any, demands: Any) -> float:
    cost = 0.0
    for item in range(2):
        stock = x[item] + x[2 + item]
        for demand in demands[item]:
            stock -= demand
            cost += max(stock, -9 * stock)
            if stock < x[item]:
                cost += 60
                stock = x[item] + x[2 + item]
    return cost / demands.shape[1]


def stock(rng: Any) -> Task:
    """When to order two items, and how much, on 2,000 simulated days. The cost has jumps."""
    demands = rng.gamma(2, rng.uniform(3, 10, (2, 1)), (2, 2000))
    return Task(lambda x: _stocked(np.asarray(x, float), demands), [0] * 4, [100, 100, 200, 200])


def regression(rng: Any) -> Task:
    """Six lengths and the penalty of kernel ridge regression, by its error on unseen rows."""
    rows = rng.uniform(-1, 1, (130, 6))
    wanted = np.sin(3 * rows[:, 0]) + rows[:, 1] * rows[:, 2] + 0.4 * rows[:, 3]
    wanted += 0.1 * rng.standard_normal(130)
    squares = (rows[:, None] - rows[:70]) ** 2

    def cost(x: Any) -> float:
        kernel = np.exp(-squares @ np.asarray(x[:6]) ** -2.0)
        weights = np.linalg.solve(kernel[:70] + x[6] * np.eye(70), wanted[:70])
        return float(((kernel[70:] @ weights - wanted[70:]) ** 2).mean())

    return Task(cost, [0.2] * 6 + [1e-6], [50] * 6 + [1], True)


def ramp(rng: Any) -> Task:
    """Twelve depths of the ramp on which a ball is quickest."""
    run, drop = rng.uniform(1.5, 3), rng.uniform(0.4, 1)

    def cost(x: Any) -> float:
        depths = np.concatenate(([0], x, [drop]))
        speeds = np.sqrt(2 * 9.81 * depths)
        return float((2 * np.hypot(run / 13, np.diff(depths)) / (speeds[1:] + speeds[:-1])).sum())

    return Task(cost, [0.01] * 12, [2] * 12)


def coating(rng: Any) -> Task:
    """The thicknesses of five layers that keep glass from reflecting, in nanometres."""
    waves = np.linspace(rng.uniform(400, 450), rng.uniform(650, 750), 25)

    def cost(x: Any) -> float:
        admittance = np.full(len(waves), 1.52 + 0j)
        for index, thickness in zip((1.38, 2.1, 1.38, 2.1, 1.38), x, strict=True):
            phase = 2 * np.pi * index * thickness / waves
            cos, sin = np.cos(phase), 1j * np.sin(phase)
            admittance = (admittance * cos + index * sin) / (cos + admittance / index * sin)
        return float((abs((1 - admittance) / (1 + admittance)) ** 2).mean())

    return Task(cost, [0] * 5, [150] * 5)


def masts(rng: Any) -> Task:
    """Where seven masts, which are interchangeable, best reach 200 homes."""
    homes = np.clip(rng.uniform(1, 9, (8, 1, 2)) + rng.normal(0, 0.8, (8, 25, 2)), 0, 10)

    def cost(x: Any) -> float:
        squares = ((homes.reshape(-1, 1, 2) - np.reshape(x, (7, 2))) ** 2).sum(axis=2)
        return float((1 / (1 / (0.5 + squares) ** 2).sum(axis=1) ** 0.5).mean())

    return Task(cost, [0] * 14, [10] * 14)


TUNED_ON = (predators, drug, controller, regression, masts)
REPORTED = (epidemic, spectrum, stock, ramp, coating)
