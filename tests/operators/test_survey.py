"""The operators and statistics for teams whose pheromone has numbers."""

import itertools

import numpy as np
import pytest

import deaco_deap as deaco
from deaco_deap import Function, Outcome, Real
from deaco_deap.core.survey import AXES
from deaco_deap.pheromone import note, standing, survey_of

TURN = np.linalg.qr(np.random.default_rng(0).normal(size=(10, 10)))[0]


def ellipsoid(x):
    return np.logspace(0, 6, 10) @ (TURN @ x) ** 2


def evolved(problem, surveyed=True, **limits):
    toolbox = deaco.make_toolbox(problem)
    if not surveyed:
        toolbox.unregister("survey")
    return deaco.eaDEACO(toolbox.population(), toolbox, seed=1, **limits)


@pytest.mark.slow
def test_the_axes_find_a_turned_valley():
    problem = Function(Real(-5, 5, size=10), ellipsoid)
    (teams, logbook), (_, plain) = (evolved(problem, on, ngen=300) for on in (True, False))
    assert logbook[-1]["best_so_far"] < 0.1 * plain[-1]["best_so_far"]
    assert abs(survey_of(teams[0]).axes[0] @ TURN[-1]) > 0.9  # the narrowest


@pytest.mark.parametrize("cr", [0.0, 0.5, 1.0])
def test_a_trial_has_whole_axes_of_its_mutant(cr):
    target, mutant = evolved(Function(Real(-5, 5, size=10), ellipsoid), ngen=20)[0][:2]
    note(mutant, way=AXES)
    axes = survey_of(mutant).axes
    offered = axes @ (mutant - target)[:, 0]
    taken = axes @ (deaco.cxRows(mutant, target, cr)[0] - target)[:, 0]
    whole = np.isclose(taken, offered, atol=1e-12)
    assert np.all(whole | np.isclose(taken, 0, atol=1e-12))
    assert whole.sum() in {0.0: [1], 0.5: range(1, 11), 1.0: [10]}[cr]


def test_violations_are_overlooked_only_early_in_a_budget():
    problem = Function(Real(-5, 5, size=4), lambda x: Outcome(x[0], abs(x @ x - 1) - 1e-9))

    def overlooked(**limits):
        toolbox = deaco.make_toolbox(problem)
        toolbox.unregister("descend")  # so that DE has these generations
        toolbox.unregister("visibility")
        teams = deaco.eaDEACO(toolbox.population(), toolbox, seed=1, **limits)[0]
        finite = np.isfinite([(*standing(team), *team.fitness.wvalues) for team in teams])
        return np.mean(finite[:, 0] != finite[:, 1])

    assert 0.3 < overlooked(evaluations=9000, ngen=20) < 0.8
    assert overlooked(evaluations=400, ngen=25) == overlooked(ngen=20) == 0


def test_the_survey_refuses_other_pheromone():
    teams = evolved(deaco.Permutation(5, sum), ngen=1)[0]
    with pytest.raises(deaco.InputError, match="needs a problem with a Real or an Integer"):
        deaco.surveyNumbers(teams)


def test_the_statistics_measure_the_spread_of_the_numbers():
    problem = Function(Real(0, 10, size=3), lambda x: ((x - 3.3) ** 2).sum())
    teams = evolved(problem, ngen=1)[0]
    places = np.array([team.solution for team in teams]) / 10
    apart = [np.abs(a - b).mean() for a, b in itertools.combinations(places, 2)]
    counts = np.array([np.histogram(column, 32, (0, 1))[0] for column in places.T])
    shares = counts[counts > 0] / len(teams)
    assert deaco.statDistance(teams) == pytest.approx(np.mean(apart))
    assert deaco.statEntropy(teams) == pytest.approx(-shares @ np.log2(shares) / 3)
    assert deaco.statBranching(teams) == pytest.approx(len(shares) / 3)
    teams = evolved(problem, ngen=60)[0]
    assert deaco.statDistance(teams) < 1e-3 and deaco.statBranching(teams) == 1


@pytest.mark.parametrize("more", [{}, {"jobs": deaco.Order(3)}])
def test_the_heat_map_has_a_dot_for_each_number(more):
    plt = pytest.importorskip("matplotlib.pyplot")
    team = evolved(Function({"x": Real(0, 10, size=2), **more}, len), ngen=3)[0][0]
    figure = deaco.plot.pheromone_heatmap(team).figure
    dots = figure.axes[-1].collections[-1].get_offsets()
    plt.close(figure)
    assert dots[:, 0].tolist() == pytest.approx(np.divide(team.solution["x"], 10))
    assert len(figure.axes[0].images) == len(more)
