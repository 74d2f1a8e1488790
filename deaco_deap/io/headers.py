"""What a table's column names mean."""

import re
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from ..core.errors import InputError

_SPELLINGS = {
    "x": "x xcoord xcoordinate coordx xpos posx east easting",
    "y": "y ycoord ycoordinate coordy ypos posy north northing",
    "z": "z zcoord zcoordinate coordz zpos posz",
    "lat": "lat latitude latitud latitudine breite breitengrad stoplat gpslat latdeg "
    "decimallatitude",
    "lon": "lon lng long longitude longitud longitudine länge längengrad stoplon gpslon gpslng "
    "londeg decimallongitude",
    "id": "id no nr number stopid cityid nodeid node index code",
    "name": "name label stop city place location stopname cityname town site customer",
    "from": "from origin source src u start von desde fromid originid sourceid fromnode fromcity "
    "fromstop fromname fromlocation originname node1 city1",
    "to": "to destination target dest dst v end nach hasta toid destinationid targetid tonode "
    "tocity tostop toname tolocation destinationname node2 city2",
    "lat, lon": "latlon latlng latlong latitudelongitude",
    "lon, lat": "lonlat lnglat longlat longitudelatitude",
    "x, y": "xy",
}
_ROLES = {word: role for role, words in _SPELLINGS.items() for word in words.split()}
_CONSTRAINTS = {
    "demand": r".*demands?(?:kg|units|qty)?|demand[ae]|bedarf|menge|(?:order|delivery|pickup)?"
    r"(?:qty|quantity|load|weight|volume|pallets)(?:kg|t|lbs?|l|m3)?",
    "time window": r".*timewindow.*|(?:tw|window|deliverywindow)"
    r"(?:s|start|end|open|close|from|to|early|late|[0-9])?|zeitfenster.*|deadline|"
    r"(?:open|clos(?:e|ing)|opening|ready|due|release)(?:s|at|time|date|hours|by)?|"
    r"(?:earliest|latest)(?:time|arrival|start|delivery)?|(?:start|end|from|to)time|"
    r"time(?:from|to|start|end)",
    "service time": r"(?:service|(?:service|stop|dwell|handling|(?:un)?loading|visit)"
    r"(?:times?|duration)|duration|servicezeit)(?:s|secs?|seconds|mins?|minutes|h|hours)?",
    "prize": r"prizes?",
    "capacity": r"(?:vehicle)?capacity(?:kg)?",
}
_LENGTHS = "mm|cm|m|km|ft|feet|mi|miles?|(?:kilo)?met(?:re|er)s?"
_TIMES = "s|secs?|seconds|mins?|minutes|h|hours"
_UNIT = re.compile(rf"(?i){_LENGTHS}|{_TIMES}|[€$£]|eur|usd")
_OTHER_UNIT = re.compile(r"(?i)|-|units?|in|px|° ?[NE]?|dd|(?:decimal )?deg(?:rees)?|wgs ?84")


class Columns(NamedTuple):
    """The positions of the columns that a table of places is read from."""

    axes: list[int]
    named: list[int]  # the labels, and then their aliases
    is_id: bool
    geographic: bool


def role(cell: str) -> str | None:
    """The meaning of a column name, whatever its case, punctuation or unit in brackets."""
    return _ROLES.get(plain(cell))


def constraint(cell: str) -> str | None:
    """The kind of constraint that a column name reads as."""
    name = plain(cell)
    return next((kind for kind, words in _CONSTRAINTS.items() if re.fullmatch(words, name)), None)


def plain(cell: str) -> str:
    bare = re.sub(r"[(\[].*", "", cell[:80].lower())
    return re.sub(r"[\W_]|(?<=[ _])(?:deg|degrees|dd|m|km|mm)\s*$", "", bare)


def names_coordinates(cells: list[str]) -> bool:
    roles = set(map(role, cells[:500]))
    return {"x", "y"} <= roles or {"lat", "lon"} <= roles


def names_pairs(cells: list[str]) -> bool:
    return len(cells) > 2 and {"from", "to"} <= set(map(role, cells[:50]))


def unit_of(cell: str) -> str:
    """The unit that a column name is or ends in, or nothing."""
    last = re.split(r"[\s_(\[]", cell[-80:].strip(" )]"))[-1]
    return last if _UNIT.fullmatch(last) else ""


def are_units(cells: list[str], used: Iterable[int]) -> bool:
    """Whether a row gives the units of the ``used`` columns."""
    bare = [cells[c].strip("()[] ") if c < len(cells) else "" for c in used]
    known = all(_UNIT.fullmatch(cell) or _OTHER_UNIT.fullmatch(cell) for cell in bare)
    return known and bool(set(bare) - {"", "-"})


def choose_columns(
    names: list[str], is_text: Callable[[int], bool], advice: str, wanted: Sequence[str] = ()
) -> Columns:
    """Which columns are coordinates and which are labels, in a file or a data frame.

    :param is_text: Whether the column at a position holds no number.
    :param advice: How the user can say which columns are meant.
    :param wanted: The names of the coordinates in lower case, if the user has said.
    """
    roles = list(map(role, names))
    if wanted:
        axes = [[name.lower() for name in names].index(name) for name in wanted]
        if sorted(str(roles[c]) for c in axes) == ["lat", "lon"]:
            axes.sort(key=lambda c: str(roles[c]))
    elif names_coordinates(names):
        geographic = {"lat", "lon"} <= set(roles)
        used = ["lat", "lon"] if geographic else [a for a in "xyz" if a in roles]
        if (geographic and {"x", "y"} <= set(roles)) or any(roles.count(a) > 1 for a in used):
            raise InputError(
                f"an ambiguous table: several columns could be the coordinates; {advice}"
            )
        axes = [roles.index(axis) for axis in used]
    else:
        numeric = [c for c, r in enumerate(roles) if r not in ("id", "name") and not is_text(c)]
        axes = unconstrained(names, numeric)
        if len(axes) not in (2, 3):
            raise InputError(
                f"the columns {', '.join(names[:12])} are not two or three coordinates; {advice}"
            )
    named = label_columns(names, axes, is_text)
    is_id = bool(named) and roles[named[0]] == "id"
    return Columns(axes, named, is_id, [roles[c] for c in axes] == ["lat", "lon"])


def label_columns(names: list[str], axes: list[int], is_text: Callable[[int], bool]) -> list[int]:
    roles = list(map(role, names))
    named = [roles.index(r) for r in ("id", "name") if r in roles and roles.index(r) not in axes]
    return [0] if not named and 0 not in axes and is_text(0) else named


def unconstrained(names: list[str], columns: list[int]) -> list[int]:
    """``columns`` without the constraints, unless they are needed as axes: height and weight."""
    free = [c for c in columns if not constraint(names[c])]
    return columns if len(free) < 2 and not any(role(names[c]) for c in free) else free


def warn_of_constraints(source: object, unused: Iterable[str], advice: str = "") -> None:
    """Name those of the ``unused`` columns that would have changed the answer."""
    if found := [f"{name!r} ({kind})" for name in unused if (kind := constraint(name))]:
        warnings.warn(
            f"{source}: the solution ignores these columns, which read as constraints "
            f"that this problem does not model: {', '.join(found)}{advice}",
            stacklevel=2,
        )
