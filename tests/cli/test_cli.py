import csv
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from helpers import FILES, PRESETS

import deaco_deap as deaco

COMMAND = [sys.executable, "-m", "deaco_deap"]
OPTIMA = {"tour.tsp": 140, "roads.atsp": 4, "costs.csv": 6.5}
OPTIMA |= {"fleet.vrp": 40, "shop.txt": 10, "graph.col": 3}
FORMATS = {"tour.tsp": "tour csv geojson", "stops.csv": "tour csv geojson", "costs.csv": "tour csv"}
FORMATS |= {"fleet.vrp": "sol", "shop.txt": "sol csv", "graph.col": "sol csv"}


@pytest.fixture(autouse=True)
def files(write, tmp_path, monkeypatch):
    for name, text in FILES.items():
        write(name, text)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", OPTIMA)
@pytest.mark.parametrize("preset", PRESETS)
def test_json_is_all_that_is_printed(cli, name, preset):
    status, out, err = cli("solve", name, "--preset", preset, "--seed", 1, "--json")
    report = json.loads(out)
    assert (status, err, report["cost"], report["seed"]) == (0, "", OPTIMA[name], 1)
    assert {"generations", "tours", "runtime", "stopped_by", "solution"} < set(report)
    assert "gap" not in report


@pytest.mark.parametrize(
    ("name", "suffix"), [(n, s) for n, listed in FORMATS.items() for s in ["json", *listed.split()]]
)
def test_each_output_can_be_checked_and_started_from(cli, name, suffix):
    output = f"out.{suffix}"
    cost = json.loads(cli("solve", name, "--output", output, "--json")[1])["cost"]
    assert json.loads(cli("check", name, output, "--json")[1]) == {"valid": True, "cost": cost}
    again = cli("solve", name, "--initial", output, "--generations", 1, "--json")
    assert json.loads(again[1])["cost"] <= cost


def test_a_csv_has_the_users_rows_in_order_and_no_formula(cli):
    cli("solve", "stops.csv", "--start", "York", "--end", "=A1+1", "--output", "route.csv")
    header, *rows = csv.reader(Path("route.csv").read_text().splitlines())
    assert header == ["name", "lat", "lon", "note", "position", "leg", "total"]
    assert [row[0] for row in rows] == ["York", "Hull", "Rye, East", "Bath", "'=A1+1"]
    assert rows[-1][:5] == ["'=A1+1", "52.5", "-1.9", "a", "5"]


def test_geojson_has_longitude_first(cli):
    cli("solve", "stops.csv", "--start", "York", "--open", "--output", "route.geojson")
    line = json.loads(Path("route.geojson").read_text())["features"][0]["geometry"]
    assert (line["coordinates"][0], len(line["coordinates"])) == ([-1.1, 54], 5)


