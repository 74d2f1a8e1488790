import csv
import itertools
import json
import random
import signal
import threading

import pytest
from helpers import Assignment, cities, fleet, graph, shop

import deaco_deap as deaco
from deaco_deap.experiments.runs import BUILT_IN
from deaco_deap.experiments.statistics import holm, rank_tests

FEW = deaco.Budget(generations=3)


def costs_of(comparison):
    assert [run.error for run in comparison.runs if run.error] == []
    return [run.cost for run in comparison.runs]


def in_order(problem, seed, budget):
    return list(range(problem.size))


@pytest.mark.parametrize("ends", [{}, {"start": 3, "end": 7}, {"closed": False}])
def test_all_built_in_algorithms_spend_equal_solutions_and_repeat(ends):
    problem, state = cities(20, **ends), random.getstate()
    first, again = (deaco.compare(problem, BUILT_IN, 2, {"solutions": 600}) for _ in range(2))
    assert costs_of(first) == costs_of(again)
    assert random.getstate() == state
    for run in first.runs:
        assert run.logbook[-2]["tours"] < 600 <= run.tours
        assert run.cost == problem.cost(run.solution) == run.logbook[-1]["best_so_far"]
        assert run.logbook[-1].keys() == first.runs[0].logbook[-1].keys()


def test_the_ga_repeats_although_another_thread_draws_from_the_global_generator():
    done = threading.Event()

    def draw():
        while not done.wait(1e-4):
            random.random()

    threading.Thread(target=draw, daemon=True).start()
    first, again = (deaco.compare(cities(), ["ga"], 1, {"generations": 40}) for _ in range(2))
    done.set()
    assert costs_of(first) == costs_of(again)


@pytest.mark.slow
def test_the_rivals_are_no_straw_men():
    problem, names = cities(25), ["default", "mmas", "ga", "ga-ls"]
    best, *rivals = costs_of(deaco.compare(problem, names, 1, deaco.Budget(generations=150)))
    assert all(cost < 1.15 * best for cost in rivals)


def test_other_problems_can_be_compared():
    problems = [fleet(), shop(), graph(), Assignment()]
    assert len(costs_of(deaco.compare(problems, BUILT_IN[:4], 1, {"time_limit": 0.02}))) == 16


def test_users_add_keywords_toolboxes_and_functions():
    problem = cities()
    algorithms = {
        "name": "paper",
        "keywords": {"preset": "paper"},
        "toolbox": deaco.make_toolbox(problem, "paper"),
        "maker": lambda problem: deaco.make_toolbox(problem, "paper"),
        "function": in_order,
    }
    expected = [deaco.solve(problem, "paper", generations=3, seed=5).cost] * 4
    found = costs_of(deaco.compare(problem, algorithms, [5], FEW))
    assert found == [*expected, problem.cost(range(30))]


def test_a_failed_run_is_reported_and_loses_no_other():
    def flaky(problem, seed, budget):
        return {1: range(30), 2: [0] * 30}[seed]

    results = deaco.compare(cities(), [flaky, "paper"], 3, FEW)
    assert [run.cost is None for run in results.runs] == [False, True, True, False, False, False]
    assert "seed 2: InputError: the route repeats" in str(results)
    assert "seed 3: KeyError" in str(results)


def test_the_summary_and_exports(tmp_path):
    problem = cities(name="a_b")
    problem.best_known = 5000
    results = deaco.compare(problem, ["paper", "ant-system"], 4, FEW, output=tmp_path)
    row, costs = results.summary()[0], costs_of(results)[:4]
    mean = sum(costs) / 4
    assert (row["best"], row["hits"]) == (min(costs), sum(cost <= 5000 for cost in costs))
    assert row["gap"] == pytest.approx((mean - 5000) / 50)
    assert row["std"] == pytest.approx((sum((cost - mean) ** 2 for cost in costs) / 3) ** 0.5)
    assert "unequal work" in str(results)
    rows = list(csv.DictReader((tmp_path / "runs.csv").read_text().splitlines()))
    runs = json.loads((tmp_path / "comparison.json").read_text())["runs"]
    assert [float(row["cost"]) for row in rows] == [run["cost"] for run in runs]
    assert (runs[3]["seed"], runs[3]["parameters"]["f"]) == (4, 2)
    assert runs[0]["versions"]["deaco-deap"] == deaco.__version__
    assert r"a\_b & paper & 4 &" in (tmp_path / "table.tex").read_text()


def test_the_rank_test_matches_counting_all_splits():
    a, b = [1, 2, 4, 7], [3, 5, 6, 8, 9]

    def wins(ours):
        return sum(x < y for x in ours for y in set(a + b) - set(ours))

    splits = [wins(split) for split in itertools.combinations(a + b, 4)]
    (test,) = rank_tests({"a": a, "b": b})
    assert test["a12"] == wins(a) / 20
    assert test["p"] == pytest.approx(2 * sum(w >= wins(a) for w in splits) / len(splits))


def test_holm_steps_down():
    assert holm([0.04, 0.01, 0.03, 0.6]) == pytest.approx([0.09, 0.04, 0.09, 0.6])


def test_ctrl_c_stops_the_study_and_a_restart_runs_what_is_missing(tmp_path):
    calls = []

    def counted(problem, seed, budget):
        calls.append(seed)
        if len(calls) == 3:
            signal.raise_signal(signal.SIGINT)
        return deaco.solve(problem, "paper", generations=3, seed=seed)

    cut = deaco.compare(cities(), [counted], 5, FEW, output=tmp_path)
    assert (cut.interrupted, len(cut.runs)) == (True, 2)
    whole = deaco.compare(cities(), [counted], 5, FEW, output=tmp_path)
    assert calls == [1, 2, 3, 3, 4, 5]
    assert whole.runs[:2] == cut.runs
    assert costs_of(whole) == costs_of(deaco.compare(cities(), ["paper"], 5, FEW))


def test_records_of_other_settings_are_not_reused(tmp_path):
    deaco.compare(cities(), ["paper"], 1, FEW, output=tmp_path)
    for problem, budget in ((cities(seed=1), FEW), (cities(), {"generations": 9})):
        reused = deaco.compare(problem, ["paper"], 1, budget, output=tmp_path)
        assert costs_of(reused) == costs_of(deaco.compare(problem, ["paper"], 1, budget))
    assert len(list((tmp_path / "runs").iterdir())) == 3


@pytest.mark.slow
def test_the_paper_command_draws_eight_figures_and_judges_the_claims(cli, tsplib, tmp_path):
    status, out, _ = cli("paper", "--output", tmp_path, "--seeds", 10)
    assert status == 0
    numbers = sorted(int(path.name[3:5]) for path in tmp_path.glob("fig*.png"))
    assert numbers == list(range(6, 14))
    assert out.count("better than Ant System: holds") == 2
    assert all(words in out for words in ("equal tours", "no DE", "sooner", "reaches the optimum"))


def test_latex_shows_names_as_they_are():
    problems = {"[a]": cities(5), "*b": cities(5)}
    table = deaco.compare(problems, {"f<1|f>2": "paper"}, 1, {"generations": 1}).to_latex()
    name = r"f\textless{}1\textbar{}f\textgreater{}2"
    rows = [line.split(" & ")[:2] for line in table.splitlines()[-4:-2]]
    assert rows == [["{}[a]", name], ["{}*b", name]]
