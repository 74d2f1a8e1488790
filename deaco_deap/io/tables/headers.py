"""What a table's column names mean."""

import re
from collections.abc import Iterable

from ..values.units import COST_UNITS, LOAD_UNITS, VOLUME, WEIGHT, unit_named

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
# What a heading may speak of that would change the answer.
_CONSTRAINTS = {
    "pickup": r"(?:pickups?|collect(?:ion)?s?|returns?|backhauls?)"
    r"(?:qty|quantity|amount|demand|load|weight|volume|pallets)?(?:kg|t|lbs?|l|m3)?",
    "demand": r".*demands?(?:kg|units|qty)?|demand[ae]|bedarf|menge|(?:order|delivery|pickup)?"
    r"(?:qty|quantity|load|weight|volume|pallets)(?:kg|t|lbs?|l|m3)?",
    "time window": r".*timewindow.*|(?:tw|(?:delivery|morning|afternoon|evening|am|pm)?window)"
    r"(?:s|start|end|open|close|from|to|early|late|[0-9])?|zeitfenster.*|deadline|"
    r"(?:open|clos(?:e|ing)|opening|ready|due|release)(?:s|at|time|date|hours|by|from|until)?|"
    r"(?:earliest|latest)(?:time|arrival|start|delivery)?|(?:start|end|from|to)time|"
    r"time(?:from|to|start|end)|(?:time|delivery)?slot|not(?:before|after)",
    "service time": r"(?:service|(?:service|stop|dwell|handling|(?:un)?loading|visit)"
    r"(?:times?|duration)|duration|servicezeit)(?:in)?"
    r"(?:s|secs?|seconds|mins?|minutes|h|hrs?|hours)?",
    "prize": r"prizes?",
    "capacity": r"(?:vehicle)?capacity(?:kg)?",
    "skill": r"(?:required)?(?:skills?|equipment)(?:required|needed)?|requires|requirements?",
    "choice of vehicle": r"(?:allowed|required)?(?:vehicle|van|truck|driver)s?(?:type|id)?",
    "excluded vehicle": r"(?:excluded?|banned|forbidden|not?(?:allowed)?)(?:vehicle|van|truck)s?|"
    r"(?:vehicle|van|truck)s?(?:excluded|banned|forbidden|notallowed)",
    "priority": r"priority|prio|urgency",
    "set-up": r".*(?:setup|changeover|rüst).*",
    "dependency": r".*(?:predecessor|successor|depend|prerequisite|vorgänger).*|after|before|"
    r"follows|precedes|(?:min|max|time)?lag(?:time)?|transport(?:time)?",
    "second resource": r"(?:operator|worker|tool|fixture|mou?ld)s?(?:id|no|nr|name)?",
    "batch size": r"(?:batch|lot)(?:size|qty|quantity)|losgröße",
}
# Columns that only tell people who or where something is, although they may hold digits.
_REFERENCE = re.compile(
    r".*(?:postcode|postalcode|zip|zipcode|plz|phone|phoneno|phonenumber)|tel|telefon|mobile|fax|"
    r"(?:house|haus|street|building|order|work|workorder|customer|client|account|invoice|item|part|"
    r"product|article|po|job|stop|store|site|student|tracking)(?:id|no|nr|number|nummer|ref|code)|"
    r"id|no|nr|index|code|ref|reference|sku|uuid"
)
_DESCRIPTION = re.compile(
    r".*(?:name|address|addr|adresse|anschrift|street|straße|note|comment|remark|description|"
    r"instruction|contact|email|url|website|bemerkung|beschreibung)s?[0-9]?|"
    r"customer|client|city|town|country|state|county|region|place|location|title|label|info"
)
_OTHER_UNIT = re.compile(
    r"(?i)|-|units?|in|px|° ?[NE]?|dd|(?:decimal )?deg(?:rees)?|wgs ?84|h?h:mm|"
    r"(?:[€$£]|eur|usd) ?/ ?(?:km|mi|miles?)"
)
_COST = re.compile(
    r"dist|length|cost|price|fare|toll|time|duration|travel|weight|value|km|mile|meter|metre|"
    r"minute|hour|second|entfernung|länge|kosten|zeit|dauer|coût|durée|tiempo|^[cdtw]$"
)
_COUNT = re.compile(
    r"student|pupil|people|person|candidate|participant|enrol|count|shared|common|overlap|"
    r"conflict|clash|^n$"
)
_PLACE = re.compile(r"city|town|place|stop|node|point|site|location|station|^ort|stadt")
_NUMBERED_END = re.compile(r"(?i)(.*?)[ _]?([12ab])")  # as exam 1


