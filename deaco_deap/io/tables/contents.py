"""What a column holds, going by some of its filled cells."""

import re
from collections import Counter
from collections.abc import Callable

from ..values.angles import halves, is_angle
from ..values.clocks import read_clock, read_duration, split_span
from ..values.numbers import has_known_unit, is_number
from ..values.units import LOAD_UNITS, TIME, unit_named

NUMBERS = "numbers"
TIMES = "times"
LISTS = "lists"
FLAGS = "yes or no"
UNITS = "units"
TEXT = "text"
STATUS = "a status"
NOTHING = "nothing"

YES = {"yes", "y", "true", "x", "✓", "✔", "ja", "oui", "sí", "si", "wahr"}
NO = {"no", "n", "false", "nein", "non", "falsch"}
_PLACEHOLDERS = {"?", "tbd", "tbc"}
_QUANTITY = re.compile(r"[€$£<>≤≥~]? ?[+-]?[0-9][0-9.,' ]*(?:[%€$£°]|[^\W\d_]{1,8}[23²³.]?)?")
_DATE = re.compile(r"[0-9]{1,4}[-/. ]+(?:[0-9]{1,2}|[A-Za-z]{3,9})[-/. ]+[0-9]{2,4}(?:[ T,].*)?")
_PERIOD = re.compile(
    r"(?i)[ap]\.?m\.?|morning|afternoon|evening|night|"
    r"(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?"
)
_INACTIVE = re.compile(
    r"(?i)(?:already )?(?:done|completed?|finished|closed|cancell?ed|cancel|delivered|shipped|void|"
    r"deleted|inactive|withdrawn|dropped|rejected|scrapped|postponed|blocked|(?:on )?hold|"
    r"erledigt|fertig|storniert|abgeschlossen|geliefert)[.!]?"
)
_SEPARATOR = re.compile(r"[,;|/+&\n]")


def holds(cells: list[str]) -> str:
    cells = [cell for cell in cells if cell.lower() not in _PLACEHOLDERS]
    if not cells:
        return NOTHING

    def mostly(test: Callable[[str], object]) -> bool:
        return 2 * sum(bool(test(cell[:200])) for cell in cells) >= len(cells)

    if mostly(_is_time):
        return TIMES
    if mostly(_is_figure):
        return NUMBERS
    if {cell.lower() for cell in cells} <= YES | NO:
        return FLAGS
    if all(unit_named(cell, (TIME, *LOAD_UNITS)) for cell in cells):
        return UNITS
    return LISTS if _are_lists(cells) else TEXT


def shows_status(heading: str, cells: list[str]) -> bool:
    """Whether a column says that some rows are done or cancelled, or may."""
    states = set(filter(None, cells))
    if len(states) > 1 and re.search(r"(?i)status|progress|zustand", heading):
        return True
    return any(map(_INACTIVE.fullmatch, states)) or bool(states and _INACTIVE.fullmatch(heading))


def items_of(cell: str) -> list[str]:
    """The parts of a cell between any separators."""
    items = (item.strip(" '\"") for item in _SEPARATOR.split(cell.strip("[](){}")))
    return [item for item in items if item]


def _is_time(cell: str) -> bool:
    first = re.split(r"; ?|, ", cell)[0]  # of several windows
    return any(
        read(first) is not None
        for read in (read_clock, read_duration, split_span, _DATE.fullmatch, _PERIOD.fullmatch)
    )


def _is_figure(cell: str) -> bool:
    return bool(
        is_number(cell)
        or has_known_unit(cell)
        or _QUANTITY.fullmatch(cell)
        or is_angle(cell)
        or halves(cell)
    )


def _are_lists(cells: list[str]) -> bool:
    """Addresses, notes and "Smith, Jo" have commas too, but their parts are longer or unique."""
    if all(cell[0] + cell[-1] in ("[]", "()", "{}") for cell in cells):
        return True
    rows = list(map(items_of, cells))
    several = [row for row in rows if len(row) > 1]
    if not several:
        return False
    items = Counter(item for row in several for item in row)
    if not items.keys().isdisjoint(row[0] for row in rows if len(row) == 1):
        return True
    if any(" " in item for item in items):
        return False
    like_names = all(re.fullmatch(r"[^\W\d]+, [^\W\d]+", c) and c.istitle() for c in cells)
    moved = not {row[0] for row in several}.isdisjoint(row[-1] for row in several)
    return moved or not like_names
