import itertools
import multiprocessing
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from deap import base, creator, tools
from helpers import cities, length, matrix, untimed

import deaco_deap as deaco


def run(toolbox, ngen=8, **options):
    hall = tools.HallOfFame(3)
    population, log = deaco.eaDEACO(toolbox.population(), toolbox, ngen, halloffame=hall, **options)
    return population, log, hall


def test_a_toolbox_filled_by_hand_runs_like_deap_s_own(capsys):
    problem = cities()
    creator.create("FitnessMin", base.Fitness, weights=(-1.0,))
    creator.create("Individual", deaco.Pheromone, fitness=creator.FitnessMin)
    toolbox = base.Toolbox()
    toolbox.register("individual", deaco.initPheromone, creator.Individual, problem, tau0=1.0)
    toolbox.register("mutate", deaco.mutDifferential, f=2.0)
    toolbox.register("mate", deaco.cxBinomial, cr=0.5)
    toolbox.register("evaluate", deaco.evalTeam, problem=problem, ants=6, alpha=2, beta=4)
    toolbox.register("select", deaco.selGreedy)
    toolbox.register("deposit", deaco.depAntCycle, rho=0.3, q=10)
    stats = tools.MultiStatistics(
        fit=tools.Statistics(lambda one: one.fitness.values), size=tools.Statistics(len)
    )
    stats.register("min", np.min)
    given, hall = [toolbox.individual() for _ in range(5)], tools.HallOfFame(3)

    population, log = deaco.eaDEACO(given, toolbox, 20, stats, hall, True, seed=1)

    assert population is given and all(type(one) is creator.Individual for one in given)
    assert log.select("gen") == list(range(1, 21))
    assert log.select("tours") == [30 + 60 * generation for generation in range(20)]
    assert log.chapters["fit"].select("min") == log.select("ant_best")
    assert log.select("best_so_far") == list(itertools.accumulate(log.select("ant_best"), min))
    assert [problem.cost(one.solution) for one in hall] == [one.fitness.values[0] for one in hall]
    assert len(hall) == 3 and hall[0].fitness.values[0] == log[-1]["best_so_far"]
    assert "best_so_far" in capsys.readouterr().out


def test_generations_match_a_slow_reference_of_the_paper_s_steps():
    """The reference takes the ants' tours and DE's random choices as given, and redoes the rest."""
    n, costs, walks = 8, matrix(8, 4), []
    toolbox = deaco.make_toolbox(deaco.TSP.from_matrix(costs), "paper", ants=8, teams=4)
    evaluate = toolbox.evaluate

    def spy(individual):
        walk = evaluate(individual)
        walks.append((individual.team, individual.matrix.copy(), (walk.marks % n).tolist()))
        return walk

    def deposited(tau, tours):  # equations 9 to 11
        tau = 0.3 * tau
        for tour in tours:
            for a, b in itertools.pairwise(tour + tour[:1]):
                tau[a, b] += 10 / length(costs, tour)
                tau[b, a] += 10 / length(costs, tour)
        return tau

    def is_trial(tau, i, trial):  # equations 5 and 6
        for r1, r2, r3 in itertools.permutations([tau[k] for k in range(4) if k != i]):
            mutant = r1 + 2 * (r2 - r3)
            taken = np.isclose(trial, np.where(mutant > 1e-12, mutant, tau[i] / 2))
            if (taken | np.isclose(trial, tau[i])).all() and taken.all(axis=0).any():
                return True
        return False

    toolbox.register("evaluate", spy)
    population, log, _ = run(toolbox, 5, seed=2)

    assert all((walked == 1).all() for _, walked, _ in walks[:4])  # step 1
    tau = [deposited(np.ones((n, n)), tours) for _, _, tours in walks[:4]]  # step 3
    for generation in range(1, 5):
        updated, accepted, batch = [], 0, walks[8 * generation - 4 : 8 * generation + 4]
        for i in range(4):
            pair = [walk[1:] for walk in batch if walk[0] == i]
            target, trial = sorted(pair, key=lambda walk: not np.allclose(walk[0], tau[i]))
            assert np.allclose(target[0], tau[i]) and is_trial(tau, i, trial[0])  # steps 4 to 7
            old, new = (min(length(costs, tour) for tour in walk[1]) for walk in (target, trial))
            updated.append(deposited(*(trial if new < old else target)))  # steps 8 and 9
            accepted += new < old
        tau = updated
        lengths = [length(costs, tour) for walk in batch for tour in walk[2]]
        assert log[generation]["accepted"] == accepted / 4
        assert log[generation]["ant_mean"] == pytest.approx(np.mean(lengths))
    assert np.allclose(population, tau)


