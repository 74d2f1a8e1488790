"""The usual headings of a shop's table, as patterns of their plain form."""

import re

from ....io.tables.headers import names_coordinates, plain
from ....io.tables.places_or_costs import is_header as heads_places

_SUFFIX = r"(?:id|no|nr|num|number|name|code)?"
JOB = rf"(?:job|order|workorder|part|product|auftrag|item|article|lot|batch|serial){_SUFFIX}"
STEP = rf"(?:step|(?:op|operation)?seq(?:uence)?|schritt|pos(?:ition)?){_SUFFIX}"
OPERATION = rf"(?:op|operation|task|stage|process|activity|vorgang|arbeitsgang){_SUFFIX}"
ANY_MACHINE = r"(?:machine|resource|workcent(?:er|re)|(?:work)?station|maschine)"
MACHINE = rf"(?:eligible|allowed|possible)?{ANY_MACHINE}[sn]?{_SUFFIX}"
_OR_MACHINE = rf"(?:equipment|asset|line|device|anlage|arbeitsplatz){_SUFFIX}"  # if none is
_SURE = rf"(?:job|workorder|workcent(?:er|re)|step|operation){_SUFFIX}"
_UNIT = r"(?:in)?(?:s|secs?|seconds|mins?|minutes|h|hrs?|hours|days)?"
CYCLE = rf"(?:(?:cycle|unit|piece)time|timeper(?:piece|unit|part)|(?:takt|stück)zeit){_UNIT}"
DURATION = rf"(?:duration|(?:process(?:ing)?|run)?time|minutes|hours|dauer){_UNIT}|{CYCLE}"
QUANTITY = r"(?:order|job)?(?:quantity|qty)|pieces|pcs|units|(?:lot|batch)size|menge|stück(?:zahl)?"
WAIT = rf"(?:wait(?:ing)?after|(?:cool|dry|cur)(?:ing|e)?(?:down)?time|cooling|liegezeit){_UNIT}"
RELEASE = (
    r"(?:release|ready|earliest(?:start)?)(?:time|date)?(?:s|mins?|minutes|h|hrs?|hours|days)?"
)
DUE = (
    rf"(?:(?:job|order)?due|deadline|(?:need|needed|required|promised?)(?:by|date)|deliverydate|"
    rf"liefertermin|termin|fällig)(?:date|time|datetime|by|at|on|day)?{_UNIT}"
)
WEIGHT = r"(?:job|order|priority|tardiness|lateness)?weight|importance"
SETUP = rf"(?:setup|changeover|rüst)(?:time|duration|zeit)?{_UNIT}"
FAMILY = r"(?:setup|product|part|job)?family|(?:setup|changeover)(?:group|class|type)"


def machines_in(cells: list[str]) -> str:
    """The pattern of the machines' heading among these."""
    return MACHINE if has_heading(cells, MACHINE) else _OR_MACHINE


def has_heading(cells: list[str], pattern: str) -> bool:
    return any(re.fullmatch(pattern, plain(cell)) for cell in cells[:100])


def is_header(cells: list[str]) -> bool:
    """One of the three may be under a heading that we do not know, and is then asked for."""
    count = sum(has_heading(cells, words) for words in (JOB, MACHINE, DURATION))
    if count == 2 and len(cells) > 2:
        is_sure = has_heading(cells, _SURE) or (
            has_heading(cells, JOB) and has_heading(cells, "machine")
        )
        return is_sure and not heads_places(cells)
    return count == 3 and not names_coordinates(cells)
