"""Each process here runs on a copy of numba in which one private name has been changed."""

import itertools
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest
from conftest import ROOT

from deaco_deap.compiler import cache
from deaco_deap.problems.registry import FOLDERS

pytestmark = pytest.mark.slow

NUMBA = Path(numba.__file__).parent
FAST_COMPILER = (cache.PACKAGE / "compiler" / "fast.py").read_text()
# Those with an underscore are found in the source, so that a new one cannot go unchecked.
UNDERSCORED = set(re.findall(r"(?:\.|    def |\")(_[a-z]\w*)", FAST_COMPILER))
OURS = {"_as_inner", "_own"}
OTHERS = {"NullCache", "load_overload", "no_cfunc_wrapper", "no_compile", "get_arg_packer"}
OTHERS |= {"get_call_type", "global_compiler_lock"}

# The kinds of one folder share their kernels, so one process solves them.
KIN = [" ".join(kinds) for _, kinds in itertools.groupby(FOLDERS, FOLDERS.get)]
# The second keeps reference counting off, which the first cannot.
SOLVED_WITHOUT = [("_nrt", kinds) for kinds in [*KIN, "function"]] + [("NullCache", "jobshop")]
SOLVE = """
import sys, numba, deaco_deap as deaco
from helpers import KINDS

cost = numba.njit(lambda order: float((order[1:] * order[:-1] % 7).sum()))
for kind in sys.argv[1:]:
    problem = deaco.Permutation(12, cost) if kind == "function" else KINDS[kind]()
    result = deaco.solve(problem, generations=2, seed=1, progress=kind == sys.argv[1])
    print(result.cost, result.solution, result.logbook.select("best_so_far"))
"""


def rename(name, folder):
    """Make a numba in ``folder`` that works as before, but calls ``name`` something else."""
    skip = shutil.ignore_patterns("tests", "*.nb[ic]")
    copy = shutil.copytree(NUMBA, folder / "numba", ignore=skip, copy_function=os.symlink)
    for path in copy.rglob("*.py"):
        source = path.read_bytes()
        if name.encode() in source:
            path.unlink()  # the link, as writing through it would change the real numba
            path.write_bytes(re.sub(rf"\b{name}\b".encode(), f"{name}_new".encode(), source))


def python(folder, *arguments, **settings):
    settings = {**os.environ, "NUMBA_CACHE_DIR": str(folder / "cache"), **settings}
    command = [sys.executable, "-B", *arguments]
    done = subprocess.run(command, cwd=folder, env=settings, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def probe(package, **settings):
    done = python(package.parent, "-m", "deaco_deap.probe", **settings)
    assert done.stderr.count("fall back to plain njit") == 1
    return done.stdout.strip()


@pytest.mark.parametrize("name", sorted(UNDERSCORED - OURS | OTHERS))
def test_a_kernel_runs_without(name, package):
    if name == "_pass_builder" and numba.version_info.short < (0, 62):
        pytest.skip("only used from numba 0.62")
    rename(name, package.parent)
    assert probe(package) == "9.0 compiled"


@pytest.mark.parametrize(("name", "kinds"), SOLVED_WITHOUT)
def test_a_search_finds_the_same_without(name, kinds, tmp_path):
    rename(name, tmp_path)
    path = os.pathsep.join([str(ROOT), str(ROOT / "tests")])
    arguments = ["-c", SOLVE, *kinds.split()]
    plain = python(tmp_path, *arguments, PYTHONPATH=path, NUMBA_BOUNDSCHECK="0")
    assert plain.stderr.count("fall back to plain njit") == 1
    assert plain.stderr.count("compiling kernels") == 1
    fast = subprocess.check_output([sys.executable, *arguments], cwd=ROOT / "tests")
    assert plain.stdout.split() == fast.decode().split()


def test_the_cache_is_outside_the_package_and_sees_an_edit_to_another_file(package):
    rename("_nrt", package.parent)
    before = set(package.rglob("*"))
    assert probe(package) == "9.0 compiled"
    assert probe(package) == "9.0 loaded"
    (package / "probe_constant.py").write_text("EXPONENT = 3.0")
    assert probe(package) == "27.0 compiled"
    assert set(package.rglob("*")) == before


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_cache_is_mended(suffix, package):
    rename("_nrt", package.parent)
    probe(package)
    (file,) = package.parent.glob(f"cache/**/*.{suffix}")
    file.write_bytes(file.read_bytes()[:100])
    assert probe(package) == "9.0 compiled"
    assert probe(package) == "9.0 loaded"


def test_a_cache_that_cannot_be_written_is_not_moved_into_the_package(package):
    rename("_nrt", package.parent)
    (package.parent / "cache").write_text("a file, which stops even root from making the folder")
    before = set(package.rglob("*"))
    assert probe(package) == "9.0 compiled"
    assert set(package.rglob("*")) == before


@pytest.mark.parametrize("name", ["_nrt", "NullCache"])
def test_disabling_the_jit_leaves_kernels_compiled(name, package):
    rename(name, package.parent)
    assert probe(package, NUMBA_DISABLE_JIT="1") == "9.0 compiled"
