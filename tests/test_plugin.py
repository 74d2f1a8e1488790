"""What the user registers is what runs."""

import functools

import numpy as np
import pytest
from deap import base, tools

import deaco_deap as deaco
from deaco_deap import Function, InputError, Outcome, Real, make_toolbox, solve


def sphere(x):
    return float(((np.asarray(x) - 0.3) ** 2).sum())


def on_a_line(x):
    return Outcome(sphere(x), constraints=[abs(x[0] - x[1] - 0.5) - 1e-3])


def two_aims(x):
    return sphere(x), sphere(x + 1)


PROBLEMS = {
    "reals": Function(Real(-2, 2, size=4), sphere),
    "constrained": Function(Real(-2, 2, size=3), on_a_line),
    "objectives": Function(Real(-2, 2, size=3), two_aims, weights=(-1, -1)),
    "order": deaco.Permutation(9, lambda x: float(np.abs(np.diff(x)).sum())),
    "tour": deaco.TSP.from_coordinates(np.random.default_rng(0).random((25, 2))),
}
every_problem = pytest.mark.parametrize("problem", PROBLEMS.values(), ids=PROBLEMS)


def course(result):
    return [{k: v for k, v in row.items() if k != "time"} for row in result.logbook]


def passing_on(operator):
    return functools.wraps(operator)(lambda *args, **keywords: operator(*args, **keywords))


def run(problem, toolbox, **keywords):
    return solve(problem, toolbox=toolbox, generations=25, seed=1, **keywords)


@every_problem
def test_a_preset_s_own_toolbox_gives_the_preset_s_run(problem):
    expected = solve(problem, "paper", generations=25, seed=1)
    result = run(problem, make_toolbox(problem, "paper"))
    assert course(result) == course(expected)
    assert result.solution == expected.solution


@every_problem
def test_plain_operators_work(problem):
    seen = []

    def mutate(team, donors):
        seen.append("mutate")
        return deaco.mutDifferential(team, donors, f=0.5)

    def mate(mutant, target):
        seen.append("mate")
        return mutant, target

    toolbox = make_toolbox(problem)
    toolbox.register("mutate", mutate)
    toolbox.register("mate", mate)
    registered = dict(vars(toolbox))
    run(problem, toolbox)
    assert seen.count("mutate") == seen.count("mate") > 0
    assert vars(toolbox) == registered


@pytest.mark.parametrize("decorated", [False, True])
def test_a_registered_f_holds_and_cr_still_adapts(decorated):
    seen = set()

    def mutate(team, donors, f):
        seen.add(f)
        return deaco.mutDifferential(team, donors, f=f)

    toolbox = make_toolbox(PROBLEMS["reals"])
    toolbox.register("mutate", mutate, f=0.8)
    if decorated:
        toolbox.decorate("mutate", passing_on)
    logbook = run(PROBLEMS["reals"], toolbox).logbook
    assert seen == {0.8}
    assert logbook.select("f_mean") == pytest.approx([0.8] * len(logbook))
    assert len(set(logbook.select("cr_mean"))) > 10


@pytest.mark.parametrize("kind", ["constrained", "objectives"])
def test_deap_s_selections_compare_teams_as_ours_do(kind):
    def select(pair, k):
        return tools.selBest(pair[::-1], k)  # as the trial wins a tie

    toolbox = make_toolbox(PROBLEMS[kind])
    ours = run(PROBLEMS[kind], toolbox)
    toolbox.register("select", select)
    assert course(run(PROBLEMS[kind], toolbox)) == course(ours)


def test_a_toolbox_s_map_gets_the_calls():
    sizes = []
    toolbox = make_toolbox(PROBLEMS["reals"])
    toolbox.register("map", lambda call, items: sizes.append(len(items)) or map(call, items))
    result = run(PROBLEMS["reals"], toolbox)
    assert sum(sizes) >= len(result.history) - 2 > 100


def test_a_run_with_a_toolbox_resumes(tmp_path):
    problem, path = PROBLEMS["tour"], tmp_path / "run"
    toolbox = make_toolbox(problem, "paper")
    solve(problem, toolbox=toolbox, generations=9, seed=1, checkpoint=path)
    assert course(run(problem, toolbox, checkpoint=path)) == course(run(problem, toolbox))
    with pytest.raises(deaco.CheckpointError, match="its run had a toolbox of yours"):
        solve(problem, "paper", generations=30, checkpoint=path)
    toolbox.register("mutate", toolbox.mutate, f=0.123)
    with pytest.raises(deaco.CheckpointError, match="other parameters"):
        run(problem, toolbox, checkpoint=path)


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"toolbox": {}}, "must be a DEAP Toolbox"),
        ({"toolbox": base.Toolbox()}, "evaluate"),
        ({"toolbox": make_toolbox(PROBLEMS["order"])}, "another problem"),
        ({"toolbox": make_toolbox(PROBLEMS["reals"]), "teams": 9}, "give them to make_toolbox"),
    ],
)
def test_a_wrong_toolbox_is_refused(keywords, cause):
    with pytest.raises(InputError, match=cause):
        solve(PROBLEMS["reals"], **keywords)


def test_a_population_needs_its_size():
    toolbox = make_toolbox(PROBLEMS["reals"])
    toolbox.register("population", tools.initRepeat, list, toolbox.individual)
    with pytest.raises(InputError, match="register n="):
        run(PROBLEMS["reals"], toolbox)


def test_a_decorated_restart_still_ends_the_run():
    toolbox = make_toolbox(PROBLEMS["tour"])
    plain = solve(PROBLEMS["tour"], toolbox=toolbox, seed=1)
    toolbox.decorate("restart", passing_on)
    assert course(solve(PROBLEMS["tour"], toolbox=toolbox, seed=1)) == course(plain)
