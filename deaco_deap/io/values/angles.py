"""Latitudes and longitudes as people type them."""

import math
import re

_PART = r"[0-9]{1,3}(?:[.,][0-9]{1,20})?"
_ANGLE = re.compile(
    rf"(?P<before>[NSEW])? ?(?P<sign>[+-])?(?P<degrees>{_PART})"
    rf"(?:(?: ?[°:d] ?| )(?P<minutes>{_PART})(?:(?: ?[':m] ?| )(?P<seconds>{_PART})"
    r"""(?: ?"|(?-i:s)(?= ?[NSEW]))?| ?')?| ?°)? ?(?P<after>[NSEW])?""",
    re.I,
)
_MARKS = str.maketrans("º˚′’‘´″”“\u00a0", "°°''''\"\"\" ")
_SIDE = r"[NSEW+-]? ?[0-9][0-9.°º˚'′’\"″” :]{0,40}?[NSEW]?"
_JOINED = re.compile(
    rf"[(\[]?({_SIDE})(?:, +| ?[;/] ?)({_SIDE})[)\]]?"
    r"|[(\[]?([+-]?[0-9]+\.[0-9]+)[, ]([+-]?[0-9]+\.[0-9]+)[)\]]?"
    rf"|({_SIDE}(?<=[NS]))[, ] *({_SIDE}(?<=[EW]))"
    r"|([+-]?[0-9]+,[0-9]+)(?:; ?|, )([+-]?[0-9]+,[0-9]+)",
    re.I,
)
HEMISPHERES = ("NS", "EW")


def _match(cell: str) -> re.Match[str] | None:
    plain = " ".join(cell[:60].translate(_MARKS).replace("''", '"').split())
    return _ANGLE.fullmatch(plain)


def hemisphere(cell: str) -> str:
    """The letter of a typed angle, or nothing."""
    match = _match(cell)
    return (match["before"] or match["after"] or "").upper() if match else ""


def is_angle(cell: str) -> bool:
    """Whether a cell is surely an angle, and no name such as N1 or time such as 8:30."""
    marked = "°" in cell.translate(_MARKS) or (bool(hemisphere(cell)) and not cell.isalnum())
    return marked and _match(cell) is not None


def degrees(cell: str, axis: int) -> float:
    """The latitude (axis 0) or longitude (1) in a cell, or NaN if it has none."""
    if (match := _match(cell)) is None:
        return math.nan
    letter = ((match["before"] or "") + (match["after"] or "")).upper()
    written = [part for part in match.group("degrees", "minutes", "seconds") if part]
    parts = [float(part.replace(",", ".")) for part in written]
    if letter and (letter not in list(HEMISPHERES[axis]) or match["sign"]):
        return math.nan
    if max(parts[1:], default=0) >= 60 or not all(map(str.isdigit, written[:-1])):
        return math.nan
    value = sum(part / 60**place for place, part in enumerate(parts))
    return -value if letter in ("S", "W") or match["sign"] == "-" else value


def halves(cell: str) -> list[str] | None:
    """The two coordinates of a cell that holds both."""
    match = _JOINED.fullmatch(cell) if len(cell) < 90 else None
    return [half.strip() for half in match.groups() if half] if match else None
