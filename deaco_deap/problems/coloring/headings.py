"""The headings that make a table one of clashes."""

import re

from ...io.tables.headers import names_coordinates, numbered_ends, plain, role

_SUFFIX = r"s?(?:id|no|nr|number|name|code)?"
_GROUP = re.compile(
    r"(?:student|pupil|person|people|candidate|participant|attendee|teacher|lecturer|instructor|"
    rf"examiner|speaker|employee|member|player|schüler|lehrer){_SUFFIX}"
)
_VERTEX = re.compile(
    r"(?:exam|course|subject|class|classe|module|paper|lesson|lecture|session|talk|event|meeting|"
    rf"workshop|prüfung|kurs|fach){_SUFFIX}(?:taken|[0-9]+|[ab])?"
)
_CLASH = re.compile(r"conflict|clash|neighbou?r|adjacent|incompatible")


def is_group(cell: str) -> bool:
    """Whether a heading is that of people, who can be in one place at a time."""
    return _GROUP.fullmatch(plain(cell)) is not None


def is_vertex(cell: str) -> bool:
    return _VERTEX.fullmatch(plain(cell)) is not None


def is_clash(cell: str) -> bool:
    return _CLASH.match(plain(cell)) is not None


def names_ends(cells: list[str]) -> bool:
    """Whether the headings are those of an edge's two ends."""
    if {"from", "to"} <= set(map(role, cells[:20])):
        return True
    return len(numbered_ends(cells)[0]) > 2 or any(map(is_clash, cells[1:2]))


def names_enrolment(cells: list[str]) -> bool:
    cells = cells[:50]
    return any(map(is_group, cells)) and any(map(is_vertex, cells)) and not names_coordinates(cells)


def is_header(cells: list[str]) -> bool:
    return names_ends(cells) or names_enrolment(cells)
