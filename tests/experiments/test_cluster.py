import gc
import json
import os
import socket
import subprocess
import sys

import psutil
import pytest
from helpers import FILES, cities, untimed

import deaco_deap as deaco

pytestmark = pytest.mark.slow

distributed = pytest.importorskip("distributed")

BUDGET = deaco.Budget(solutions=300)


@pytest.fixture(scope="module")
def client():
    from deaco_deap.experiments.cluster import local

    # On a busy machine, a worker may take longer to restart than the 15 s that Dask waits.
    patience = {"distributed.deploy.lost-worker-timeout": "2m"}
    with distributed.dask.config.set(patience), local(2) as client:
        assert client.scheduler.address.startswith("tcp://127.0.0.1:")
        yield client


def outcomes(comparison):
    return [(run.algorithm, run.seed, run.cost, run.solution, run.error) for run in comparison.runs]


def test_a_cluster_gives_the_serial_results(client):
    study = (cities(), ["default", "paper", "mmas", "ga"], 2, BUDGET)
    assert outcomes(deaco.compare(*study, client=client)) == outcomes(deaco.compare(*study))


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_the_map_gives_the_serial_run(client, preset):
    toolbox = deaco.make_toolbox(cities(), preset)
    serial = deaco.eaDEACO(toolbox.population(), toolbox, 4, seed=1)
    toolbox.register("map", deaco.dask_map(client))
    spread = deaco.eaDEACO(toolbox.population(), toolbox, 4, seed=1)
    assert (spread[0], untimed(spread[1])) == (serial[0], untimed(serial[1]))


def test_the_problem_reaches_each_worker_once(client, tmp_path):
    class Counted(deaco.TSP):
        def __setstate__(self, state):
            with open(tmp_path / "arrivals", "a") as file:
                print(os.getpid(), file=file)
            super().__setstate__(state)

    toolbox = deaco.make_toolbox(Counted.from_coordinates(cities().coordinates), "paper")
    toolbox.register("map", deaco.dask_map(client))
    deaco.eaDEACO(
        toolbox.population(), toolbox, 6, seed=1, callback=lambda _: client.amm.run_once()
    )
    arrivals = (tmp_path / "arrivals").read_text().split()
    assert 1 <= len(arrivals) == len(set(arrivals))


def test_a_killed_worker_loses_no_run(client, tmp_path):
    def dies_once(problem, seed, budget):
        if seed == 3 and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            psutil.Process().kill()
        return deaco.solve(problem, "paper", generations=3, seed=seed)

    results = deaco.compare(cities(), {"paper": dies_once}, 8, BUDGET, client=client)
    assert (tmp_path / "died").exists()
    assert outcomes(results) == outcomes(deaco.compare(cities(), ["paper"], 8, {"generations": 3}))


def test_the_command_spreads_runs_over_a_scheduler_or_local_jobs(cli, client, write):
    study = ("compare", write("stops.csv", FILES["stops.csv"]), "-a", "paper,ga", "--seeds", 2)
    costs = [
        [
            run["cost"]
            for run in json.loads(cli(*study, "--solutions", 200, "--json", *way)[1])["runs"]
        ]
        for way in ((), ("--scheduler", client.scheduler.address), ("--jobs", 2))
    ]
    assert costs[0] == costs[1] == costs[2]
    assert None not in costs[0]


def test_an_unreachable_scheduler_is_a_clear_error(cli, write):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        status, _, err = cli("compare", write("t.tsp", FILES["tour.tsp"]), "--scheduler", address)
    assert (status, err.count("\n")) == (2, 1)
    assert f"cannot reach a Dask scheduler at {address}" in err


def test_a_map_survives_new_workers_and_cleans_up_after_discarded_maps(client):
    for function in (abs, str, abs):
        gc.collect()
        mapper = deaco.dask_map(client)
        assert mapper(function, [-1, -2]) == list(map(function, [-1, -2]))
        del mapper
    gc.collect()
    mapper = deaco.dask_map(client)
    assert mapper(abs, [-1]) == [1] and mapper(str, [-1]) == ["-1"]
    client.restart_workers(list(client.nthreads()))
    assert mapper(str, [1, 2, 3]) == ["1", "2", "3"]
    held = client.run(lambda dask_worker: sum("deaco" in name for name in dask_worker.plugins))
    assert set(held.values()) == {1}


def test_a_script_without_a_main_guard_is_told_so(write):
    script = write(
        "study.py",
        "import deaco_deap as deaco\n"
        "deaco.compare(deaco.JobShop([[0]], [[1]]), 'paper', 2, {'generations': 1}, jobs=2)\n",
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=60)
    assert done.returncode == 1
    assert 'if __name__ == "__main__":' in done.stderr.splitlines()[-1]
    assert "bootstrapping" not in done.stderr
