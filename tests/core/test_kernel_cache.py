"""Each process here compiles one small kernel, of a copy of the package."""

import os
import re
import subprocess
import sys
import time

import numba
import numpy as np
import pytest
from numba.core import config, registry, types

from deaco_deap.compiler import cache, fast
from deaco_deap.compiler.kernels import inline, kernel

pytestmark = pytest.mark.slow


def start(package, **settings):
    inherited = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    settings = inherited | {"XDG_CACHE_HOME": str(package.parent / "cache")} | settings
    command = [sys.executable, "-B", "-m", "deaco_deap.probe"]
    return subprocess.Popen(command, cwd=package.parent, env=settings, stdout=-1, text=True)


def run(package, **settings):
    return start(package, **settings).communicate()[0].strip()


def test_two_first_runs_at_once_share_a_cache_outside_the_package(package):
    before = set(package.rglob("*"))
    both = [start(package), start(package)]
    assert [process.communicate()[0].split()[0] for process in both] == ["9.0", "9.0"]
    assert run(package) == "9.0 loaded"
    assert set(package.rglob("*")) == before
    assert len(list(package.parent.glob("cache/deaco-deap/kernels/*/*"))) == 1


def test_an_edit_to_another_file_and_a_damaged_cache_both_compile_again(package):
    folder = package.parent / "chosen"
    assert run(package, NUMBA_CACHE_DIR=str(folder)) == "9.0 compiled"
    (file,) = folder.glob("deaco-deap/*/*")
    file.write_bytes(file.read_bytes()[:-900] + bytes(900))
    assert run(package, NUMBA_CACHE_DIR=str(folder)) == "9.0 compiled"
    (package / "probe_constant.py").write_text("EXPONENT = 3.0")
    assert run(package, NUMBA_CACHE_DIR=str(folder)) == "27.0 compiled"


def test_a_cache_that_cannot_be_written_only_costs_time(package):
    (package.parent / "cache").write_text("a file, which stops even root from making the folder")
    assert run(package) == "9.0 compiled"


def test_old_keys_are_pruned_and_nothing_else(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    days = {"a" * 20: 1, "b" * 20: 2, "c" * 20: 3, "d" * 20: 4, "e" * 20: 40, "mine": 99}
    for name, age in days.items():
        (cache.root() / name).mkdir(parents=True)
        os.utime(cache.root() / name, (time.time() - age * 86400,) * 2)
    new = cache.folder.__wrapped__("another compiler")
    assert set(os.listdir(cache.root())) == {new.name, "a" * 20, "b" * 20, "c" * 20, "mine"}


def test_disabling_the_jit_leaves_the_solver_working(tmp_path):
    script = (
        "import deaco_deap as d, numba\n"
        "square = d.TSP.from_coordinates([(0, 0), (1, 1), (0, 1), (1, 0)])\n"
        "print(d.solve(square, 'ant-system', seed=1).cost, type(numba.njit(lambda: 0)).__name__)"
    )
    settings = {**os.environ, "NUMBA_DISABLE_JIT": "1", "NUMBA_CACHE_DIR": str(tmp_path)}
    output = subprocess.check_output([sys.executable, "-c", script], env=settings, text=True)
    assert output.split() == ["4.0", "function"]


def test_numba_still_takes_the_private_options_and_keeps_its_own_settings(monkeypatch):
    monkeypatch.setattr(cache, "write", lambda path, content: None)
    before = config.CACHE_DIR, config.DISABLE_JIT, config.OPT
    typing = types.BaseFunction.get_call_type
    assert all(hasattr(registry.cpu_target.options, name) for name in fast.OPTIONS)

    @inline
    def half(values):
        return values[0] / values[1]

    @kernel
    def ratio(values):
        return half(values)

    assert ratio(np.array([1.0, 0.0])) == np.inf
    code = ratio.inspect_llvm(ratio.signatures[0])
    assert not re.search(r"call .*(NRT_incref|4half)", code)
    assert numba.njit(lambda n: np.arange(n).sum())(4) == 6  # allocates, as no kernel can
    assert before == (config.CACHE_DIR, config.DISABLE_JIT, config.OPT)
    assert types.BaseFunction.get_call_type is typing
