import array
import itertools
import math
import multiprocessing
import random
import signal
import time
from concurrent.futures import ProcessPoolExecutor

import numba
import numpy as np
import pytest
from deap import base, creator, tools

import deaco_deap as deaco
from deaco_deap import Assignment, InfeasibleError, InputError, Permutation, Subset, solve

KINDS = {
    "order": lambda cost, **more: Permutation(12, cost, **more),
    "assignment": lambda cost, **more: Assignment([2, 5, 1, 3] * 4, cost, **more),
    "subset": lambda cost, **more: Subset(30, 6, cost, **more),
}
STARTS = {"order": list(range(12)), "assignment": [0] * 16, "subset": list(range(6))}
kinds = pytest.mark.parametrize("kind", KINDS)
presets = pytest.mark.parametrize("preset", ["default", "paper", "ant-system"])
directions = pytest.mark.parametrize("maximize", [False, True])


def rugged(x):
    total = -500
    for i in range(len(x)):
        total += (x[i] * 37 + i * 11 + x[i - 1] * x[i] * 7) % 101
    return total


fast = numba.njit(rugged)


class Counted:
    """Records its values, and does `act` at call number `at`."""

    def __init__(self, function=rugged, at=0, act=None):
        self.function, self.at, self.act, self.values = function, at, act, []

    def __call__(self, x):
        if len(self.values) + 1 == self.at:
            self.at = 0
            self.act()
        self.values.append(value := self.function(x))
        return value


def needle(start):
    return lambda x: -1000 if list(x) == start else rugged(x)


def ctrl_c():
    signal.raise_signal(signal.SIGINT)


def history(logbook):
    return logbook.select("best_so_far", "ant_mean", "tours")


@kinds
@presets
@directions
def test_results_are_the_best_call_in_the_function_s_sign(kind, preset, maximize):
    best = max if maximize else min
    for budget in (1, 2, 3, 7, 61, 1000):
        problem = KINDS[kind](cost := Counted(), maximize=maximize)
        result = solve(problem, preset, evaluations=budget, seed=budget)
        assert len(cost.values) == result.tours == budget
        assert result.cost == best(cost.values) == rugged(result.solution)
        assert result.halloffame[0].fitness.values == (result.logbook[-1]["best_so_far"],)
        assert result.halloffame[0].fitness.values == (result.cost,)
    target = result.logbook[1]["best_so_far"]
    early = solve(problem, preset, evaluations=1000, seed=1000, target=target)
    assert (early.stopped_by, early.cost) == ("target", target)


@kinds
@presets
def test_the_cap_holds_with_a_start_local_search_and_threads(kind, preset):
    for budget, workers in itertools.product((1, 2, 3, 7, 61, 300), (1, 3)):
        problem = KINDS[kind](cost := Counted(needle(STARTS[kind])), improve=lambda x: x)
        result = solve(problem, preset, evaluations=budget, initial=STARTS[kind], workers=workers)
        assert (len(cost.values), result.cost) == (budget, -1000)


@kinds
@presets
def test_the_cap_holds_in_the_loops(kind, preset):
    loop = deaco.eaAntSystem if preset == "ant-system" else deaco.eaDEACO
    for budget in (1, 2, 3, 7, 61, 1000):
        toolbox = deaco.make_toolbox(KINDS[kind](cost := Counted(), maximize=True), preset)
        fame = tools.HallOfFame(1)
        _, logbook = loop(toolbox.population(), toolbox, halloffame=fame, evaluations=budget)
        assert (len(cost.values), logbook.stopped_by) == (budget, "evaluations")
        assert rugged(fame[0].solution) == max(cost.values)


@pytest.fixture
def create():
    def create(parent, weight, **more):
        creator.create("OwnFitness", base.Fitness, weights=(weight,))
        creator.create("Own", parent, fitness=creator.OwnFitness, **more)
        return creator.Own

    yield create
    del creator.Own, creator.OwnFitness


