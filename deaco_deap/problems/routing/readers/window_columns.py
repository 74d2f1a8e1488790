"""Which columns of a table of orders hold the time windows."""

import re

from ....io.tables import contents
from ....io.tables.headers import constraint, plain
from ....io.tables.roles import Roles
from ....io.values.clocks import read_clock, split_span
from ....io.values.numbers import is_number
from .windows import spans_in

_OPENS = re.compile(r"open|start|from|early|earliest|ready|release|von|notbefore")
_CLOSES = re.compile(r"clos|end|to$|totime|late|due|deadline|bis|until|notafter")
# Headings that mean a window only above times.
_PREFIX = r"(?:arrive|arrival|deliver|delivery|available|visit|time|slot|window)?"
_WEAK = {
    "opens": _PREFIX + r"(?:from|start|starts|begin|after|von|ab|desde)",
    "closes": _PREFIX + r"(?:to|end|ends|finish|until|till|by|before|bis|hasta)",
    "window": r"(?:delivery|visit|business|store)?(?:times?|hours|period)|availab(?:le|ility)|when",
}
_RELEASE = r"release[ds]?(?:time|at|date)?|(?:goods)?(?:ready|available)atdepot|goodsready(?:at)?"
_SIDES = ("opens", "closes")


def take_windows(roles: Roles) -> None:
    """Give the role window, or the roles opens and closes, to the columns that have them."""
    _take_release(roles)
    found = _by_clear_headings(roles)
    weak = {role: [c for c in roles.free() if _is_weak(roles, role, c)] for role in _WEAK}
    for role, other in (_SIDES, _SIDES[::-1]):
        partnered = bool(found[other] or weak[other] or roles.chosen(other))
        usable = [c for c in weak[role] if _has_times(roles, c, partnered)]
        if not found[role] and not found["window"]:
            found[role] = usable
    if not any(found.values()):
        found["window"] = [column for column in weak["window"] if _has_spans(roles, column)]
    if roles.chosen("window"):
        found["opens"] = found["closes"] = []
    if any(map(roles.chosen, _SIDES)):
        found["window"] = []
    for role in found:
        chosen = roles.chosen(role)
        found[role] = found[role] if chosen is None else chosen
    sides = found["opens"] + found["closes"]
    if found["window"] and sides:
        readings = {
            roles.quoted(*found["window"]): roles.flag("unused", *sides),
            roles.quoted(*sides): roles.flag("unused", *found["window"]),
        }
        raise roles.doubt("the table gives the time windows twice", readings)
    for role, columns in found.items():
        stems = {plain(_unnumbered(roles, column)).removesuffix("s") for column in columns}
        is_numbered = len(stems) == 1 and len({roles.grid.headings[c] for c in columns}) > 1
        if len(columns) > 1 and (is_numbered or roles.chosen(role)):
            roles.take(role, *columns)
        else:
            roles.one(role, columns)
    opens, closes = map(roles.taken, _SIDES)
    if len(opens) != len(closes) and max(len(opens), len(closes)) > 1:
        raise roles.error(f"{roles.quoted(*opens, *closes)} are not pairs of opening and closing")
    _refuse_unsided(roles)


def _take_release(roles: Roles) -> None:
    """A release that is the only partner of a closing time, such as "due", opens that window."""
    found = roles.candidates("release", _RELEASE)
    if found and roles.chosen("release") is None:
        clear = _by_clear_headings(roles)
        weak = [c for c in roles.free() if _is_weak(roles, "opens", c)]
        rivals = set(clear["opens"] + clear["window"] + weak) - set(found)
        is_closed = clear["closes"] or roles.chosen("closes")
        if (
            is_closed
            and not rivals
            and not roles.chosen("opens")
            and set(found) <= set(clear["opens"])
        ):
            return
    roles.one("release", found)


def _unnumbered(roles: Roles, column: int) -> str:
    """Its heading, without the number of a further window."""
    return re.sub(
        r"(?i)[0-9]|first|second\b|third|morning|afternoon|evening|\b[ap]m\b",
        "",
        roles.grid.headings[column],
    )


def _by_clear_headings(roles: Roles) -> dict[str, list[int]]:
    found: dict[str, list[int]] = {"opens": [], "closes": [], "window": []}
    for column in _of_windows(roles):
        heading = plain(_unnumbered(roles, column))
        if _has_spans(roles, column) and not _has_offsets(roles, column, heading):
            found["window"].append(column)
        elif contents.holds(roles.grid.sample(column)) == contents.FLAGS:  # Open: yes
            continue
        elif _OPENS.search(heading) and not heading.startswith(("latest", "openuntil")):
            found["opens"].append(column)
        elif _CLOSES.search(heading):
            found["closes"].append(column)
    return found


def _of_windows(roles: Roles) -> list[int]:
    grid = roles.grid
    named = [c for c in roles.free() if constraint(_unnumbered(roles, c)) == "time window"]
    for column in named:
        grid.check_cells(column)
    return [column for column in named if grid.sample(column)]


def _is_weak(roles: Roles, role: str, column: int) -> bool:
    return re.fullmatch(_WEAK[role], plain(_unnumbered(roles, column))) is not None


def _has_spans(roles: Roles, column: int) -> bool:
    cells = roles.grid.sample(column)
    return any(split_span(re.split(r"[;,&/] ?", cell)[0]) or spans_in(cell) for cell in cells)


def _has_offsets(roles: Roles, column: int, heading: str) -> bool:
    """Under the heading of one end, 2026-05-04 16:00-05:00 is not a night, but in New York."""
    is_end = re.fullmatch("opens?|closes?|earliest|latest|due|deadline|ready", heading) is not None
    return is_end and all(
        len(cell) > len("08:00:00-12:00:00") for cell in roles.grid.sample(column)
    )


def _has_times(roles: Roles, column: int, numbers_too: bool) -> bool:
    cells = roles.grid.sample(column)
    if any(map(read_clock, cells)):
        return True
    return numbers_too and bool(cells) and all(map(is_number, cells))


def _refuse_unsided(roles: Roles) -> None:
    """One time under a heading such as "time slot" may be either end."""
    if any(map(roles.taken, _WEAK)):
        return
    for column in _of_windows(roles):
        if _has_times(roles, column, True):
            readings = {
                "the earliest time": roles.flag("opens", column),
                "the latest": roles.flag("closes", column),
                "neither": roles.flag("unused", column),
            }
            raise roles.doubt(f"{roles.quoted(column)} has one time, and not a span", readings)
