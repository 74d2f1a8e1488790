"""
Fitting a differential equation in 100 calls
============================================

An epidemic is counted for 60 days. Which rates of infection and recovery, and which share of ill
people on the first day, explain the counts? Each call solves the equations of the SIR model. That
stands for a simulation so slow that you can afford only 100 runs of it.
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy.integrate import solve_ivp

import deaco_deap as deaco

days = np.arange(60)


def ill(infection, recovery, first):
    def slope(day, shares):
        infected = infection * shares[0] * shares[1]
        return [-infected, infected - recovery * shares[1]]

    return solve_ivp(slope, (0, 59), [1 - first, first], t_eval=days, rtol=1e-8, atol=1e-10).y[1]


truth = {"infection": 0.45, "recovery": 0.12, "first": 0.002}
counted = ill(**truth) + np.random.default_rng(0).normal(0, 0.01, len(days))


def misfit(rates):
    return np.mean((ill(**rates) - counted) ** 2)


variables = {
    "infection": deaco.Real(0.05, 2, log=True),
    "recovery": deaco.Real(0.02, 1, log=True),
    "first": deaco.Real(1e-4, 0.1, log=True),
}
result = deaco.solve(deaco.Function(variables, misfit), evaluations=100, seed=1)
print(result.solution)
print(f"misfit {result.cost:.3g}, and that of the true rates {misfit(truth):.3g}")

_, (fit, search) = plt.subplots(1, 2, figsize=(9, 3.5), layout="constrained")
fit.plot(days, counted, ".", label="counted")
fit.plot(days, ill(**result.solution), label="fitted")
fit.set(xlabel="day", ylabel="share of people who are ill")
fit.legend()
costs = [row["cost"] for row in result.history]
search.semilogy(range(1, 101), costs, ".", label="each call")
search.step(range(1, 101), np.minimum.accumulate(costs), where="post", label="best so far")
search.set(xlabel="call", ylabel="misfit")
search.legend()