def test_a_hand_filled_toolbox(create):
    problem, toolbox = KINDS["order"](cost := Counted()), base.Toolbox()
    team = create(deaco.Pheromone, -1.0)
    toolbox.register("mutate", deaco.mutDifferential, f=0.5)
    toolbox.register("mate", deaco.cxBinomial, cr=0.5)
    toolbox.register("evaluate", deaco.evalDetour, problem=problem)
    toolbox.register("select", deaco.selGreedy)
    toolbox.register("deposit", deaco.depBest)
    teams = [deaco.initTrail(team, problem) for _ in range(5)]
    deaco.eaDEACO(teams, toolbox, evaluations=777)
    assert len(cost.values) == 777
    assert min(team.fitness.values[0] for team in teams) == min(cost.values)


@pytest.mark.parametrize("parent", [list, array.array, np.ndarray])
def test_a_deap_evaluate_works_unchanged(create, parent):
    own = create(parent, 1.0, **({"typecode": "b"} if parent is array.array else {}))

    def evaluate(individual):
        assert type(individual) is own
        return (sum(individual),)

    problem = Assignment([2] * 30, evaluate, container=own, improve=lambda one: (one,))
    assert solve(problem, evaluations=3000, seed=1).solution == [1] * 30
    with pytest.raises(InputError, match="contradicts"):
        Permutation(3, evaluate, container=own, maximize=False)


@presets
@directions
def test_small_spaces_are_enumerated(preset, maximize):
    spaces = [((Permutation, n), itertools.permutations(range(n))) for n in (1, 2, 3, 6)]
    for choices in ([1], [2], [1, 1], [3, 1, 4]):
        spaces.append(((Assignment, choices), itertools.product(*map(range, choices))))
    for n, k in ((1, 0), (1, 1), (2, 1), (5, 0), (5, 5), (11, 4)):
        spaces.append(((Subset, n, k), itertools.combinations(range(n), k)))
    for (kind, *sizes), space in spaces:
        space, seen = list(space), []

        def cost(x, seen=seen):
            seen.append(tuple(x))
            return rugged(x)

        problem, best = kind(*sizes, cost, maximize=maximize), max if maximize else min
        result = solve(problem, preset, evaluations=len(space))
        assert sorted(seen) == space
        assert (result.cost, result.stopped_by) == (best(map(rugged, space)), "exact")
        assert solve(problem, preset).cost == result.cost
        assert tuple(solve(problem, preset, generations=3).solution) in space


def test_stagnation_does_not_cut_an_enumeration_short():
    problem = Assignment([2] * 16, sum, maximize=True)
    assert solve(problem, evaluations=70_000, stagnation=3, seed=1).cost == 16


@kinds
@presets
def test_flat_functions_end(kind, preset):
    for cost, least in ((lambda x: 0, 0), (lambda x: x[0] > 0, 0), (lambda x: -1e308, -1e308)):
        assert solve(KINDS[kind](cost), preset, evaluations=600, seed=1).cost == least


@kinds
@directions
@pytest.mark.slow
def test_numba_and_threads_change_nothing(kind, maximize):
    plain, *others = (
        solve(KINDS[kind](cost, maximize=maximize), evaluations=3000, seed=1, workers=workers)
        for cost, workers in ((rugged, 1), (rugged, 3), (fast, 1), (fast, 3))
    )
    for other in others:
        assert (other.solution, history(other.logbook)) == (plain.solution, history(plain.logbook))


@pytest.mark.parametrize("pool", ["processes", "dask"])
@pytest.mark.slow
def test_pools_change_nothing(pool):
    def run(cost, mapper):
        toolbox = deaco.make_toolbox(KINDS["order"](cost, maximize=True))
        toolbox.register("map", mapper)
        return history(deaco.eaDEACO(toolbox.population(), toolbox, evaluations=calls, seed=1)[1])

    calls = 401 if pool == "dask" else 2001  # Dask takes 10 ms for each
    if pool == "dask":
        client = pytest.importorskip("distributed").Client(processes=False, dashboard_address=None)
    else:
        client = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
    with client:
        mapper = deaco.dask_map(client) if pool == "dask" else client.map
        assert run(rugged, mapper) == run(fast, mapper) == run(rugged, map)


