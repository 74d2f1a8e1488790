"""Comparisons, pictures and pymoo, with several objectives."""

import json

import numpy as np
import pytest
from deap import tools
from front_cases import WEIGHTS, best_of, costs_of, problem_of, rivals
from matplotlib.figure import Figure
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import deaco_deap as deaco
from deaco_deap import InputError, Outcome, plot, solve
from deaco_deap.adapters.pymoo import DEACO


def new_axes():
    return Figure().subplots()


def three_solutions(problem, seed, budget):
    return [list(range(8)), list(range(8))[::-1], [1, 0, 2, 3, 4, 5, 6, 7]]


def area(front, low, high):
    """The hypervolume of points whose first cost is minimised and whose second is maximised."""
    points = sorted(
        ((a - low[0]) / (high[0] - low[0]), (high[1] - b) / (high[1] - low[1])) for a, b in front
    )
    ends = [x for x, _ in points[1:]] + [1.1]
    return sum((end - x) * (1.1 - y) for (x, y), end in zip(points, ends, strict=True)) / 1.21


def test_a_comparison_ranks_by_hypervolume(tmp_path):
    calls = []
    problems = {"order": problem_of("order", lambda x: calls.append(1) or rivals(x))}
    algorithms = ["default", "nsga2", deaco.make_toolbox, three_solutions]
    study = deaco.compare(problems, algorithms, 2, {"evaluations": 350}, output=tmp_path)
    assert [run.error for run in study.runs] == [None] * 8 and len(calls) == 2 * (3 * 350 + 3)
    points = np.concatenate([run.front for run in study.runs])
    for run in study.runs:
        assert list(map(tuple, run.front)) == best_of(map(rivals, run.solution), WEIGHTS)
        assert run.cost == pytest.approx(area(run.front, points.min(axis=0), points.max(axis=0)))
    assert study.runs[2].parameters["select"] == "selNSGA2"
    assert study.summary()[3]["a12"] == 1 and "are hypervolumes" in str(study)
    assert json.loads(study.to_json())["runs"][0]["front"] == study.runs[0].front
    again = deaco.compare(problems, algorithms, 2, {"evaluations": 350}, output=tmp_path)
    assert again.runs == study.runs and len(calls) == 2 * (3 * 350 + 3)
    assert len(plot.front(study, new_axes()).lines) == 4
    assert "hypervolume" in plot.distribution(study, new_axes()).get_ylabel()


@pytest.mark.parametrize("budget", [{"evaluations": 450}, {"generations": 3}, {"time_limit": 0.1}])
@pytest.mark.slow
def test_nsga2_keeps_constraints_and_its_budget(budget):
    problem = problem_of("mixed", lambda x: Outcome(rivals(x), 2 - x["rate"]))
    (run,) = deaco.compare(problem, ["ga"], 1, budget).runs
    assert min(solution["rate"] for solution in run.solution) >= 2
    assert run.tours == budget.get("evaluations", run.tours)
    assert run.generations == budget.get("generations", run.generations)


def test_nsga2_needs_several_objectives():
    (run,) = deaco.compare(deaco.Permutation(3, sum), ["nsga2"], 1, {"evaluations": 5}).runs
    assert "for one, use ga" in run.error


def test_a_scatter_has_each_member():
    problem = problem_of("order", weights={"price": -1, "speed": 1})
    result = solve(problem, evaluations=300, seed=1)
    ax = plot.front(result, new_axes())
    assert list(map(tuple, ax.lines[0].get_xydata())) == costs_of(result)
    assert tuple(ax.lines[1].get_xydata()[0]) == result.cost
    assert ax.get_ylabel() == "speed (higher is better)"
    hall, toolbox = tools.ParetoFront(), deaco.make_toolbox(problem)
    deaco.eaDEACO(toolbox.population(), toolbox, 3, halloffame=hall)
    assert len(plot.front(hall, ax, label="loop").lines[2].get_xdata()) == len(hall)
    assert plot.convergence(result, new_axes(), y="front").lines
    with pytest.raises(InputError, match="give the result"):
        plot.convergence(result.logbook, new_axes())
    with pytest.raises(InputError, match="several objectives"):
        plot.front(solve(deaco.Permutation(3, sum)), new_axes())


def test_convergence_is_the_hypervolume_against_the_calls():
    def costs(x):
        return deaco.Outcome((x[0], -x[1]), [x[0] + x[1] - 1.5, 0.5 - x.sum()])

    problem = deaco.Function(deaco.Real(0, 1, size=2), costs, weights=(-1, 1))
    result = solve(problem, evaluations=60, seed=1)
    ax = plot.convergence(result, new_axes())
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("evaluations", "hypervolume")
    calls, volumes = ax.lines[0].get_data()
    front = np.array(costs_of(result)) * [1, -1]
    front = np.array(sorted(((front - front.min(axis=0)) / np.ptp(front, axis=0)).tolist()))
    area = np.diff(front[:, 0], append=1.1) @ (1.1 - front[:, 1])
    assert calls[-1] >= 59 and volumes[-1] == pytest.approx(area / 1.1**2)
    assert (np.diff(volumes) >= 0).all() and volumes[0] < volumes[-1]


def test_parallel_coordinates_have_the_best_at_the_bottom():
    problem = deaco.Assignment([3], lambda x: (x[0], 10 * x[0], 5), weights=(-1, 1, -1))
    lines = plot.front(solve(problem).front, new_axes()).collections[0].get_segments()
    assert [line[:, 1].tolist() for line in lines] == [[0, 1, 0], [0.5, 0.5, 0], [1, 0, 0]]


@pytest.mark.parametrize("name", ["bnh", "dtlz2"])
@pytest.mark.slow
def test_pymoo(name, capsys):
    problem = get_problem(name)
    found = minimize(problem, DEACO(), ("n_eval", 1000), seed=1, verbose=name == "bnh")
    costs, broken = problem.evaluate(found.X, return_values_of=["F", "G"])
    assert np.allclose(costs, found.F) and (broken <= 0).all()
    assert found.algorithm.evaluator.n_eval == 1000 and 50 < len(costs) <= 200
    assert len(best_of(map(tuple, costs), [-1] * problem.n_obj)) == len(costs)
    if name == "dtlz2":
        assert np.median(np.linalg.norm(costs, axis=1)) < 1.1
    else:
        assert "n_nds" in capsys.readouterr().out
