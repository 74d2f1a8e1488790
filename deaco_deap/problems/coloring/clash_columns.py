"""Which columns of a table hold the vertices, and what makes them clash."""

import re

from ...io.tables.contents import items_of
from ...io.tables.headers import is_count, is_reference, numbered_ends, plain
from ...io.tables.names import holds_lists
from ...io.tables.roles import Roles
from . import headings


def take_columns(roles: Roles, sure: bool) -> None:
    """:param sure: Whether two columns without known headings are the ends of edges."""
    own = [c for c in roles.free() if c != roles.grid.index and not roles.is_row_number(c)]
    said_ends = roles.listed or roles.chosen("from") or roles.chosen("to")
    if not said_ends and _take_enrolment(roles, own):
        return
    guessed = _take_ends(roles, own)
    _take_count(roles)
    if guessed and not sure:
        _refuse_two_kinds(roles)


def _take_enrolment(roles: Roles, own: list[int]) -> bool:
    grid = roles.grid
    groups = roles.chosen("group")
    if groups is None:
        groups = _one_of_each(roles, [column for column in own if _holds_people(roles, column)])
    vertices = roles.chosen("vertex")
    if vertices is None:
        others = [c for c in own if c not in groups and not headings.is_group(grid.headings[c])]
        named = [column for column in others if headings.is_vertex(grid.headings[column])]
        vertices = _one_of_each(roles, named) or (others if len(others) == 1 else [])
        if not groups and len(own) == 2 and len(named) == 1 and _are_apart(roles, own):
            groups = [column for column in own if column not in named]
        by_row = len(vertices) > 2 or (len(own) == 1 and holds_lists(grid, own[0]))
        if not groups and not by_row:
            return False
        if not roles.chosen("group") and len(vertices) < 3 and headings.names_ends(grid.headings):
            return False
        if len({_stem(grid.headings[column]) for column in vertices}) != 1:
            readings = {roles.quoted(c): roles.flag("vertex", c) for c in (vertices or others)[:6]}
            raise roles.doubt("it is not clear which column holds the vertices", readings)
    roles.take("group", *groups)
    roles.take("vertex", *vertices)
    return bool(vertices)


def _are_apart(roles: Roles, columns: list[int]) -> bool:
    """Whether two columns of text have no name in common, and neither is headed as clashes."""
    grid = roles.grid
    first, second = ({n for cell in grid.cells(c) for n in items_of(cell)} for c in columns)
    worded = all(map(grid.is_text, columns))
    return worded and first.isdisjoint(second) and not headings.names_ends(grid.headings)


def _stem(heading: str) -> str:
    return re.sub("(?:s?(?:id|no|nr|number|name|code)|s)?(?:[0-9]+|[ab])?$", "", plain(heading))


def _one_of_each(roles: Roles, columns: list[int]) -> list[int]:
    """Of a student's id and name, the id tells students apart. Exam 1 and exam 2 both count."""
    titles = roles.grid.headings
    kept: dict[str, int] = {}
    for column in sorted(columns, key=lambda column: plain(titles[column]).endswith("name")):
        number = re.sub(".*[^0-9]", "", plain(titles[column]))
        side = "".join(re.findall("(?i)[ _]([ab])$", titles[column]))
        if kept.setdefault(_stem(titles[column]) + number + side, column) != column:
            roles.judge(column, None)
    return sorted(kept.values())


def _holds_people(roles: Roles, column: int) -> bool:
    """Numbers under "students" count them."""
    heading = roles.grid.headings[column]
    counts = plain(heading).endswith(("s", "people")) and not is_reference(heading)
    counts = counts and all(map(str.isdecimal, roles.grid.sample(column)))
    return headings.is_group(heading) and not counts


def _take_ends(roles: Roles, own: list[int]) -> bool:
    """Returns whether they are only guessed."""
    titles = roles.grid.headings
    if roles.listed:
        if len(roles.listed) != 2:
            raise roles.error("columns= must name the two columns with the ends of the edges")
        first, second = roles.listed_columns()
        roles.take("from", first)
        roles.take("to", second)
        return False
    firsts = roles.candidates("from")
    roles.one("from", firsts if roles.chosen("from") else firsts[:1])
    clashes = [c for c in own[1:] if headings.is_clash(titles[c]) and not _counts(roles, c, own)]
    roles.take("to", *(roles.chosen("to") or roles.candidates("to")[:1] or clashes))
    stem, pair = numbered_ends(titles)
    guessed = not roles.taken("to") and len(stem) < 3
    if not roles.taken("from") and not roles.taken("to") and pair and set(pair) <= set(own):
        roles.take("from", pair[0])
        roles.take("to", pair[1])
    for role in ("from", "to"):
        if not roles.taken(role):
            roles.take(role, *[column for column in own if column in roles.free()][:1])
    if not roles.taken("to"):
        raise roles.error("a table of edges needs two columns")
    (first,), second = roles.taken("from"), roles.taken("to")[0]
    counts = (
        is_count(titles[second]) and roles.grid.is_text(first) and not roles.grid.is_text(second)
    )
    if guessed and counts:
        raise roles.error(f"{roles.quoted(second)} holds counts, so the table has no pairs")
    return guessed and not roles.chosen("from")


def _counts(roles: Roles, column: int, own: list[int]) -> bool:
    """Whether a column is the third beside a pair, as in exam 1, exam 2, conflicts."""
    return column != own[1] and not headings.is_clash(roles.grid.headings[own[1]])


def _take_count(roles: Roles) -> None:
    grid = roles.grid
    found = roles.chosen("count")
    if found is None:
        found = [c for c in roles.free() if is_count(grid.headings[c]) and not grid.is_text(c)]
        found = [column for column in found if not is_reference(grid.headings[column])]
    roles.one("count", found)


def _refuse_two_kinds(roles: Roles) -> None:
    """Two columns without a name in common are more likely who takes what than edges."""
    grid = roles.grid
    first, second = *roles.taken("from"), *roles.taken("to")
    sides = [list(filter(None, grid.cells(column))) for column in (first, second)]
    if not set(sides[0]).isdisjoint(sides[1]) or not (any(grid.headings) or grid.is_text(second)):
        return
    listing = holds_lists(grid, second)
    if listing and not set(sides[0]).isdisjoint(re.split(r"\s*[,;|/]\s*", ",".join(sides[1]))):
        return
    if not listing and any(len(set(side)) == len(side) for side in sides):
        return
    readings = {
        f"the {roles.quoted(b)} of one {roles.quoted(a)} clash": (
            f"{roles.flag('group', a)} {roles.flag('vertex', b)}"
        )
        for a, b in ((first, second), (second, first))
    }
    readings["each row is an edge"] = f"{roles.flag('from', first)} {roles.flag('to', second)}"
    raise roles.doubt("the two columns have no name in common", readings)
