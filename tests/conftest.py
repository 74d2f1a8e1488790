import csv
import gc
import io
import os
import shutil
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, is_hypothesis_test, settings

ROOT = Path(__file__).parent.parent
PROBE = """
import numpy as np
from .compiler.kernels import kernel, power
from .probe_constant import EXPONENT

@kernel
def probe(values):
    return power(values[0], EXPONENT)

print(probe(np.array([3.0])), "loaded" if probe.stats.cache_hits else "compiled")
"""


os.environ["MPLBACKEND"] = "Agg"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # whose idle threads slow the other workers
DATA = None
if os.environ.get("DEACO_DATA"):
    DATA = Path(os.environ["DEACO_DATA"]).resolve(strict=True)
    os.environ["DEACO_DATA"] = str(DATA)  # tests change the working folder

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    help = "run the first case of each test, but no property test and none that is marked slow"
    parser.addoption("--quick", action="store_true", help=help)


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--quick"):
        return
    firsts = {}
    for item in items:
        if not item.get_closest_marker("slow") and not is_hypothesis_test(item.function):
            firsts.setdefault(item.function, item)
    kept = set(firsts.values())
    config.hook.pytest_deselected(items=[item for item in items if item not in kept])
    items[:] = firsts.values()


def pytest_runtest_setup(item):
    if item.get_closest_marker("posix") and os.name != "posix":
        pytest.skip("it needs the signals, fork or shell of POSIX")


def pytest_collection_finish():
    gc.freeze()  # or the collector goes through all tests and libraries again and again


def pytest_terminal_summary(terminalreporter):
    if DATA is None:
        terminalreporter.line("DEACO_DATA is not set, so no public instance was tested.")


@pytest.fixture(autouse=True)
def ctrl_c_works():
    """A shell starts its background jobs with SIGINT ignored."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def tsplib():
    """The path of each of TSPLIB's files, by its name."""
    if DATA is None:
        pytest.skip("it needs TSPLIB's instances in DEACO_DATA; see CONTRIBUTING.md")
    return {path.name: path for path in DATA.rglob("*") if path.name.endswith(("tsp", ".tour"))}


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture(params=["file", "workbook", "frame"])
def table(request, write):
    """Turns CSV text into each of the sources that ``load`` takes."""
    from deaco_deap.io.formats.spreadsheets import to_xlsx

    def table(text):
        if request.param == "workbook":
            return write("table.xlsx", to_xlsx(list(csv.reader(io.StringIO(text))), ","))
        if request.param == "frame":
            return pytest.importorskip("pandas").read_csv(io.StringIO(text), dtype=str)
        return write("table.csv", text)

    return table


@pytest.fixture
def cli(capsys):
    """Runs the command in this process, and returns its status, output and errors."""
    from deaco_deap.cli import main

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return (
            stop.value.code,
            out,
            "".join(e for e in err.splitlines(True) if "compiling" not in e),
        )

    return run


@pytest.fixture
def package(tmp_path):
    """A copy of the package, with a module ``probe`` that runs one small kernel."""
    skip = shutil.ignore_patterns("__pycache__")
    copy = shutil.copytree(ROOT / "deaco_deap", tmp_path / "deaco_deap", ignore=skip)
    (copy / "probe.py").write_text(PROBE)
    (copy / "probe_constant.py").write_text("EXPONENT = 2.0")
    return copy
