"""The parts of the search on numbers besides DE: descent, model, Gaussian and scouts."""

import math
import pickle
import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import deaco_deap as deaco
from deaco_deap import Choice, Function, InputError, Integer, Order, Real, solve
from deaco_deap.core.portfolio import DE, DESCENT, GAUSSIAN, MODEL, SCOUTS
from deaco_deap.pheromone import notes
from deaco_deap.search import search_of

REALS = Real(-1, 2, size=4)


def bowl(x):
    return float(((x - 0.3) ** 2) @ np.arange(1, len(x) + 1) ** 2)


def rough(x):
    return (1 + bowl(x)) * (1 + 1e-4 * zlib.crc32(x.tobytes()) / 2**32) - 1


def with_choice(x):
    return bowl(x["x"] - 0.1 * "abcd".index(x["kind"])) + (x["kind"] != "c")


# The variables, a cost whose least is 0, and what 200 calls must reach.
CASES = {
    "smooth": (REALS, bowl, 1e-15),
    "rough": (REALS, rough, 1e-3),
    "staircase": (REALS, lambda x: bowl(x.round(2)), 1e-3),
    "plateau": (REALS, lambda x: min(bowl(x), 5), 1e-6),
    "forbidden": (REALS, lambda x: bowl(x) if abs(x - 0.4).max() < 0.9 else math.inf, 1e-6),
    "penalty": (REALS, lambda x: bowl(x) + 1e300 * (x[0] < 0), 1e-6),
    "corner": (Real(0.5, 2, size=4), lambda x: bowl(x) - 1.2, 1e-12),
    "one": (Real(-1, 2), lambda x: (x - 0.3) ** 2, 1e-15),
    "log": (Real(1e-6, 1e3, size=4, log=True), lambda x: bowl(np.log(x)), 1e-12),
    "total": (Real(0, 1, size=4, total=1.2), bowl, 1e-10),
    "whole": (Integer(-500, 500, size=4), lambda x: bowl(x - 16.7), 1e-20),
    "choice": ({"x": REALS, "kind": Choice(list("abcd"))}, with_choice, 1e-9),
    "order": ({"x": REALS, "o": Order(3)}, lambda x: bowl(x["x"]) + x["o"][0], 1e-9),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("case", CASES)
@pytest.mark.slow
def test_two_hundred_calls(case, sign):
    variables, cost, wanted = CASES[case]
    problem = Function(variables, lambda x: sign * cost(x), maximize=sign < 0)
    results = [solve(problem, evaluations=200, seed=seed) for seed in range(3)]
    assert np.median([sign * result.cost for result in results]) < wanted
    assert {result.tours for result in results} == {200}


def test_a_good_guess_is_where_the_descent_starts():
    def wells(x):
        return min(1 + bowl(x), 1e4 * bowl(x - 1.5))

    result = solve(Function(REALS, wells), initial=[1.801] * 4, evaluations=80, seed=1)
    assert result.cost < 1e-6


@pytest.mark.slow
def test_scouts_cross_the_ridges_of_rastrigins_function():
    problem = Function(
        Real(-5, 4, size=10), lambda x: (x**2 + 10 - 10 * np.cos(2 * np.pi * x)).sum()
    )
    assert np.median([solve(problem, evaluations=1000, seed=seed).cost for seed in range(5)]) < 7


def rows(result):
    return [{**row, "call": 0} for row in result.history]


@pytest.mark.parametrize("case", ["smooth", "rough", "choice", "whole"])
def test_a_run_resumed_after_every_few_generations_is_the_same(case, tmp_path):
    problem = Function(*CASES[case][:2])
    whole = solve(problem, evaluations=390, seed=1)
    for generations in [*range(2, whole.generations, 9), None]:
        limits = {"evaluations": 390, "generations": generations}
        resumed = solve(problem, seed=1, checkpoint=tmp_path / "run", **limits)
    assert rows(resumed) == rows(whole)


def spending(toolbox, problem, evaluations=3000):
    """The calls of each part, and the result."""
    calls = dict.fromkeys((DE, DESCENT, MODEL, GAUSSIAN, SCOUTS), 0)
    last = [DE, 0]

    def count(progress):
        calls[last[0]] += progress.tours - last[1]
        last[:] = notes(progress.population[0])["portfolio"].part, progress.tours

    result = solve(problem, toolbox=toolbox, evaluations=evaluations, seed=1, callback=count)
    return calls, result


SWITCHES = {
    DESCENT: lambda toolbox: toolbox.unregister("descend"),
    MODEL: lambda toolbox: toolbox.unregister("visibility"),
    GAUSSIAN: lambda toolbox: toolbox.register("deposit", toolbox.deposit, covariance=False),
    SCOUTS: lambda toolbox: toolbox.register("evaluate", toolbox.evaluate, scouts=0),
}


@pytest.mark.parametrize("off", [[], *([part] for part in SWITCHES), list(SWITCHES)])
def test_each_part_can_be_switched_off(off):
    problem = Function(REALS, bowl)
    toolbox = deaco.make_toolbox(problem)
    for part in off:
        SWITCHES[part](toolbox)
    calls, result = spending(toolbox, problem)
    assert [part for part, count in calls.items() if count <= 1] == sorted(off)
    assert result.cost < 1e-9 and result.tours == 3000


def test_parts_that_are_off_take_no_generation():
    problem = Function(REALS, bowl)
    toolbox = deaco.make_toolbox(problem)
    for switch in SWITCHES.values():
        switch(toolbox)
    result = solve(problem, toolbox=toolbox, evaluations=300, stagnation=10, seed=1)
    assert result.stopped_by == "evaluations" and min(result.logbook.select("nevals")[:-1]) > 1


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("case", "sign"),
    [("smooth", -1), *((case, 1) for case in ("forbidden", "penalty", "total", "choice"))],
)
@pytest.mark.slow
def test_the_model_averages_noise(case, sign):
    variables, cost, _ = CASES[case]

    def true_cost(seed):
        rng = np.random.default_rng(seed)
        problem = Function(
            variables, lambda x: sign * cost(x) + rng.normal(0, 0.5), maximize=sign < 0, noisy=True
        )
        result = solve(problem, evaluations=150, seed=seed)
        assert result.tours == 150
        x = result.solution
        return cost(x | {"x": np.array(x["x"])} if case == "choice" else np.array(x))

    assert np.median([true_cost(seed) for seed in range(3)]) < 0.25


