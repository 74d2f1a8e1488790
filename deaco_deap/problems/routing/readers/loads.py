"""The demands and pickups in a table of orders, for each kind of load that the vehicles limit."""

import re
from typing import NamedTuple

import numpy as np

from ....core.checks import Array
from ....io.tables import contents
from ....io.tables.amounts import Amounts, read_sizes, stated_unit, tidy
from ....io.tables.choices import folded, option
from ....io.tables.headers import constraint, plain
from ....io.tables.roles import Roles
from ....io.values.units import LOAD_UNITS, VOLUME, WEIGHT, Kinds, factor, kind_of_unit, unit_in

_KINDS = {
    WEIGHT: r"weight|gewicht|payload",
    VOLUME: r"volume|\bvol\b",
    "pallets": r"pallet|palette",
}
_FILLERS = (
    r"capacity|\bcap\b|max(?:imum)?|vehicle|demands?|order|deliver(?:y|ies|ed)?|quantity|qty|"
    r"amount|load"
)
_PICKUP = r"pick ?ups?|collect(?:ion)?s?|returns?|backhauls?"
_DELIVERY = r"deliver(?:y|ies|ed)?(?:kg|t|lbs?|l|m3)?"
_PICKUP_WORDS = {"pickup", "pick-up", "pick up", "collection", "collect", "backhaul", "return"}
_DELIVERY_WORDS = {"delivery", "deliver", "linehaul", "drop", "dropoff", "drop-off", "depot", ""}
_ORIGIN = re.compile(
    r"(?:pickup|collect(?:ion)?)(?:from|at|location|address|place|point|node|stop|id|index|"
    r"lat(?:itude)?|lo?ng?|longitude|x|y)"
)
_DESTINATION = re.compile(r"deliver.*|dropoff.*|destination|to|pair(?:edwith)?|partner")


class Loads(NamedTuple):
    """A table has a row for each place and a column for each kind, with NaN for an empty cell."""

    demands: Array | None = None
    pickups: Array | None = None
    names: list[str] = []
    backhauls: bool = False  # whether the table calls its pickups that
    units: list[str] = []