@pytest.mark.parametrize("signature", ["f8(i8[:])", "i8(i8[::1])", "UniTuple(i8, 1)(i8[:])"])
def test_numba_signatures(signature):
    cost = numba.njit(signature)((lambda x: (fast(x),)) if "Tuple" in signature else rugged)
    results = [solve(KINDS["order"](f), evaluations=500, seed=1) for f in (cost, rugged)]
    assert results[0].solution == results[1].solution


@pytest.mark.parametrize("wrap", [numba.njit, lambda function: function])
@pytest.mark.slow
def test_failures_name_the_function_and_the_solution(wrap):
    @wrap
    def brittle(x):
        if x[0] == 0 and x[1] == 1:
            raise KeyError("mine")
        return x[0] + x[1] * 0.5

    @wrap
    def vague(x):
        return np.nan if x[0] == 0 and x[1] == 1 else x[0] + x[1] * 0.5

    with pytest.raises(KeyError, match="mine") as caught:
        solve(Permutation(20, brittle), seed=1)
    assert caught.value.solution[:2] == [0, 1]
    with pytest.warns(UserWarning, match="calls failed.*the cost is NaN"):
        result = solve(Permutation(20, vague), seed=1)
    failures = [row["solution"] for row in result.history if row["failure"]]
    assert {tuple(one[:2]) for one in failures} == {(0, 1)} and result.cost == 1
    assert len(failures) == len(set(map(tuple, failures))) and len(result.history) == result.calls


@pytest.mark.parametrize("value", [None, "1", (1, 2), (), 1j, -math.inf, np.ones(2), 10**400])
def test_wrong_values_name_the_function(value):
    with pytest.raises(InputError, match="<lambda> returned"):
        solve(Permutation(9, lambda x: value))


@presets
@pytest.mark.parametrize("n", [3, 20])
def test_noise_is_refused(preset, n):
    with pytest.raises(InputError, match="noisy"):
        solve(Permutation(n, lambda x: random.random()), preset)


@presets
@directions
@pytest.mark.parametrize("n", [3, 20])
def test_nothing_allowed(preset, maximize, n):
    with pytest.raises(InfeasibleError, match="forbade"):
        solve(Permutation(n, lambda x: math.inf, maximize=maximize), preset, evaluations=300)


@pytest.mark.parametrize("wrap", [numba.njit, lambda function: function])
@pytest.mark.slow
def test_a_knapsack_that_forbids_overweight(wrap):
    weights, values = np.random.default_rng(1).integers(1, 50, (2, 40))
    best = [0] * 151
    for weight, value in zip(weights, values, strict=True):
        best = [max(b, best[c - weight] + value) if c >= weight else b for c, b in enumerate(best)]
    cost = wrap(lambda x: (x * values).sum() if (x * weights).sum() <= 150 else np.inf)
    result = solve(Assignment([2] * 40, cost, maximize=True), evaluations=20_000, seed=1)
    assert 0.98 * best[-1] <= result.cost <= best[-1]


@presets
@pytest.mark.parametrize("initial", [None, STARTS["order"]])
@pytest.mark.parametrize("act", [ctrl_c, lambda: 1 / 0])
def test_a_broken_run_resumes_exactly(tmp_path, preset, initial, act):
    def run(cost, **more):
        problem = KINDS["order"](cost, maximize=True)
        return solve(problem, preset, evaluations=900, seed=1, initial=initial, **more)

    cost, path = Counted(at=400, act=act), tmp_path / "run"
    if act is ctrl_c:
        result = run(cost, checkpoint=path)
        assert (result.stopped_by, result.cost) == ("interrupt", max(cost.values))
    else:
        with pytest.raises(ZeroDivisionError):
            run(cost, checkpoint=path)
    resumed = run(cost := Counted(), checkpoint=path)
    assert len(cost.values) < 600
    assert history(resumed.logbook) == history(run(Counted()).logbook)


@presets
@pytest.mark.parametrize("first", [1, 100, 299])
def test_a_resumed_run_takes_a_new_start(tmp_path, preset, first):
    start, path = STARTS["order"], tmp_path / "run"
    problem = KINDS["order"](cost := Counted(needle(start)))
    solve(problem, preset, evaluations=first, checkpoint=path, seed=1)
    assert solve(problem, preset, evaluations=300, checkpoint=path, initial=start).cost == -1000
    assert len(cost.values) == 300


