"""Numbers as each country writes them, perhaps with a unit or a currency."""

import itertools
import math
import re
import statistics
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from ...core.checks import Array
from .units import COST_UNITS, LOAD_UNITS, unit_named

_DIGITS = r"[0-9][0-9.,' \u00a0\u202f’]*"
_NUMBER = re.compile(rf"[+-]?(?:[.,]?{_DIGITS}(?:e[+-]?[0-9]+)?|inf(?:inity)?|∞)", re.I)
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{2,3}})*[{mark}][0-9]{{3}}")
    for mark in ".,"
}
_SPACED = re.compile(r"[+-]?[0-9]{1,3}(?:[' \u00a0\u202f’][0-9]{3})+(?:[.,][0-9]*)?")
_ACCOUNTING = re.compile(rf"\(({_DIGITS})\)|([0-9][0-9.,]*[0-9]|[0-9])-")  # negatives
_CURRENCY = r"[A-Z]{0,2}[€$£¥₹₩₽₺₪฿¢]|(?:[A-Z]{3}|[Kk]r\.?|Fr\.)(?=\s)"
_UNIT = r"[^\W\d_]{1,12}(?:\.? ?[^\W\d_]{1,12})?(?:\^?[23²³]|\.)?"
_QUANTITY = re.compile(
    rf"(?P<sign>-?)(?P<before>{_CURRENCY})?\s?(?P<figure>[+-]?[.,]?{_DIGITS}?)(?:[.,][-–])?\s?"
    rf"(?(before)|(?P<after>{_CURRENCY}|{_UNIT}))"
)
_MULTIPLE = re.compile(r"(?i)(?:[kx]|tsd|mio|mn|bn|doz|dozen|hundred|thousand|million)s?\b.*")
_OTHER = {".": ",", ",": "."}
# By how much other numbers must exceed 1.250 to suggest 1250. A delimiter's own mark takes more.
_MIDWAY = math.sqrt(1000)
_RATIOS = {",": 200, ";": math.inf}
_SAMPLE = 2000  # cells that decide a column's decimal mark


class StoredNumber(str):
    """A fraction from a workbook, JSON or a data frame, whose point is sure to mark decimals."""

    __slots__ = ()

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)


class Style(NamedTuple):
    """What tells the decimal mark of cells that do not show it, as 1.250 does not."""

    delimiter: str = ","
    decimal: str | None = None  # by the user's word
    elsewhere: Callable[[], Iterable[str]] = tuple  # gives some of the table's other cells
    thousands: bool = True  # whether the numbers can be that large


class UnclearMark(ValueError):
    def __init__(self, cells: list[str], figure: str) -> None:
        self.position = next(at for at, cell in enumerate(cells) if figure_of(cell) == figure)
        super().__init__(
            f"{cells[self.position]!r} is ambiguous, as its {_mark_in(figure)!r} may mark decimals "
            "or thousands: name the decimal mark with decimal= (--decimal)"
        )


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None or _ACCOUNTING.fullmatch(cell) is not None


def quantity(cell: str) -> tuple[str, str] | None:
    """The figure and the unit of a cell such as 600 kg or $1,200."""
    match = _QUANTITY.fullmatch(cell) if len(cell) < 60 else None
    if match is None or _MULTIPLE.fullmatch(match["after"] or ""):
        return None
    return match["sign"] + match["figure"].strip(), match["before"] or match["after"]


def has_known_unit(cell: str) -> bool:
    parts = quantity(cell)
    return parts is not None and bool(unit_named(parts[1], (*COST_UNITS, *LOAD_UNITS)))


def number(cell: str, decimal: str) -> float:
    """NaN if the cell is none under this decimal mark."""
    if type(cell) is StoredNumber:
        return float(cell)
    cell = cell.removesuffix("°")
    if not is_number(cell):
        return math.nan
    if negative := _ACCOUNTING.fullmatch(cell):
        return -number((negative[1] or negative[2]).strip(), decimal)
    if _SPACED.fullmatch(cell):
        cell = re.sub(r"[^0-9.,+-]", "", cell)
    group = _OTHER[decimal]
    whole, mark, fraction = cell.replace("∞", "inf").partition(decimal)
    if _GROUPED[group].fullmatch(whole):
        whole = whole.replace(group, "")
    try:
        return math.nan if group in whole else float(whole + "." * bool(mark) + fraction)
    except ValueError:
        return math.nan


