import collections
import itertools
import json
import math
import pickle

import numba
import numpy as np
import pandas as pd
import pytest
from deap import base, benchmarks, creator, tools
from front_cases import VARIABLES, WEIGHTS, best_of, costs_of, course, flat, problem_of, rivals

import deaco_deap as deaco
from deaco_deap import Function, InfeasibleError, InputError, Outcome, Real, solve
from deaco_deap.running.progress import Bar
from deaco_deap.running.stop import Limits

every_kind = pytest.mark.parametrize("kind", VARIABLES)


@every_kind
@pytest.mark.parametrize("preset", ["default", "paper"])
def test_the_front_is_the_best_of_all_calls(kind, preset):
    seen = []
    problem = problem_of(kind, lambda x: seen.append(rivals(x)) or seen[-1])
    result = solve(problem, preset, evaluations=500, seed=1)
    assert len(seen) == 500 and len(set(seen)) == 499  # one checks for noise
    best = best_of(seen, WEIGHTS)
    assert costs_of(result) == [one for one in best if one in costs_of(result)]
    assert len(result.front) == min(200, len(best))
    assert all(problem.cost(solution) == costs for solution, costs in result.front)
    assert (result.solution, result.cost) in result.front
    assert result.halloffame[0].fitness.values == result.cost
    assert result.logbook[-1]["front"] == len(result.front)
    assert result.logbook[-1]["best_so_far"] == (costs_of(result)[0][0], costs_of(result)[-1][1])


