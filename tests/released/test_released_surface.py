"""A program that was written against a release keeps working."""

import json

import pytest
import surface


@pytest.fixture(params=["0.1.0", "0.2.0", "0.3.0", "0.4.0"])
def released(request):
    return json.loads((surface.HERE / request.param / "surface.json").read_text())


def breaks(old, new):
    """The parameters for which a call that fitted ``old`` may not mean the same with ``new``."""
    now = {name: (i, kind, default) for i, (name, kind, *default) in enumerate(new)}
    broken = []
    for i, (name, kind, *default) in enumerate(old):
        if kind.startswith("VAR"):
            fits = any(kind == other[1] for other in new)
        else:
            j, new_kind, new_default = now.pop(name, (None, None, None))
            placed = new_kind in (kind, "POSITIONAL_OR_KEYWORD")
            fits = placed and (i == j or kind == "KEYWORD_ONLY")
            fits = fits and (not default or new_default in (default, ["None"]))
        broken += [] if fits else [name]
    return broken + [
        n for n, (_, kind, default) in now.items() if not default and "VAR" not in kind
    ]


@pytest.mark.parametrize(
    ("new", "broken"),
    [
        (lambda a, b=None, d=0, *, c=2, e=0: 0, []),
        (lambda a, b=5, *, c=2: 0, ["b"]),
        (lambda a, d=0, b=1, *, c=2: 0, ["b"]),
        (lambda a, *, b=1, c=2: 0, ["b"]),
        (lambda a, b=1, *, d: 0, ["c", "d"]),
    ],
)
def test_a_break_is_noticed(new, broken):
    assert breaks(surface.signature(lambda a, b=1, *, c=2: 0), surface.signature(new)) == broken


def test_calls_still_fit(released):
    now = surface.signatures()
    assert not released["signatures"].keys() - now.keys()
    broken = {name: breaks(old, now[name]) for name, old in released["signatures"].items()}
    assert not {name: parameters for name, parameters in broken.items() if parameters}


@pytest.mark.parametrize("part", [surface.bases, surface.attributes])
def test_nothing_is_missing(part, released):
    now = part()
    lost = {name: {*old} - {*now.get(name, ())} for name, old in released[part.__name__].items()}
    assert not {name: members for name, members in lost.items() if members}


def test_commands_take_the_same_flags(released):
    now, released = surface.flags(), released["flags"]
    for flag, old in released.items():
        new = now[flag]
        assert new["values"] == old["values"], flag
        assert new["repeats"] >= old["repeats"] and new["required"] <= old["required"], flag
        assert not new["choices"] or set() < {*old["choices"]} <= {*new["choices"]}, flag
    commands = {flag.split()[0] for flag in released}
    added = [flag for flag in now.keys() - released.keys() if flag.split()[0] in commands]
    assert not [flag for flag in added if now[flag]["required"]]