def test_a_gap_is_shown_for_a_catalogued_instance(cli, tsplib):
    status, out, _ = cli("check", "berlin52", tsplib["berlin52.opt.tour"])
    assert (status, out) == (0, "valid; cost 7542 (best known 7542, gap 0.000%)\n")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("solve nowhere.tsp", "no such file"),
        ("solve tour.tsp --teams 3", "at least 4 teams"),
        ("solve tour.tsp --rho 1.5", "rho must be"),
        ("solve tour.tsp --time-limit nan", "time_limit must be"),
        ("solve tour.tsp --seed x", "--seed"),
        ("solve tour.tsp --start 9", "not one of the cities"),
        ("solve fleet.vrp --open", "closed is for a VRP or a TSP"),
        ("solve stops.csv --output ./stops.csv", "will not overwrite"),
        ("solve tour.tsp --checkpoint tour.tsp", "will not overwrite"),
        ("solve tour.tsp --time-limit 999 --output no/such/folder.json", "cannot write"),
        ("solve tour.tsp --time-limit 999 --output out.docx", "must end in"),
        ("solve costs.csv --time-limit 999 --output out.geojson", "needs coordinates"),
        ("solve tour.tsp --time-limit 999 --plot out.txt", "must end in"),
        ("check tour.tsp shop.txt", "no city"),
        ("compare tour.tsp -a simplex", "must be one of"),
    ],
)
def test_bad_input_is_one_line_and_status_2(cli, arguments, cause):
    status, out, err = cli(*arguments.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err
    assert {name: Path(name).read_text() for name in os.listdir()} == FILES


@pytest.mark.parametrize(
    ("name", "solution", "cause"),
    [
        ("tour.tsp", "1 2 3 4 4", "repeats 4 and leaves out 5"),
        ("costs.csv", "a c b d", "forbidden edge from 'a' to 'c'"),
        ("fleet.vrp", "Route #1: 1 2 3\nRoute #2: 4", "above the capacity"),
        ("shop.txt", "0 3 5\n0 2 5", "overlap on machine 0"),
        ("graph.col", "1 2 1 2 1", "1 and 5 have the same colour"),
    ],
)
def test_check_names_what_is_wrong(cli, write, name, solution, cause):
    status, _, err = cli("check", name, write("answer.txt", solution))
    assert (status, cause in err) == (2, True), err


@pytest.mark.parametrize("name", FILES)
def test_each_kind_of_problem_can_be_drawn(cli, name):
    assert cli("solve", name, "--generations", 3, "--plot", "picture.png")[0] == 0
    assert Path("picture.png").read_bytes().startswith(b"\x89PNG")


def test_the_demo_needs_no_file(cli):
    status, out, _ = cli("demo", "--cities", 40, "--json")
    assert (status, sorted(json.loads(out)["solution"])) == (0, list(range(40)))


def test_a_missing_extra_is_reported_before_the_search():
    code = "import sys; sys.modules['matplotlib'] = None; from deaco_deap.cli import main; main()"
    arguments = ["demo", "--time-limit", "999", "--plot", "p.png"]
    run = subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, text=True)
    assert (run.returncode, 'pip install ".[plot]"' in run.stderr) == (2, True)


@pytest.mark.slow
def test_a_star_import_needs_no_extra():
    missing = "import sys; sys.modules['distributed'] = sys.modules['matplotlib'] = None"
    code = f"{missing}; from deaco_deap import *; print(solve.__name__)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "solve"


def test_help_imports_nothing_heavy():
    run = subprocess.run([COMMAND[0], "-X", "importtime", *COMMAND[1:], "-h"], capture_output=True)
    assert b"solve" in run.stdout
    assert b"numpy" not in run.stderr


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.slow
@pytest.mark.posix
def test_a_signal_keeps_the_best_solution(cli, write, number):
    write("many.csv", "x,y\n" + "".join(f"{i * 37 % 1009},{i * i % 997}\n" for i in range(2000)))
    options = ["--time-limit", "600", "--checkpoint", "run", "--output", "out.tour", "--json"]
    with subprocess.Popen([*COMMAND, "solve", "many.csv", *options], stdout=-1) as child:
        while not Path("run").exists() and child.poll() is None:
            time.sleep(0.02)
        child.send_signal(number)
        report = json.loads(child.communicate()[0])
    assert (child.returncode, report["stopped_by"]) == (128 + number, "interrupt")
    assert json.loads(cli("check", "many.csv", "out.tour", "--json")[1])["cost"] == report["cost"]


@pytest.mark.slow
def test_with_nowhere_to_cache_it_says_that_it_compiles_and_works():
    package = shutil.copytree(
        Path(deaco.__file__).parent, "deaco_deap", ignore=shutil.ignore_patterns("__pycache__")
    )
    # A file in a cache folder's place stops even a user whom permissions do not.
    for folder in [path.parent for path in Path(package).rglob("__init__.py")]:
        (folder / "__pycache__").touch()
    blocked = str(Path("tour.tsp").resolve())
    env = os.environ | dict.fromkeys(("NUMBA_CACHE_DIR", "HOME", "XDG_CACHE_HOME"), blocked)
    arguments = ["solve", "tour.tsp", "--preset", "ant-system", "--json"]
    run = subprocess.run([*COMMAND, *arguments], env=env, capture_output=True, text=True)
    assert (json.loads(run.stdout)["cost"], run.stderr.count("compiling")) == (140, 1)


@pytest.mark.slow
def test_labels_that_the_terminal_cannot_show_are_escaped(write):
    path = write("stops.csv", "name,x,y\nŁeba,0,0\nb,1,1\n")
    command = [sys.executable, "-m", "deaco_deap", "solve", path]
    env = {**os.environ, "PYTHONIOENCODING": "cp1252"}
    assert b"\\u0141eba" in subprocess.run(command, env=env, capture_output=True, check=True).stdout