@pytest.mark.parametrize("objectives", [2, 3, 5])
@pytest.mark.parametrize(("evaluations", "end"), [(4096, "exact"), (2500, "evaluations")])
def test_a_knapsack_against_brute_force(objectives, evaluations, end):
    rng = np.random.default_rng(objectives)
    profits, sizes = rng.integers(1, 30, (objectives, 12)), rng.integers(1, 30, 12)

    def cost(x):
        return Outcome(profits @ x, sizes @ x - sizes.sum() // 3)

    weights = [1] * objectives
    outcomes = map(cost, itertools.product((0, 1), repeat=12))
    true = best_of([tuple(one.cost) for one in outcomes if one.constraints <= 0], weights)
    result = solve(
        deaco.Assignment([2] * 12, cost, weights=weights), evaluations=evaluations, seed=1
    )
    assert result.stopped_by == end
    missed = set(true) - set(costs_of(result))
    assert len(missed) <= 0.1 * len(true) if end == "evaluations" else costs_of(result) == true


@pytest.mark.slow
def test_a_concave_front_of_bits():
    def cost(x):
        ones = int(x[:20].sum())
        return ones + x[20:].sum(), 400 - ones**2 + 20 * x[20:].sum()

    result = solve(deaco.Assignment([2] * 40, cost, weights=(-1, -1)), evaluations=6000, seed=1)
    assert costs_of(result) == [(ones, 400 - ones**2) for ones in range(21)]


@pytest.mark.slow
def test_a_concave_front_of_reals_at_any_scales():
    def cost(x):
        first, second = benchmarks.zdt2(x)
        return 1e9 * first, -1e-9 * second

    result = solve(Function(Real(0, 1, size=6), cost, weights=WEIGHTS), evaluations=5000, seed=1)
    first, second = (np.array(costs_of(result)) * [1e-9, -1e9]).T
    assert len(first) == 200 and np.diff([0, *first, 1]).max() < 0.15
    assert np.median(second - (1 - first**2)) < 1e-3
    assert result.cost[0] == pytest.approx(0.618e9, rel=0.03)  # where both are equally far


@pytest.mark.parametrize("kind", ["order", "reals"])
@pytest.mark.parametrize("second", [lambda cost: 7, lambda cost: 0, lambda cost: -3 * cost])
@pytest.mark.slow
def test_objectives_without_a_conflict_give_one_point(kind, second):
    problem = problem_of(kind, lambda x: (rivals(x)[0], second(rivals(x)[0])))
    result = solve(problem, evaluations=2500, seed=1)
    assert len(result.front) == 1
    assert result.cost[0] == pytest.approx({"order": 84, "reals": -6}[kind], abs=0.01)


@every_kind
def test_constraints_and_forbidden_solutions(kind):
    middle = np.median(
        [costs[0] for costs in costs_of(solve(problem_of(kind), evaluations=99, seed=1))]
    )

    def cost(x):
        first, second = rivals(x)
        if int(first * 1e3) % 7 == 0:
            return math.inf if second % 2 else (first, -math.inf)
        return Outcome(
            (first, second if first > middle else math.nan),
            {"low": middle - first + 0.1 * (first <= middle)},
        )

    result = solve(problem_of(kind, cost), evaluations=500, seed=1)
    allowed = [row for row in result.history if not row["violation"] and row["cost_1"] < math.inf]
    assert costs_of(result) == best_of([(r["cost_1"], r["cost_2"]) for r in allowed], WEIGHTS)
    assert costs_of(result)[0][0] > middle


def test_nothing_allowed():
    with pytest.raises(InfeasibleError, match="'weight' by 1") as caught:
        solve(
            problem_of("bits", lambda x: Outcome(rivals(x), {"weight": 1 + sum(x)})),
            evaluations=900,
            seed=1,
        )
    nearest = caught.value.nearest
    assert (nearest.solution, nearest.cost, nearest.front) == ([0] * 14, rivals([0] * 14), None)
    with pytest.raises(InfeasibleError, match="forbade every solution"):
        solve(problem_of("mixed", lambda x: math.inf), evaluations=100)


@pytest.mark.parametrize("kind", ["order", "mixed"])
@pytest.mark.parametrize("evaluations", [1, 3, 200])
def test_a_start_is_never_lost(kind, evaluations):
    start = solve(problem_of(kind), evaluations=1500, seed=2).front[0]
    result = solve(problem_of(kind), evaluations=evaluations, initial=start.solution, seed=1)
    assert result.front[0].costs[0] <= start.costs[0] and result.tours == evaluations


def test_the_short_ways_and_numba():
    cost = numba.njit(lambda x: (float(x[0]), float(x[0] + x[1])))
    for problem, front in [
        (deaco.Permutation(3, cost, weights=WEIGHTS), [(0, 2), (1, 3)]),
        (deaco.Assignment([2, 3], cost, weights=WEIGHTS), [(0, 2), (1, 3)]),
        (deaco.Subset(4, 2, cost, weights=WEIGHTS), [(0, 3), (1, 4), (2, 5)]),
    ]:
        assert costs_of(solve(problem)) == front


def test_deaps_own_knapsack_takes_its_weights_from_the_container():
    creator.create("TwoGoals", base.Fitness, weights=(-0.3, 7.0))
    creator.create("Bag", set, fitness=creator.TwoGoals)
    items = [(3, 4.1), (5, 9.7), (2, 1.3), (4, 4.0)]

    def cost(bag):
        return sum(items[i][0] for i in bag), sum(items[i][1] for i in bag)

    result = solve(deaco.Assignment([2] * 4, cost, container=creator.Bag))
    bags = [set(c) for k in range(5) for c in itertools.combinations(range(4), k)]
    assert costs_of(result) == best_of(map(cost, bags), WEIGHTS)
    assert (result.solution, result.cost) in result.front
    with pytest.raises(InputError, match="contradicts the container's weights"):
        deaco.Assignment([2] * 4, cost, container=creator.Bag, weights=(1, 1))


def test_one_weight_is_one_objective():
    result = solve(deaco.Permutation(3, lambda x: (x[0],), weights=(2.0,)))
    assert (result.cost, result.front) == (2, None)


@pytest.mark.parametrize("kind", ["order", "mixed"])
def test_the_loop_feeds_a_pareto_front_and_statistics(kind):
    seen = []
    problem = problem_of(kind, lambda x: seen.append(rivals(x)) or seen[-1])
    creator.create(f"Both{kind}", base.Fitness, weights=(-1.0, 1.0))
    creator.create(f"Team{kind}", deaco.Pheromone, fitness=getattr(creator, f"Both{kind}"))
    toolbox = deaco.make_toolbox(problem)
    teams = [deaco.initTrail(getattr(creator, f"Team{kind}"), problem) for _ in range(8)]
    stats = tools.Statistics(lambda team: team.fitness.values)
    stats.register("avg", np.mean, axis=0)
    hall = tools.ParetoFront()
    for seed in (1, 2):  # the second goes on from pickles
        teams, logbook = deaco.eaDEACO(teams, toolbox, 8, stats, hall, seed=seed)
        teams, hall = pickle.loads(pickle.dumps((teams, hall)))
        assert sorted({one.fitness.values for one in hall}) == sorted(best_of(seen, WEIGHTS))
    assert all(one.fitness.values == rivals(one.solution) for one in [*hall, *teams])
    assert logbook[-1]["avg"].shape == (2,) and "front" in logbook.stream


def test_teams_take_their_own_parts_of_the_front():
    problem = Function(Real(0, 1, size=4), benchmarks.zdt1, weights=(-1, -1))
    toolbox = deaco.make_toolbox(problem, teams=10)
    teams, _ = deaco.eaDEACO(toolbox.population(), toolbox, 100, seed=1)
    firsts = [team.fitness.values[0] for team in teams]
    assert abs(np.corrcoef(firsts, range(10))[0, 1]) > 0.85 and np.ptp(firsts) > 0.7


@pytest.mark.parametrize("kind", ["order", "reals"])
def test_donors_are_mostly_neighbours(kind):
    toolbox = deaco.make_toolbox(problem_of(kind), teams=20, f=1.0)
    teams, _ = deaco.eaDEACO(toolbox.population(), toolbox, 1, seed=1)
    for place, team in enumerate(teams):
        team.matrix = np.full(team.shape, 100.0 + place)
    bases = [
        deaco.mutDifferential(toolbox.clone(team), teams[:i] + teams[i + 1 :], f=0)[0][0, 0]
        - 100
        - i
        for i, team in enumerate(teams)
    ]
    assert 0 not in bases and np.median(np.abs(bases)) <= 2


def test_stagnation_the_callback_and_the_bar(capsys):
    sizes = []
    problem = problem_of("bits", lambda x: (sum(x), sum(x)))
    result = solve(
        problem, stagnation=4, seed=1, progress=True, callback=lambda p: sizes.append(p.front)
    )
    assert result.stopped_by == "stagnation" and result.logbook.select("added")[-5:] != [0] * 5
    assert result.logbook.select("added")[-4:] == [0] * 4
    assert sizes == result.logbook.select("front")
    with Bar(Limits()) as bar:
        bar(deaco.Progress(3, (1.0, 2.0), 10, 0.1, [], 17))
        assert bar._bar.postfix == "generation 3, front of 17"


def test_a_front_that_always_gains_still_ends():
    problem = Function(Real(0, 1), lambda x: (x, x), weights=WEIGHTS)
    assert solve(problem, "paper", stagnation=20, ants=5, seed=1).stopped_by == "generations"


@pytest.mark.parametrize("make", [collections.namedtuple("Costs", "b a"), lambda **x: pd.Series(x)])
def test_labelled_costs_go_by_their_names(make):
    problem = deaco.Assignment([3], lambda x: make(b=10 * x[0], a=x[0]), weights={"a": -1, "b": 1})
    front = solve(problem).front[1:]
    assert front.to_frame()[["a", "b"]].to_numpy().tolist() == [[1, 10], [2, 20]]


def test_names_frames_json_and_pickles(tmp_path):
    def cost(x):
        return dict(zip(["kind", "gain"], rivals(x), strict=True))

    result = solve(
        problem_of("mixed", cost, weights={"gain": 1, "kind": -1}), evaluations=200, seed=1
    )
    frame = result.front.to_frame()
    assert list(frame) == ["gain", "kind", "rate", "kind (variable)", "route"]
    assert list(zip(frame["gain"], frame["kind"], strict=True)) == costs_of(result)
    assert list(pd.DataFrame(result.front)) == ["solution", "costs"]
    assert pd.DataFrame(result.history)["gain"].max() == frame["gain"][0]
    assert result.to_json(tmp_path / "result.json") == (tmp_path / "result.json").read_text()
    data = json.loads(result.to_json())
    assert [(one["solution"], tuple(one["costs"])) for one in data["front"]] == result.front
    assert (data["objectives"], data["cost"]) == ({"gain": 1, "kind": -1}, list(result.cost))
    twin = pickle.loads(pickle.dumps(result))
    assert course(twin) == course(result) and list(twin.history) == list(result.history)
    assert "solutions on the front" in result._repr_html_()


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"weights": (-1, 0)}, "below 0 to minimise or above 0"),
        ({"weights": (-1, math.nan)}, "below 0 to minimise or above 0"),
        ({"weights": [1] * 6}, "6 objectives, and may have 1 to 5"),
        ({"weights": ()}, "0 objectives"),
        ({"weights": -1}, "must be numbers"),
        ({"weights": ("min", "max")}, "must be numbers"),
        ({"weights": (True, False)}, "must be numbers"),
        ({"weights": {"call": 1, "b": 1}}, "another name than 'call'"),
        ({"maximize": True}, "contradicts the weights"),
        ({"noisy": True}, "a noisy function has one objective"),
    ],
)
def test_bad_weights(keywords, message):
    with pytest.raises(InputError, match=message):
        problem_of("bits", **keywords)


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        (1.0, "for 2 costs, and not for 1"),
        ((1, 2, 3), "for 2 costs, and not for 3"),
        (Outcome([1.0], 5), "for 2 costs, and not for 1"),
        ((1.0, math.nan), "the cost is NaN"),
        ((-math.inf, 1.0), "each cost must be a number"),
        ((1, "2"), "each cost must be a number"),
        ({"a": 1, "b": 2}, "have the names"),
    ],
)
def test_bad_replies(reply, message):
    with pytest.raises(InputError, match=message):
        solve(problem_of("order", lambda x: reply), evaluations=10)


def test_what_needs_one_objective_or_the_weights():
    problem = problem_of("order")
    toolbox = deaco.make_toolbox(problem)
    with pytest.raises(InputError, match="several costs need weights="):
        solve(problem_of("order", weights=None), evaluations=10)
    with pytest.raises(InputError, match="target= is one cost"):
        solve(problem, target=3)
    with pytest.raises(InputError, match="target= is one cost"):
        deaco.eaDEACO(toolbox.population(), toolbox, target=3)
    with pytest.raises(InputError, match="use 'default', 'paper' or 'hybrid'"):
        solve(problem, "mmas")
    with pytest.raises(InputError, match="the problem's weights are"):
        other = deaco.make_toolbox(problem_of("order", weights=(-1, -1)))
        deaco.eaDEACO(other.population(), toolbox, 2)
    toolbox.register("survey", lambda teams: None)
    with pytest.raises(InputError, match="register surveyFront"):
        deaco.eaDEACO(toolbox.population(), toolbox, 2)
    with pytest.raises(InputError, match=r"gave \(.*\) and then \(.*noisy"):
        calls = itertools.count()
        solve(problem_of("order", lambda x: (flat(x)[0], next(calls))), evaluations=100)