def role(cell: str) -> str | None:
    """The meaning of a column name, whatever its case, punctuation or unit in brackets."""
    return _ROLES.get(plain(cell))


def constraint(cell: str) -> str | None:
    """The kind of constraint that a column name reads as."""
    for name in (plain(cell), plain(_without_unit(cell))):
        for kind, words in _CONSTRAINTS.items():
            if re.fullmatch(words, name):
                return kind
    return None


def _without_unit(cell: str) -> str:
    """A heading without the unit of a load at its end, as in volume cu ft."""
    words = re.split(r"[ _]+", cell[:80])
    counts = [count for count in (2, 1) if unit_named("".join(words[-count:]), (WEIGHT, VOLUME))]
    return " ".join(words[: -counts[0]]) if counts else cell


def is_reference(cell: str) -> bool:
    """Whether a heading is that of an id, a postcode or a telephone number."""
    return _REFERENCE.fullmatch(plain(cell)) is not None


def is_description(cell: str) -> bool:
    """Whether a heading is that of names, addresses or notes."""
    return _DESCRIPTION.fullmatch(plain(cell)) is not None


def is_cost(cell: str) -> bool:
    last = re.split(r"[\s_(\[]", cell[-80:].strip(" )]"))[-1]
    return bool(unit_named(last, COST_UNITS) or _COST.search(plain(cell))) and not is_count(cell)


def is_count(cell: str) -> bool:
    """Whether a heading is that of how much two things have in common."""
    return _COUNT.search(plain(cell)) is not None


def is_place(cell: str) -> bool:
    return _PLACE.search(plain(cell)) is not None


def numbered_ends(cells: list[str]) -> tuple[str, list[int]]:
    """What two headings share, such as "exam" in exam 1 and exam 2, and where they are."""
    found: dict[str, dict[str, int]] = {}
    for at, cell in enumerate(cells[:20]):
        match = _NUMBERED_END.fullmatch(cell[:100].lower())
        if match:
            found.setdefault(match[1], {})[match[2]] = at
    for stem, sides in found.items():
        for pair in ("12", "ab"):
            if sides.keys() == set(pair):
                return stem, [sides[side] for side in pair]
    return "", []


def plain(cell: str) -> str:
    bare = re.sub(r"[(\[].*", "", cell[:80].lower())
    return re.sub(r"[\W_]|(?<=[ _])(?:deg|degrees|dd|m|km|mm)\s*$", "", bare)


def names_coordinates(cells: list[str]) -> bool:
    roles = set(map(role, cells[:500]))
    return {"x", "y"} <= roles or {"lat", "lon"} <= roles


def names_pairs(cells: list[str]) -> bool:
    return len(cells) > 2 and {"from", "to"} <= set(map(role, cells[:50]))


def are_units(cells: list[str], used: Iterable[int]) -> bool:
    """Whether a row gives the units of the ``used`` columns."""
    bare = [cell.strip("()[] ") for cell in cells]
    units = [
        unit_named(one, (*COST_UNITS, *LOAD_UNITS)) or _OTHER_UNIT.fullmatch(one) for one in bare
    ]
    is_named = any(unit and one != "-" for unit, one in zip(units, bare, strict=True))
    return is_named and all(units[c] or not bare[c] for c in used)