def kind_of(heading: str) -> str:
    """The kind of load that a heading speaks of, or nothing."""
    words = re.sub(r"[\W_]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:80])).lower()
    known = next((kind for kind, signs in _KINDS.items() if re.search(signs, words)), None)
    known = known or kind_of_unit(unit_in(heading, (WEIGHT, VOLUME)))
    return known or "".join(re.sub(f"{_FILLERS}|{_PICKUP}", "", words).split())


def read_loads(roles: Roles, limited: list[str], in_units: bool) -> Loads:
    """:param limited: The kind of each of the vehicles' capacities, as far as that is known.
    :param in_units: Whether the capacities have their units.
    """
    _refuse_shipments(roles)
    marks = _take_marks(roles)
    collected = [] if marks is not None else _of_role(roles, "pickup")
    delivered = [column for column in _of_role(roles, "demand") if column not in collected]
    if not delivered and roles.chosen("demand") is None:
        named = roles.candidates("demand", _DELIVERY)
        delivered = [c for c in named if contents.holds(roles.grid.sample(c)) == contents.NUMBERS]
        delivered = delivered if collected else []  # alone, it may be a delivery's number
    if delivered or not collected:
        delivered = _for_capacities(roles, "demand", delivered, limited, collected)
    given = amounts(roles, "demand", delivered, LOAD_UNITS)
    demands = np.hstack([one.values for one in given]) if given else None
    pickups = None
    if collected:
        pickups, given = _pickups(roles, collected, delivered, limited, given)
    columns = delivered or roles.taken("pickup")
    for column, one in zip(columns, given, strict=False) if limited and not in_units else ():
        _warn_of_guessed_unit(roles, column, one)
    if marks is not None and demands is not None:
        pickups = np.where(marks[:, None], demands, 0.0)
        demands = np.where(marks[:, None], 0.0, demands)
    words = [roles.grid.headings[column] for column in roles.taken("pickup")]
    words += roles.grid.sample(roles.taken("pickup")[0]) if marks is not None else []
    names = [roles.grid.headings[column] for column in columns]
    backhauls = "backhaul" in " ".join(words).lower()
    return Loads(demands, pickups, names, backhauls, [one.unit for one in given])


def _warn_of_guessed_unit(roles: Roles, column: int, found: Amounts) -> None:
    others = sorted(unit for unit in found.written if factor(unit, found.unit) != 1)
    if others and not stated_unit(roles, column, LOAD_UNITS):
        roles.grid.warn(
            f"{roles.quoted(column)} has {others[0]} and {found.unit}, and the capacity is taken "
            f"to be in {found.unit}. If it is in {others[0]}, say "
            f"{roles.hinting(others[0], column)}"
        )


def _pickups(
    roles: Roles, found: list[int], delivered: list[int], limited: list[str], demands: list[Amounts]
) -> tuple[Array | None, list[Amounts]]:
    """In the units of the demands, and the columns that set the units.

    Columns that name their kinds need not have them all.
    """
    headings = roles.grid.headings
    kinds = [kind_of(headings[column]) for column in delivered] or limited
    own = [kind_of(headings[column]) for column in found]
    is_part = delivered and all(own) and len(set(own)) == len(own) and set(own) < set(kinds)
    columns = found if is_part else _for_capacities(roles, "pickup", found, kinds, delivered)
    given = amounts(roles, "pickup", columns, LOAD_UNITS)
    if not given or not delivered:
        return np.hstack([one.values for one in given]) if given else None, given or demands
    pickups = np.zeros((len(roles.grid), len(kinds)))
    for at, column in enumerate(columns):
        kind = kinds.index(own[at]) if is_part else at
        other = roles.quoted(delivered[kind])
        pickups[:, kind] = converted(roles, column, given[at], demands[kind].unit, other)
    return pickups, demands


def converted(roles: Roles, column: int, found: Amounts, unit: str, other: str) -> Array:
    """One column's amounts in the unit of an ``other`` thing."""
    by = factor(found.unit, unit)
    if by is None:
        raise roles.error(
            f"{roles.quoted(column)} is in {found.unit}, which cannot be converted to the {unit} "
            f"of {other}: give both in one unit"
        )
    return found.values[:, 0] if by == 1 else tidy(found.values[:, 0] * by)


def amounts(
    roles: Roles, role: str, columns: list[int], kinds: Kinds, cells: list[str] | None = None
) -> list[Amounts]:
    """Take these columns, and read each by itself.

    :param cells: A text for each row, in place of the column's own.
    """
    grid = roles.grid
    what = role.replace("_", " ")
    roles.take(role, *columns)
    found = []
    for column in columns:
        grid.check_unmerged(column, what)
        kind = kind_of(grid.headings[column])
        own = (kind,) if kind in kinds else kinds
        found.append(read_sizes(roles, column, what, own, cells, shared=role != "demand"))
    roles.note(role, ", ".join(one.unit for one in found if one.written))
    return found


def of_constraint(roles: Roles, role: str, kind: str) -> list[int]:
    chosen = roles.chosen(role)
    if chosen is not None:
        return chosen
    return [column for column in roles.free() if constraint(roles.grid.headings[column]) == kind]


def _of_role(roles: Roles, role: str) -> list[int]:
    found = of_constraint(roles, role, role)
    return found if role == "demand" else [c for c in found if roles.grid.sample(c)]


def _for_capacities(
    roles: Roles, role: str, found: list[int], kinds: list[str], others: list[int]
) -> list[int]:
    """A column for each kind: by its name, or else in the table's order."""
    headings = roles.grid.headings
    chosen = roles.chosen(role)
    spare = [c for c in roles.free() if c not in others and not roles.grid.is_text(c)]
    spare = [
        c for c in spare if bool(re.search(_PICKUP, folded(headings[c]))) == (role == "pickup")
    ]
    pool = found if chosen is not None else sorted({*found, *spare})
    named = [[c for c in pool if kind and kind_of(headings[c]) == kind] for kind in kinds]
    is_matched = named and all(len(own) == 1 for own in named) and len(set(kinds)) == len(kinds)
    if is_matched and (not chosen or len(chosen) == len(kinds)):
        return [own[0] for own in named]
    is_single = len(kinds) <= 1 and not (chosen and len(chosen) > 1)
    if is_single:  # of weight and volume the first is taken, and the other is named as unused
        found = sorted(found, key=lambda column: plain(headings[column]) != role)[:1]
    pairs = [{kind, kind_of(headings[c])} for kind, c in zip(kinds, found, strict=False)]
    is_crossed = chosen is None and any(len(pair & _KINDS.keys()) > 1 for pair in pairs)
    if is_crossed or (not is_single and len(found) != len(kinds)):
        limits = " and ".join(kinds) if all(kinds) else f"{len(kinds)} kinds of load"
        commas = "" if any(kinds) else ". In --capacity, a comma parts two loads, and not thousands"
        raise roles.error(
            f"the vehicles limit {limits}, and each needs its own column of {role}s, but there "
            f"are {roles.quoted(*found) or 'none'}: list them in the order of the capacities, "
            f"with {option(role, 'first', 'second')}{commas}"
        )
    return found


def _take_marks(roles: Roles) -> Array | None:
    """Which rows' demands are pickups, if a column says that in words."""
    grid = roles.grid
    headed = _of_role(roles, "pickup")
    others = roles.free() if roles.chosen("pickup") is None else []
    for column in headed or others:
        cells = set(map(folded, grid.sample(column)))
        is_flag = cells <= contents.YES | contents.NO
        is_flag |= (
            cells <= {"0", "1"}
            and re.fullmatch("(is)?backhaul", plain(grid.headings[column])) is not None
        )
        yes = contents.YES | {"1"} if is_flag and headed else _PICKUP_WORDS
        if yes is not _PICKUP_WORDS or (cells & yes and cells <= yes | _DELIVERY_WORDS):
            roles.take("pickup", column)
            roles.note("pickup", "marks the demands that are collected")
            return np.array([folded(cell) in yes for cell in grid.cells(column)])
    return None


def _refuse_shipments(roles: Roles) -> None:
    grid = roles.grid
    for column in roles.free():
        heading = plain(grid.headings[column])
        cells = grid.sample(column)
        is_origin = _ORIGIN.fullmatch(heading) and contents.holds(cells) != contents.TIMES
        may_name = _DESTINATION.fullmatch(heading) or constraint(heading) == "pickup"
        names = may_name and grid.is_text(column) and roles.refers_to_rows(column, cells)
        if cells and (is_origin or names):
            raise roles.error(
                f"{roles.quoted(column)} speaks of shipments from one customer to another, which "
                "are not supported: a pickup goes back to the depot. To solve without it, say "
                f"{option('unused', roles.heading(column))}"
            )