def numbers(cells: list[str], width: int, style: Style) -> Array:
    """Rows of so many cells, which share a decimal mark, with NaN for each that is no number.

    :raises UnclearMark: If the mark could be either.
    """
    joined = "\n".join(cells)
    decimal = _decimal_mark(cells, width, style) if "." in joined or "," in joined else "."
    if joined.isascii() and "_" not in joined and (decimal == "." or "." not in joined):
        plain = cells if decimal == "." else [cell.replace(",", ".") for cell in cells]
        try:
            values = np.array(plain, np.float64)
        except ValueError:  # a few odd cells, such as an empty diagonal
            values = np.array(list(map(_quick_number, plain, cells, itertools.repeat(decimal))))
    else:
        values = np.array([number(cell, decimal) for cell in cells])
    return values.reshape(-1, width)


def _quick_number(plain: str, cell: str, decimal: str) -> float:
    try:
        return float(plain or "nan")
    except ValueError:
        return number(cell, decimal)


def _decimal_mark(cells: list[str], width: int, style: Style) -> str:
    """By the cells themselves, the user's word, or else by signs that must all agree."""
    marks = _possible_marks(cells)
    shown = Counter(own for own in marks.values() if len(own) == 1)
    unclear = [figure for figure, own in marks.items() if len(own) == 2]
    if shown:
        return shown.most_common(1)[0][0]
    if not unclear or not style.thousands:
        return _mark_in(unclear[0]) if unclear else "."
    if style.decimal:
        return style.decimal
    signs = _signs(cells, width, _mark_in(unclear[0]), style)
    if len(signs) != 1 or len(set(map(_mark_in, unclear))) > 1:
        raise UnclearMark(cells, unclear[0])
    return signs.pop()


def _signs(cells: list[str], width: int, mark: str, style: Style) -> set[str]:
    """The decimal marks that there is a reason for, if all cells with this mark fit both."""
    figures = list(map(figure_of, cells[: _SAMPLE * width]))
    if style.delimiter == ";" and width > 1 and all(mark in figure for figure in figures):
        return {mark}  # coordinates or costs, all to three places
    elsewhere = {own for own in _possible_marks(style.elsewhere()).values() if len(own) == 1}
    signs = elsewhere if len(elsewhere) == 1 else set()
    usual = "," if style.delimiter == ";" else "."
    ratio = _RATIOS.get(style.delimiter, _MIDWAY) if mark == usual else _MIDWAY
    marked = {figure for figure in figures if mark in figure}
    are_round = width == 1 and len(marked) > 1 and all(figure[-1] == "0" for figure in marked)
    if (
        any(_are_too_small(figures[at::width], mark, ratio) for at in range(width))
        or are_round
        and style.delimiter in (mark, "\t")
    ):
        signs.add(_OTHER[mark])
    elif any(re.fullmatch("[+-]?[0-9]{4,}", figure) for figure in figures):
        signs.add(mark)  # as thousands go without one
    return signs | {usual} if signs or mark == usual else signs


def _are_too_small(figures: list[str], mark: str, ratio: float) -> bool:
    """Whether, as thousands, those with the mark are nearer to the others: 1.250 beside 800."""
    marked: list[float] = []
    others = [0.0]
    for figure in figures:
        size = abs(number(figure, mark))
        if size < math.inf:
            (marked if mark in figure and type(figure) is str else others).append(size)
    return bool(marked) and max(others) > ratio * statistics.median(marked)


def _possible_marks(cells: Iterable[str]) -> dict[str, str]:
    """The decimal marks under which each written figure with a mark is a number."""
    marked = (cell for cell in cells if ("." in cell or "," in cell) and type(cell) is str)
    figures = map(figure_of, itertools.islice(marked, _SAMPLE))
    return {
        figure: "".join(mark for mark in ".," if not math.isnan(number(figure, mark)))
        for figure in figures
        if _mark_in(figure)
    }


def figure_of(cell: str) -> str:
    """The cell without its unit, if it has one."""
    parts = None if is_number(cell) else quantity(cell)
    return parts[0] if parts else cell


def _mark_in(figure: str) -> str:
    return "," if "," in figure else "." if "." in figure else ""
