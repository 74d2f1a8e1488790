"""The user's keywords beside a shop, some of which may be tables."""

import os
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ....core.errors import InputError
from ....io.source import Source
from ....io.tables.frames import is_frame, is_pandas
from ..flexible import FlexibleShop
from ..rules import Given
from ..timeline import is_number
from .changeovers import read_changeovers
from .lengths import Basis
from .periods import read_periods


def with_tables(
    given: Given, shop: FlexibleShop, source: Source, basis: Basis | None = None
) -> Given:
    """The keywords, with each file or frame among them read.

    :param source: That of the operations, whose decimal mark the others share.
    """
    basis = basis or Basis(shop._timeline)
    if _is_table(given.setups):
        table = source.beside(given.setups, "setups")
        given = given._replace(setups=read_changeovers(table, shop, given.families, basis))
    for keyword in ("downtime", "hours"):
        if _is_table(getattr(given, keyword)):
            table = source.beside(getattr(given, keyword), keyword)
            given = given._replace(**{keyword: read_periods(table, shop, keyword, basis)})
    return given


def refuse_numbers_of_two_units(given: Given, release: Any, basis: Basis) -> None:
    """Beside a table in hours whose plan is in minutes, a plain number could be in either."""
    unit = basis.durations.unit
    if unit in ("", basis.timeline.unit):
        return
    keywords = {name: getattr(given, name) for name in ("due", "setups", "downtime", "hours")}
    for keyword, value in (keywords | {"release": release}).items():
        if not _is_table(value) and _has_plain_time(value):
            raise InputError(
                f"{keyword} has plain numbers, which could be in the table's {unit} or in the "
                "plan's minutes: give dates, or lengths such as '30 min'"
            )


def _is_table(given: Any) -> bool:
    if isinstance(given, str):
        return os.path.isfile(given) or re.search(r"(?i)\.[a-z]{2,4}$", given) is not None
    return is_frame(given) or isinstance(given, os.PathLike)


def _has_plain_time(value: Any) -> bool:
    if is_frame(value) or is_pandas(value, "Series"):
        value = value.to_numpy(object)
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, list | tuple | range | np.ndarray):
        return any(map(_has_plain_time, value))
    return is_number(value) and 0 < abs(value) < np.inf