@presets
def test_a_spent_checkpoint_has_no_call_for_a_new_start(tmp_path, preset):
    problem, settings = KINDS["order"](cost := Counted()), {"checkpoint": tmp_path / "run"}
    solve(problem, preset, evaluations=300, seed=1, **settings)
    with pytest.raises(InputError, match="has used all 300 evaluations"):
        solve(problem, preset, evaluations=300, initial=STARTS["order"], **settings)
    assert len(cost.values) == 300


def test_ctrl_c_in_the_last_call_keeps_to_the_cap():
    cost = Counted(at=20, act=ctrl_c)
    solve(KINDS["order"](cost), evaluations=20, seed=1, initial=STARTS["order"])
    assert len(cost.values) == 19


def test_a_function_that_changed_since_the_checkpoint_is_refused(tmp_path):
    solve(KINDS["order"](lambda x: rugged(x)), generations=2, checkpoint=tmp_path / "run")
    with pytest.raises(InputError, match="after a checkpoint"):
        solve(KINDS["order"](lambda x: rugged(x) + 999), generations=3, checkpoint=tmp_path / "run")


@presets
@pytest.mark.parametrize("n", [6, 12])
@pytest.mark.parametrize("workers", [1, 2])
def test_a_slow_function_stops_between_calls(preset, n, workers):
    start = list(range(n))[::-1]
    cost = Counted(lambda x: time.sleep(0.02) or needle(start)(x))
    result = solve(Permutation(n, cost), preset, time_limit=0.1, initial=start, workers=workers)
    assert (result.stopped_by, result.cost) == ("time_limit", -1000)
    assert len(cost.values) <= 6 * workers + 2
    cost.values, cost.at, cost.act = [], 5, ctrl_c
    result = solve(Permutation(n, cost), preset, initial=start, workers=workers)
    assert (result.stopped_by, result.cost) == ("interrupt", -1000)
    assert len(cost.values) <= 10


def test_the_bar_counts_calls_within_a_generation(capsys):
    solve(Permutation(20, lambda x: time.sleep(0.11) or 1), evaluations=4, progress=True)
    assert "2 evaluations" in capsys.readouterr().err


@presets
def test_visibility_guides(preset):
    def total(kind, sizes, cost, **sight):
        problem = kind(*sizes, cost, **sight)
        return sum(solve(problem, preset, evaluations=200, seed=s).cost for s in range(3))

    for *problem, sight in (
        (Permutation, [40], lambda x: (x != np.arange(40)).sum(), np.eye(40)),
        (Assignment, [[20] * 30], np.count_nonzero, np.eye(20)[[0] * 30]),
        (Subset, [200, 10], sum, 1 / np.arange(1, 201)),
    ):
        more = {"structure": "position"} if problem[0] is Permutation else {}
        assert total(*problem, visibility=sight, **more) < total(*problem, **more)


@pytest.mark.parametrize(
    ("structure", "cost"),
    [
        ("position", lambda x: (x != np.arange(12)).sum()),
        ("precedence", lambda x: np.triu(x[:, None] > x).sum()),
        ("adjacency", lambda x: np.abs(np.diff(x)).sum() - 11),
    ],
)
def test_each_structure_solves_its_own_kind(structure, cost):
    problem = Permutation(12, cost, structure=structure, labels="abcdefghijkl", name="mine")
    result = solve(problem, evaluations=6000, seed=1, target=0)
    assert "".join(result.labels) in ("abcdefghijkl", "lkjihgfedcba")
    built = solve(problem, "paper", evaluations=200, seed=1)
    assert built.cost == cost(np.array(built.solution))


def test_improve_is_used_and_checked():
    problem = Permutation(30, lambda x: (x != np.arange(30)).sum(), improve=np.sort)
    assert solve(problem, evaluations=50).cost == 0
    with pytest.raises(InputError, match="must return a solution"):
        solve(Permutation(30, rugged, improve=lambda x, rng: rng.shuffle(x)))
