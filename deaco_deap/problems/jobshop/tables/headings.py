"""The usual headings of a shop's table, as patterns of their plain form."""

import re

from ....io.headers import names_coordinates, plain

_SUFFIX = r"(?:id|no|nr|num|number|name|code)?"
JOB = rf"(?:job|order|workorder|part|product|auftrag|item|article|lot|batch|serial){_SUFFIX}"
STEP = rf"(?:step|(?:op|operation)?seq(?:uence)?|schritt|pos(?:ition)?){_SUFFIX}"
OPERATION = rf"(?:op|operation|task|stage|process|activity|vorgang|arbeitsgang){_SUFFIX}"
ANY_MACHINE = r"(?:machine|resource|workcent(?:er|re)|(?:work)?station|maschine)"
MACHINE = rf"(?:eligible|allowed|possible)?{ANY_MACHINE}[sn]?{_SUFFIX}"
_UNIT = r"(?:in)?(?:s|secs?|seconds|mins?|minutes|h|hrs?|hours|days)?"
DURATION = rf"(?:duration|(?:process(?:ing)?|run|cycle)?time|minutes|hours|dauer){_UNIT}"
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


def is_header(cells: list[str]) -> bool:
    names = list(map(plain, cells[:100]))
    found = (any(re.fullmatch(words, name) for name in names) for words in (JOB, MACHINE, DURATION))
    return all(found) and not names_coordinates(cells)
