"""Equations 1 to 4 against plain Python."""

import itertools
import random
from collections import Counter

import numpy as np
import pytest
from helpers import cities, length, matrix, team
from scipy.stats import chisquare

import deaco_deap as deaco


def walked_orders(walk, n):
    """Each ant's cities in the order that it went."""
    return [tuple(int(mark) % n for mark in marks) for marks in walk.marks]


@pytest.mark.parametrize(("alpha", "beta"), [(2, 1), (1, 0), (0.5, 1.5), (3, 0.5)])
@pytest.mark.slow
def test_ants_choose_with_the_frequencies_of_equation_1(alpha, beta):
    random.seed(1)
    n, ants = 6, 300_000
    costs, trail = matrix(n, 1, False, 10, 20), np.random.default_rng(2).uniform(1, 1.6, (n, n))

    def chance(order):
        p = 1 / n
        for k, here in enumerate(order[:-1]):
            weights = [
                trail[here][j] ** alpha * (1 / costs[here][j]) ** beta for j in order[k + 1 :]
            ]
            p *= weights[0] / sum(weights)
        return p

    walk = deaco.evalTeam(team(trail), deaco.TSP.from_matrix(costs), ants, alpha, beta)
    counts, orders = Counter(walked_orders(walk, n)), list(itertools.permutations(range(n)))
    assert chisquare([counts[o] for o in orders], [ants * chance(o) for o in orders]).pvalue > 1e-3


@pytest.mark.parametrize("symmetric", [True, False])
def test_the_deposit_is_equations_2_to_4(symmetric):
    costs = matrix(7, 3, symmetric)
    individual = team(np.full((7, 7), 2), None, symmetric)
    individual.fitness.values = walk = deaco.evalTeam(individual, deaco.TSP.from_matrix(costs), 5)
    expected = [[0.3 * 2] * 7 for _ in range(7)]
    for order in walked_orders(walk, 7):
        for a, b in itertools.pairwise(order + order[:1]):
            expected[a][b] += 10 / length(costs, order)
            expected[b][a] += symmetric * 10 / length(costs, order)
    deaco.depAntCycle(individual, rho=0.3, q=10)
    assert np.allclose(individual, expected, rtol=1e-12)
    assert walk[0] == min(length(costs, order) for order in walked_orders(walk, 7))


def test_the_default_deposit_marks_the_tour_in_each_city_s_candidates():
    toolbox = deaco.make_toolbox(cities(50), rho=0.3)
    individual = deaco.eaDEACO(toolbox.population(n=4), toolbox, 1, seed=1)[0][2]
    before, tour = individual.matrix.copy(), individual.solution.tolist()
    used = {*itertools.pairwise(tour + tour[:1]), *itertools.pairwise(tour[:1] + tour[::-1])}
    toolbox.deposit(individual)
    for (city, k), end in np.ndenumerate(individual.census.edges):
        expected = max(0.3 * before[city, k], 0.001) + 0.7 * ((city, end) in used)
        assert individual[city, k] == pytest.approx(expected)


def test_the_survey_counts_each_team_s_edges():
    toolbox = deaco.make_toolbox(cities(200))
    population, _ = deaco.eaDEACO(toolbox.population(n=4), toolbox, 3, seed=1)
    tours = [one.solution.tolist() for one in population]
    uses = Counter(
        frozenset(edge) for tour in tours for edge in itertools.pairwise(tour + tour[:1])
    )
    census = population[0].census
    for (city, k), end in np.ndenumerate(census.edges):
        assert census.counts[city, k] == uses[frozenset((city, end))]
    assert census.counts.sum() == 2 * 200 * 4


@pytest.mark.parametrize("value", [np.nan, np.inf, -1])
def test_ants_refuse_broken_pheromone(value):
    with pytest.raises(ValueError, match="negative, infinite or NaN"):
        deaco.evalTeam(team(np.full((5, 5), value)), cities(5))


@pytest.mark.parametrize("evaluate", [deaco.evalTeam, deaco.evalDetour])
def test_ants_refuse_another_problem_s_matrix(evaluate):
    with pytest.raises(ValueError, match="shape"):
        evaluate(team(np.ones((5, 5))), cities(6))


@pytest.mark.parametrize("precision", [np.float32, np.float64])
def test_only_finite_pheromone_without_a_sign_is_sound(precision):
    from deaco_deap.operators.evaluation import _sound

    limits = np.finfo(precision)
    for entry in (0.0, -0.0, limits.tiny, limits.max, -limits.tiny, np.inf, -np.inf, np.nan):
        for at in (0, 17, 48):
            values = np.ones((7, 7), precision)
            values.flat[at] = entry
            assert _sound(values) == (0 <= entry < np.inf)
