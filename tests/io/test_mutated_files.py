import io
import math
import re

import numpy as np
import pytest
from helpers import FILES, ORDERS, SHOPS, SOLOMON, TABLES, points
from hypothesis import given, settings
from hypothesis import strategies as st

import deaco_deap as deaco
from deaco_deap.io.formats.spreadsheets import to_xlsx

np.save(_array := io.BytesIO(), points(5))
SAMPLES = {name: text.encode() for name, text in FILES.items()} | {"a.npy": _array.getvalue()}
SAMPLES |= {
    path.name: path.read_bytes()
    for path in sorted([*TABLES.iterdir(), *ORDERS.iterdir(), *SHOPS.iterdir()])
}
SAMPLES["a.edges"] = b"source target\na b\nb c\nd\n"
SAMPLES["solomon.txt"] = SOLOMON.encode()
SAMPLES["a.xlsx"] = to_xlsx([["x", "y"], *points(5).tolist()], ",")
WORDS = [b"", b"\n", b" ", b",", b";", b'"', b"-", b"-1", b"0", b"nan", b"inf", b"1e999", b"#"]
WORDS += [b"9" * 25, b"0.5", b"EOF", b":", b"\x00", b"\xff", "²".encode(), b"x,y\n", b"_SECTION"]
EDITS = st.tuples(
    st.integers(0, 300) | st.integers(0, 6000),
    st.integers(0, 12),
    st.sampled_from(WORDS) | st.binary(max_size=3),
)
SOLVED = set()


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=250)
@given(edits=st.lists(EDITS, min_size=1, max_size=3))
def test_a_mutated_file_is_solved_or_refused(tmp_path, name, edits):
    content = SAMPLES[name]
    for place, removed, inserted in edits:
        place %= len(content)
        content = content[:place] + inserted + content[place + removed :]
    (tmp_path / name).write_bytes(content)
    try:
        problem = deaco.load(tmp_path / name, **{"speed": 60} if "orders" in name else {})
    except deaco.InputError as error:
        assert name in str(error)
        return
    assert problem.size >= 1
    if problem.fingerprint() in SOLVED:  # as many edits change only a name or a comment
        return
    try:
        result = deaco.solve(problem, generations=1, teams=4, ants=4, scouts=1, seed=1, workers=1)
    except deaco.InfeasibleError as error:
        assert re.search("no (route|plan|schedule)", str(error))
    else:
        assert math.isfinite(result.cost)
        assert result.cost == problem.cost(result.solution)  # which refuses an invalid one
    SOLVED.add(problem.fingerprint())
