"""DEACO under pymoo's ``minimize``."""

import importlib
import itertools
import sys
import threading

import numpy as np
import pytest

import deaco_deap as deaco

pytest.importorskip("pymoo")
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.termination import TerminateIfAll, TerminateIfAny
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.problems.single.flowshop_scheduling import create_random_flowshop_problem
from pymoo.problems.single.knapsack import create_random_knapsack_problem
from pymoo.problems.single.traveling_salesman import create_random_tsp_problem
from pymoo.termination import get_termination as stop
from pymoo.termination.collection import TerminationCollection
from pymoo.termination.default import DefaultSingleObjectiveTermination

from deaco_deap.adapters.pymoo import DEACO


class Counted(ElementwiseProblem):
    def __init__(self, f=lambda x: ((x - 3) ** 2).sum(), g=None, h=None, **given):
        shape = {"n_var": 6, "xl": -5, "xu": 9, "vtype": int, **given}
        super().__init__(n_ieq_constr=int(bool(g)), n_eq_constr=int(bool(h)), **shape)
        self.parts, self.calls = {"F": f, "G": g, "H": h}, 0

    def _evaluate(self, x, out, *args, **kwargs):
        self.calls += 1
        assert (self.xl <= x).all() and (x <= self.xu).all()
        out.update({name: part(x) for name, part in self.parts.items() if part})


@pytest.mark.parametrize(
    "problem", [create_random_tsp_problem(7), create_random_flowshop_problem(3, 7, seed=1)]
)
def test_pymoos_permutations_reach_the_optimum(problem):
    result = minimize(problem, DEACO(), ("n_eval", 1500), seed=1)
    least = problem.evaluate(np.array(list(itertools.permutations(range(7))))).min()
    assert sorted(result.X) == list(range(7)) and result.F[0] == pytest.approx(least)


@pytest.mark.slow
def test_the_knapsack_is_feasible_and_near_the_optimum():
    problem = create_random_knapsack_problem(30)
    most = np.zeros(problem.C + 1)
    for weight, profit in zip(problem.W, problem.P, strict=True):
        most[weight:] = np.maximum(most[weight:], most[:-weight] + profit)
    result = minimize(problem, DEACO(), ("n_eval", 4000), seed=1)
    assert result.X.dtype == bool and problem.W @ result.X <= problem.C
    assert -result.F[0] == problem.P @ result.X >= 0.97 * most[-1]


def test_bounds_have_any_offset_and_a_small_space_ends_early():
    problem = Counted(n_var=3, xl=np.array([-9, 2, 100]), xu=np.array([-7, 5, 100]))
    assert minimize(problem, DEACO(), seed=1).X.tolist() == [-7, 3, 100]
    assert problem.calls == 12 + 1  # every solution, and the best again to check for noise
    problem = Counted(lambda x: x @ np.arange(4), n_var=4, xl=1, xu=4)
    assert minimize(problem, DEACO("permutation"), seed=1).X.tolist() == [4, 3, 2, 1]
    assert minimize(problem, DEACO("integer"), seed=1).X[1:].tolist() == [1, 1, 1]


@pytest.mark.parametrize("g", [None, lambda x: x.sum()])
@pytest.mark.parametrize("most", [1, 2, 41, 333])
def test_n_eval_is_met_exactly(most, g):
    calls, generations = stop("n_eval", most), stop("n_gen", 999)
    default = DefaultSingleObjectiveTermination(n_max_evals=most)
    combined = [kind(generations, calls) for kind in (TerminateIfAny, TerminationCollection)]
    for termination in (calls, default, *combined):
        result = minimize(problem := Counted(g=g), DEACO(), termination, seed=1)
        assert problem.calls == result.algorithm.evaluator.n_eval == most


@pytest.mark.slow
def test_other_terminations():
    both = TerminateIfAll(stop("n_eval", 10), stop("n_gen", 3))
    for termination in (("n_gen", 3), both):
        seen = []
        minimize(Counted(), DEACO(), termination, callback=lambda a, s=seen: s.append(a.n_gen))
        assert seen == [1, 2, 3]
    assert 0.3 <= minimize(Counted(), DEACO(), stop("time", 0.3)).exec_time < 3
    assert minimize(Counted(), DEACO(), seed=1).X.tolist() == [3] * 6


def test_seed_history_and_verbose(capsys):
    threads = threading.active_count()
    runs = [
        minimize(Counted(), DEACO(), ("n_eval", 200), seed=seed, save_history=True, verbose=True)
        for seed in (1, 1, 2)
    ]
    first, again, other = ([step.pop.get("f").tolist() for step in run.history] for run in runs)
    assert first == again != other and first[-1][0] == runs[0].F[0]
    assert "f_min" in capsys.readouterr().out and threading.active_count() == threads


@pytest.mark.slow
def test_an_equality_holds():
    result = minimize(Counted(h=lambda x: x.sum() - 6), DEACO(), ("n_eval", 4000), seed=1)
    assert result.X.sum() == 6 and result.F[0] <= 28  # all ones give 24


@pytest.mark.parametrize("vtype", [float, None])
def test_reals(vtype):
    result = minimize(problem := Counted(vtype=vtype, n_var=3), DEACO(), ("n_eval", 2000), seed=1)
    assert pytest.approx([3] * 3) == result.X and problem.calls == 2000


@pytest.mark.slow
def test_reals_with_constraints_reach_the_published_optimum():
    result = minimize(get_problem("g6"), DEACO(), ("n_eval", 3000), seed=1)
    assert result.F[0] == pytest.approx(-6961.81388, rel=1e-3) and result.CV[0] == 0


