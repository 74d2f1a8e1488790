import pickle

import numpy as np
import pytest

from deaco_deap import TSP, Assignment, InputError, Walk, eaAntSystem, eaDEACO, make_toolbox
from deaco_deap.core.deadline import NEVER
from deaco_deap.evaluation.evaluator import Evaluator
from deaco_deap.search import search_of


def objective_of(function, **more):
    return search_of(Assignment([1000], function, **more)).objective


def evaluator_of(objective, budget):
    evaluator = Evaluator(budget, objective)
    evaluator.begin(budget, 0)
    return evaluator


def counting(share, first, told):
    """A search that proposes first, first + 1 and so on, for as long as it may."""
    while share.left():
        told.append((yield np.array([first + len(told)])))
    return share.walk()


def generation(evaluator, walks, travel=lambda thing: thing, apart=100):
    shares = map(travel, evaluator.budgets(walks, 1, NEVER))
    return [
        travel(share.run(evaluator.objective, counting(share, apart * position, []), NEVER))
        for position, share in enumerate(shares)
        if share.calls
    ]


@pytest.mark.parametrize("budget", [1, 3, 4, 5, 23])
@pytest.mark.parametrize("travel", [lambda x: x, lambda x: pickle.loads(pickle.dumps(x))])
def test_shares_spend_the_budget_and_bring_back_the_best(budget, travel):
    seen = []
    objective = objective_of(lambda x: seen.append(x[0]) or x[0], maximize=True)
    evaluator = evaluator_of(objective, budget)
    evaluator.collect(generation(evaluator, 4, travel))
    assert (evaluator.spent, len(set(seen))) == (budget, budget)
    assert evaluator.reason_to_stop() == "evaluations"
    assert (evaluator.best.solution.tolist(), evaluator.best.value) == ([max(seen)], max(seen))


def test_walks_share_a_call_and_only_a_later_round_gets_it_for_nothing():
    seen = []
    evaluator = evaluator_of(objective_of(lambda x: seen.append(x[0]) or x[0]), 12)
    evaluator.checks.early = False
    evaluator.collect(walks := generation(evaluator, 3, apart=0))
    assert ([walk.costs for walk in walks], evaluator.spent) == ([[0, 1, 2, 3]] * 3, 4)
    evaluator.collect(walks := generation(evaluator, 1))
    assert walks[0].costs == seen == list(range(12))


def test_a_search_is_told_costs_to_minimise():
    evaluator, told = evaluator_of(objective_of(sum, maximize=True), 3), []
    (share,) = evaluator.budgets(1, 2, NEVER)
    walk = share.run(evaluator.objective, counting(share, 5, told), NEVER)
    assert (told, walk.costs, walk) == ([-5, -6, -7], [5, 6, 7], (7,))


def test_a_function_that_drifts_is_noticed_after_the_first_round():
    offset = [0]
    evaluator = evaluator_of(objective_of(lambda x: x[0] + offset[0]), 16)
    evaluator.begin(8, 0)
    evaluator.collect(generation(evaluator, 2))
    offset[0] = 1
    evaluator.begin(16, 8)
    with pytest.raises(InputError, match="gave 0.0 and then 1.0"):
        generation(evaluator, 2)


def test_an_interrupted_walk_is_counted_and_keeps_its_best():
    def cost(x):
        if x[0] == 102:
            raise KeyboardInterrupt
        return -x[0]

    evaluator = evaluator_of(objective_of(cost), 20)
    with pytest.raises(KeyboardInterrupt):
        generation(evaluator, 4)
    assert [walk[0] for walk in evaluator.salvage()] == [-4, -101]
    assert evaluator.spent == 5 + 3


def test_a_function_s_own_stop_iteration_is_not_swallowed():
    with pytest.raises(StopIteration):
        generation(evaluator_of(objective_of(lambda x: next(iter(()))), 9), 1)


def test_the_cap_holds_under_an_evaluate_that_makes_its_own_walk():
    calls = []
    toolbox = make_toolbox(Assignment([5] * 20, lambda x: calls.append(1) or x.sum()))
    ants = toolbox.evaluate

    def evaluate(team):
        walk = ants(team)
        return Walk(walk[0], walk.solution, walk.costs, walk.marks, walk.kept, walk.memory)

    toolbox.register("evaluate", evaluate)
    eaDEACO(toolbox.population(), toolbox, evaluations=1500, seed=1)
    assert len(calls) == 1500


def test_a_user_s_own_memory_is_left_alone():
    def evaluate(team, problem):
        turns = 1 if team.memory is None else team.memory["turns"] + 1
        return Walk(1.0, [0], [1.0], kept=True, memory={"turns": turns})

    problem = TSP.from_coordinates(np.random.default_rng(0).random((6, 2)))
    toolbox = make_toolbox(problem, "ant-system")
    toolbox.register("evaluate", evaluate, problem=problem)
    toolbox.register("deposit", lambda team: None)
    population = toolbox.population()
    for _ in range(2):
        eaAntSystem(population, toolbox, 2)
    assert population[0].memory == {"turns": 4}