def test_a_descent_of_the_users():
    def halve(start, cost, notes, width):
        notes["step"] = notes.get("step", 0.5) / 2
        place = notes.get("place", start)
        around = place + notes["step"] * np.vstack((0 * start, np.eye(4), -np.eye(4)))
        notes["place"] = around[(yield around).argmin()]
        return notes["step"] > 0.01

    problem = Function(REALS, bowl)
    toolbox = deaco.make_toolbox(problem, teams=4)
    toolbox.register("descend", halve)
    history = solve(problem, toolbox=toolbox, evaluations=50, seed=1).history
    start = min(history[:4], key=lambda row: row["cost"])["solution"]
    ahead = np.minimum(np.add(start, [0.75, 0, 0, 0]), 2)
    assert any(row["solution"] == pytest.approx(ahead) for row in history)


def test_a_model_of_the_users_leads_the_ants():
    def oracle(places, costs, notes):
        assert costs[0] == costs.min() and places.shape == (len(costs), 4)
        return lambda ants: (((ants - 1.3 / 3) ** 2).sum(axis=1), np.zeros(len(ants)))

    problem = Function(REALS, rough)
    toolbox = deaco.make_toolbox(problem, teams=4)
    toolbox.register("visibility", oracle)
    history = solve(problem, toolbox=toolbox, evaluations=16, seed=1).history
    assert any(row["solution"] == pytest.approx([0.3] * 4, abs=1e-5) for row in history)