@pytest.mark.slow
def test_integers_with_wide_bounds():
    problem = Counted(n_var=2, xl=-(10**9), xu=10**9, f=lambda x: np.abs(x - 3).sum())
    assert minimize(problem, DEACO(), ("n_eval", 3000), seed=1).X.tolist() == [3, 3]


@pytest.mark.slow
def test_mixed_variables():
    class Mixed(ElementwiseProblem):
        def _evaluate(self, x, out, *args, **kwargs):
            assert [type(value) for value in x.values()] == [np.bool_, str, int, float]
            out["F"] = x["on"] + len(x["word"]) + (x["count"] - 4) ** 2 + x["size"]
            out["G"] = 1.5 - x["size"]

    variables = {"on": Binary(), "word": Choice(options=["three", "a", "of"])}
    variables |= {"count": Integer(bounds=(-9, 9)), "size": Real(bounds=(0, 5))}
    problem = Mixed(vars=variables, n_ieq_constr=1)
    result = minimize(problem, DEACO(), ("n_eval", 2000), seed=1, verbose=True, save_history=True)
    assert {"on": False, "word": "a", "count": 4, "size": pytest.approx(1.5, abs=1e-3)} == result.X
    with pytest.raises(deaco.InputError, match="leave out kind="):
        minimize(problem, DEACO("integer"))


def test_no_feasible_solution():
    problem = Counted(g=lambda x: 1 + abs(x[0]))
    result = minimize(problem, DEACO(), ("n_eval", 300), seed=1)
    assert result.X is result.F is result.opt is None
    result = minimize(problem, DEACO(return_least_infeasible=True), ("n_eval", 300), seed=1)
    assert result.CV[0] == 1
    assert minimize(Counted(lambda x: np.inf), DEACO(), ("n_eval", 50)).F[0] == np.inf


@pytest.mark.parametrize("n_var", [2, 6])  # all are tried, or some
@pytest.mark.parametrize("part", ["f", "g", "h", "f with g"])
def test_nan_is_worse_than_any_number(part, n_var):
    def squares(x):
        return np.nan if part[0] == "f" and x[0] < 4 else ((x - 3) ** 2).sum()

    def undefined(x):
        return np.nan if x[0] < 4 else 0.0

    constraints = {"f": {}, "f with g": {"g": lambda x: x[1] - 3}}.get(part, {part: undefined})
    problem = Counted(squares, n_var=n_var, **constraints)
    result = minimize(problem, DEACO(), ("n_eval", 3000), seed=1, verbose=True)
    assert result.X.tolist() == [4] + [3] * (n_var - 1) and result.F[0] == 1


@pytest.mark.parametrize("termination", [("n_eval", 300), ("n_gen", 3), None])
@pytest.mark.parametrize("n_var", [1, 6])
def test_a_run_ends_if_all_is_nan(termination, n_var):
    result = minimize(Counted(lambda x: np.nan, n_var=n_var), DEACO(), termination, seed=1)
    assert np.isnan(result.F[0])
    result = minimize(Counted(g=lambda x: np.nan, n_var=n_var), DEACO(), termination, seed=1)
    assert result.X is None


def test_the_least_infeasible_is_a_number():
    problem = Counted(g=lambda x: np.nan if x[0] < 4 else x[0])
    result = minimize(problem, DEACO(return_least_infeasible=True), ("n_eval", 500), seed=1)
    assert result.CV[0] == 4


def test_minus_infinity_is_the_best():
    problem = Counted(lambda x: -np.inf if x[0] == 7 else 0.0, n_var=2)
    assert minimize(problem, DEACO(), ("n_eval", 300), seed=1).F[0] == -np.inf


@pytest.mark.parametrize("error", [KeyError, KeyboardInterrupt, deaco.InfeasibleError])
def test_exceptions_pass_through(error):
    def fail(_):
        raise error

    with pytest.raises(error):
        minimize(Counted(fail), DEACO())
    with pytest.raises(error):
        minimize(Counted(), DEACO(), callback=fail)


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (get_problem("dtlz2", n_obj=6), "1 to 5 objectives"),
        (Counted(vtype=float, xu=None), "finite bounds"),
        (Counted(vtype=None, xu=np.inf), "not both finite"),
        (Counted(xl=0, xu=5), "fit both"),
        (Counted(xu=None), "finite bounds"),
    ],
)
def test_refusals(problem, message):
    with pytest.raises(deaco.InputError, match=message):
        minimize(problem, DEACO())


def test_its_absence_gives_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "pymoo.core.algorithm", None)
    monkeypatch.delitem(sys.modules, "deaco_deap.adapters.pymoo")
    with pytest.raises(ImportError, match=r"pip install .*\[pymoo\]"):
        importlib.import_module("deaco_deap.adapters.pymoo")


@pytest.mark.slow
def test_the_default_termination_waits_for_a_constrained_search():
    assert minimize(get_problem("g6"), DEACO(), seed=1).F[0] == pytest.approx(-6961.814, abs=0.01)


def test_a_binary_variable_is_numpy_s():
    class Switch(ElementwiseProblem):
        def __init__(self):
            super().__init__(vars={"on": Binary()}, n_obj=1)

        def _evaluate(self, x, out):
            out["F"] = float(~x["on"])

    assert minimize(Switch(), DEACO(), ("n_eval", 10)).F[0] == 0