def test_ant_system_builds_one_tour_an_ant():
    toolbox = deaco.make_toolbox(cities(), "ant-system")
    _, log = deaco.eaAntSystem(toolbox.population(), toolbox, 10, seed=1)
    assert log[-1]["tours"] == 300 and log[-1]["best_so_far"] < log[0]["ant_mean"]


@pytest.mark.parametrize("preset", ["paper", "default"])
@pytest.mark.parametrize(
    "pool", ["threads", pytest.param("fork", marks=pytest.mark.posix), "spawn"]
)
def test_the_kind_of_map_does_not_change_the_result(preset, pool):
    toolbox = deaco.make_toolbox(cities(150), preset, teams=5)
    population, log, hall = run(toolbox, seed=3)
    with (
        ThreadPoolExecutor(2)
        if pool == "threads"
        else multiprocessing.get_context(pool).Pool(2) as workers
    ):
        toolbox.register("map", workers.map)
        again, log_again, hall_again = run(toolbox, seed=3)
    assert (
        again == population
        and untimed(log_again) == untimed(log)
        and list(hall_again) == list(hall)
    )


def test_a_seed_leaves_the_global_generators_alone_and_no_seed_follows_them():
    toolbox = deaco.make_toolbox(cities(), "paper")
    before = random.getstate(), np.random.get_state()[1].tolist()
    assert run(toolbox, seed=1)[0] != run(toolbox, seed=2)[0]
    assert before == (random.getstate(), np.random.get_state()[1].tolist())
    random.seed(5)
    first = run(toolbox)[0]
    random.seed(5)
    assert run(toolbox)[0] == first != run(toolbox)[0]


@pytest.mark.filterwarnings("ignore:selWorst")
def test_users_operators_decorators_and_deap_s_selection_fit():
    toolbox, calls = deaco.make_toolbox(cities(), "paper"), []

    def jitter(individual, donors):
        individual *= individual.rng().uniform(0.5, 2, individual.shape)
        return (individual,)

    def counting(function):
        def counted(*args, **kwargs):
            calls.append(1)
            return tuple(function(*args, **kwargs))

        return counted

    toolbox.register("mutate", jitter)
    toolbox.register("select", tools.selWorst)
    toolbox.decorate("evaluate", counting)
    population, log, hall = run(toolbox, seed=1)
    assert len(calls) == sum(log.select("nevals")) == 75
    assert hall[0].fitness.values[0] == log[-1]["best_so_far"]
    assert run(toolbox, seed=1)[0] == population


@pytest.mark.parametrize(
    ("criteria", "reason", "generations"),
    [
        ({"ngen": 4, "stagnation": 50}, "generations", 4),
        ({"ngen": 50, "target": 1e9}, "target", 1),
        ({"ngen": None, "callback": lambda progress: progress.generation == 3}, "callback", 3),
        ({"ngen": None, "time_limit": 1e-9}, "time_limit", 1),
    ],
)
def test_the_first_criterion_that_is_met_stops_the_run(criteria, reason, generations):
    log = run(deaco.make_toolbox(cities(), "paper"), **criteria)[1]
    assert (log.stopped_by, len(log)) == (reason, generations)


def test_stagnation_counts_generations_since_the_last_gain():
    record = run(deaco.make_toolbox(cities(), "paper"), None, stagnation=6, seed=1)[1].select(
        "best_so_far"
    )
    assert record.count(record[-1]) == 7


def test_a_loop_that_cannot_run_says_why():
    toolbox = deaco.make_toolbox(cities(), "paper")
    with pytest.raises(ValueError, match="at least 4 teams"):
        deaco.eaDEACO(toolbox.population(n=3), toolbox, 5)
    with pytest.raises(ValueError, match="to end the run"):
        deaco.eaDEACO(toolbox.population(), toolbox)
    toolbox.unregister("deposit")
    with pytest.raises(ValueError, match="lacks deposit"):
        deaco.eaDEACO(toolbox.population(), toolbox, 5)


@pytest.mark.parametrize("last_walk", range(1, 17))
def test_time_may_run_out_after_any_walk(last_walk):
    toolbox, best, walks = deaco.make_toolbox(cities(), "paper"), tools.HallOfFame(1), []
    evaluate = toolbox.evaluate

    def expiring(team):
        walks.append(evaluate(team))
        if len(walks) == last_walk:
            team.deadline.cancel()
        return walks[-1]

    toolbox.register("evaluate", expiring)
    _, log = deaco.eaDEACO(toolbox.population(), toolbox, halloffame=best, time_limit=999, seed=1)
    assert (log.stopped_by, len(walks)) == ("time_limit", last_walk)
    assert best[0].fitness.values == min(walks)
