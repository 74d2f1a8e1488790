"""Every kind of variable keeps the contract of `compile_ants`. Add a new kind to VARIABLES."""

import functools
import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from deaco_deap.compiler.kernels import kernel, stream
from deaco_deap.space import Order, order
from deaco_deap.space.choice import ChoiceVariable
from deaco_deap.space.order import OrderVariable
from deaco_deap.space.selection import SelectionVariable

VARIABLES = st.one_of(
    st.integers(2, 9).map(OrderVariable),
    st.lists(st.integers(1, 6), min_size=1, max_size=6).map(np.array).map(ChoiceVariable),
    st.tuples(st.integers(0, 3), st.integers(0, 3), st.integers(0, 3))
    .filter(sum)
    .map(lambda t: SelectionVariable(sum(t), t[0], t[0] + t[1])),
)
REPEATING = st.text("abc", min_size=2, max_size=7).map(lambda text: Order(list(text))._variable())


@functools.cache
def attempt_of(cls):
    """A kernel that draws or suggests a move, and makes it."""
    module = sys.modules[cls.__module__]
    draw, suggest, changes, make = module.draw, module.suggest, module.changes, module.make

    def attempt(form, kind, row, column, rng, cells, value):
        move = draw(form, kind, rng) if row < 0 else suggest(form, kind, row, column, rng)
        if move[0] < 0:
            return move, 0
        make(form, kind, move, value)
        return move, changes(form, kind, move, cells)

    attempt.__name__ = attempt.__qualname__ = f"attempt_{cls.__name__}"
    return kernel(attempt)


def plain_order(items, kind, i, j, k):
    items = list(items)
    if kind == order.SWAP:
        items[i], items[j] = items[j], items[i]
    elif kind == order.INSERT:
        items.insert(j, items.pop(i))
    elif kind == order.REVERSE:
        items[i : j + 1] = items[i : j + 1][::-1]
    else:
        items[i:k] = items[j:k] + items[i:j]
    return items


def marked(variable, kind, value):
    """How often a value uses each cell of the estimates that this kind of move is judged by."""
    items = value.tolist()
    if not isinstance(variable, OrderVariable) or kind == order.SWAP:
        cells = [(0, *mark) for mark in zip(*variable.marks(value), strict=True)]
    elif kind == order.INSERT:
        cells = [(1, a, b) for at, a in enumerate(items) for b in items[at + 1 :]]
    else:
        ring = list(zip(items, items[1:] + items[:1], strict=True))
        cells = [(2, *sorted(edge)) for edge in ring]
        cells += [(3, *edge) for edge in ring if kind == order.SHIFT]
    tables = np.zeros((variable.tables, *variable.shape), int)
    for cell in cells:
        tables[cell] += 1
    return tables


@given(VARIABLES, st.integers(0, 2**32))
def test_moves_agree_with_plain_python(variable, seed):
    rng, state = np.random.default_rng(seed), stream(seed)
    rows, columns = variable.shape
    moves = 0
    for kind in [*variable.moves] * 30:
        before = variable.random(rng)
        after = before.copy()
        row = int(rng.integers(rows) if rng.integers(2) else -1)
        column = int(rng.integers(columns))
        cells = np.empty(2 * rows + 12, np.int64)
        attempt = attempt_of(type(variable))
        move, count = attempt(variable.form(before), kind, row, column, state, cells, after)
        if move[0] < 0:
            continue
        moves += 1
        assert variable.checked(after).tolist() == after.tolist() != before.tolist()
        if isinstance(variable, OrderVariable):
            assert after.tolist() == plain_order(before.tolist(), kind, *move)
        old, new = marked(variable, kind, before), marked(variable, kind, after)
        made, broken = (np.bincount(cells[at:count:2], minlength=old.size) for at in (0, 1))
        assert np.array_equal(made - broken, (new - old).ravel())
        if row >= 0:
            table = variable.moves[kind]
            unordered = isinstance(variable, OrderVariable) and table == order.ADJACENCY
            assert new[(table, *(sorted((row, column)) if unordered else (row, column)))]
    assert moves or variable.count == 1


@given((VARIABLES | REPEATING).filter(lambda variable: variable.count <= 300))
def test_each_value_has_one_number_and_its_marks_lead_back_to_it(variable):
    values = [variable.at(number) for number in range(variable.count)]
    assert len({tuple(variable.checked(value)) for value in values}) == variable.count
    for value in values:
        trail = np.zeros(variable.trail_shape(), np.float32)
        trail[variable.trail_marks(value)] = 1
        assert variable.strongest(trail).tolist() == value.tolist()


@given(REPEATING, st.integers(0, 2**32))
def test_equal_items_stay_in_their_standard_order(variable, seed):
    rng, state, attempt = np.random.default_rng(seed), stream(seed), attempt_of(OrderVariable)
    for kind in [*variable.moves] * 10:
        before = variable.random(rng)
        after, cells = before.copy(), np.empty(2 * variable.length + 12, np.int64)
        move, _ = attempt(variable.form(before), kind, -1, 0, state, cells, after)
        items = variable.shown(before)
        expected = plain_order(items, kind, *move) if move[0] >= 0 else items
        assert after.tolist() == variable.read(expected).tolist()


@pytest.mark.slow
def test_no_move_leaves_its_arrays():
    tests = [__file__, "-k", "not leaves"]
    env = os.environ | {"NUMBA_BOUNDSCHECK": "1"}
    run = subprocess.run([sys.executable, "-m", "pytest", *tests], env=env, capture_output=True)
    assert run.returncode == 0, run.stdout.decode()
