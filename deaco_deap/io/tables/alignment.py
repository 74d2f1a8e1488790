"""Matching one list of labels to another, as frames and series need."""

import unicodedata
from collections.abc import Sequence
from typing import Any

from ...core.errors import InputError


def best_order(choices: list[Any], index: Any) -> Sequence[int] | None:
    """Match ``index`` to the choice of its own name, or in its own order, or else to the first."""
    found = [
        (index.name is None or index.name != getattr(rows, "name", index.name), order)
        for rows in choices
        if (order := order_of(rows, index)) is not None
    ]
    best = min(found, key=lambda pair: (pair[0], not isinstance(pair[1], range)), default=None)
    return best and best[1]


def key_of(label: Any) -> str:
    """A label as a file has it: ``read_csv`` gives the row 1, but the column ``"1"``."""
    if isinstance(label, float) and label.is_integer():
        label = int(label)
    return unicodedata.normalize("NFC", str(label).strip())


def order_of(rows: Any, others: Any) -> Sequence[int] | None:
    """Where each of ``rows`` is among ``others``, if the two have the same labels."""
    wanted, keys = list(map(key_of, rows)), list(map(key_of, others))
    if wanted == keys:
        return range(len(keys))
    position = {key: i for i, key in enumerate(keys)}
    if len(wanted) == len(keys) == len(position) and position.keys() == set(wanted):
        return [position[key] for key in wanted]
    return None


def matched(rows: Any, others: Any, what: str, labelled: bool = False) -> Sequence[int] | None:
    """As :func:`order_of`, but refuses labels that match in part."""
    order = order_of(rows, others)
    labelled = labelled or (not is_default(rows) and not is_default(others))
    if order is None and labelled and set(map(key_of, rows)) & set(map(key_of, others)):
        raise mismatch(rows, others, what)
    return order


def mismatch(rows: Any, others: Any, what: str) -> InputError:
    for these, those in ((rows, others), (others, rows)):
        seen, known = set(), set(map(key_of, those))
        for label in these:
            if (key := key_of(label)) in seen or key not in known:
                fault = "is repeated" if key in seen else "is in only one of them"
                return InputError(f"{what} do not match: the label {label!r} {fault}")
            seen.add(key)
    return InputError(f"{what} do not match")


def is_default(axis: Any) -> bool:
    return axis.dtype.kind in "iu" and axis.tolist() == list(range(len(axis)))