@pytest.mark.parametrize(
    ("alias", "operator", "cause"),
    [
        ("descend", lambda *_: True, "must be a generator"),
        ("descend", lambda start, *_: (yield start), "rows of 4 places"),
        ("visibility", lambda *_: lambda ants: ants[:, 0], "a mean and a deviation"),
    ],
)
def test_a_part_that_breaks_its_contract_is_named(alias, operator, cause):
    problem = Function(REALS, rough)
    toolbox = deaco.make_toolbox(problem)
    toolbox.register(alias, operator)
    with pytest.raises(InputError, match=cause):
        solve(problem, toolbox=toolbox, evaluations=100, seed=1)


def test_the_covariance_becomes_the_inverse_of_the_curvature():
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(4, 4)))[0] * [1, 3, 10, 30]
    problem = Function(REALS, lambda x: (((x - 0.3) @ turn) ** 2).sum())
    toolbox = deaco.make_toolbox(problem, teams=4)
    for part in (DESCENT, MODEL, SCOUTS):
        SWITCHES[part](toolbox)
    teams, _ = deaco.eaDEACO(toolbox.population(), toolbox, evaluations=1500, target=1e-9, seed=1)
    best = pickle.loads(pickle.dumps(max(teams, key=lambda team: team.fitness)))
    assert np.linalg.cond(turn.T @ notes(best)["gaussian"].shape @ turn) < 10  # of 900


def test_asking_for_eight_gives_full_batches():
    optimizer = deaco.Optimizer(Function(REALS), evaluations=240, seed=1)
    batches = 0
    while solutions := optimizer.ask(8):
        optimizer.tell(solutions, [rough(np.array(one)) for one in solutions])
        batches += 1
    assert batches <= 34 and optimizer.result().cost < 1e-2


def test_the_functions_own_warnings_are_not_silenced():
    def cost(x):
        seen.append(np.geterr()["over"])
        return bowl(x)

    seen = []
    solve(Function(REALS, cost), evaluations=60, seed=1)
    assert set(seen) == {"warn"}


@pytest.mark.slow
def test_a_descent_follows_teams_of_many_ants_and_resumes_exactly(tmp_path):
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(25, 25)))[0] * np.logspace(0, 3, 25)
    problem = Function(
        Real(-1, 2, size=25), lambda x: (((x - 0.3) @ turn) ** 2).sum(axis=1), vectorized=True
    )
    generations = []

    def note_descent(progress):
        assert progress.population[0].shape[1] > 1
        if notes(progress.population[0])["portfolio"].part == DESCENT:
            generations.append(progress.generation)

    whole = solve(problem, evaluations=25_000, seed=1, callback=note_descent)
    assert whole.cost < 1e-6
    for last in (generations[0], generations[5], None):
        limits = {"evaluations": 25_000, "generations": last}
        resumed = solve(problem, seed=1, checkpoint=tmp_path / "run", **limits)
    assert rows(resumed) == rows(whole)


@pytest.mark.slow
def test_a_thousand_reals():
    problem = Function(Real(-1, 2, size=1000), lambda x: ((x - 0.3) ** 2).sum())
    assert solve(problem, evaluations=3500, seed=1).cost < 1e-6


EVERYTHING = {
    "rate": Real(1e-5, [1e-1, 1e-5, 7], log=True),
    "shares": Integer([0, 3, -4, 5], [9, 3, 20, 6], total=12),
    "kind": Choice(["a", "b", "c"], size=2),
    "layers": Integer(1, 800, log=True),
    "order": Order(4),
    "blend": Real(-1, 1, size=3, total=0.5),
}


@given(st.integers(0, 2**32))
def test_any_place_is_a_valid_solution(seed):
    search = search_of(Function(EVERYTHING, len))
    rng, cube, space = np.random.default_rng(seed), search.cube, search.space
    like = space.random(rng)
    assert (cube.genotypes(cube.places(like[None]), like) == like).all()
    for genotype in cube.genotypes(rng.uniform(-0.5, 1.5, (3, cube.size)), like):
        assert (space.checked(genotype) == genotype).all()
        assert space.shown(genotype)["order"].tolist() == space.shown(like)["order"].tolist()
