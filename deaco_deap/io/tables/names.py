"""Names in a table's cells: several in one cell, and those that look alike."""

import itertools
import re
import unicodedata
from collections.abc import Iterable

from .choices import folded
from .grid import Grid
from .roles import Roles

_BETWEEN = re.compile(r"\s*(?:[,;|\n]|\bor\b|\boder\b)\s*")
_WITH_SLASH = re.compile(r"\s*(?:[,;|\n/]|\bor\b|\boder\b)\s*")
_DITTO = ('"', "''", "〃", "„", "”", "ditto", "dto.")
_SUFFIX = re.compile(r"(.*[^\d])\d+|(.*[ _-])[A-Z]")  # Mill 1, or Line A


def normal_names(grid: Grid, column: int, blanks: bool = True) -> list[str]:
    """A column's names in one spelling: an accent may be part of its letter, or follow it.

    :param blanks: Whether - and n/a are no names.
    """
    names = grid.names(column, blanks)
    return [name if name.isascii() else unicodedata.normalize("NFC", name) for name in names]


def filled_names(grid: Grid, column: int, what: str, blanks: bool = True) -> list[str]:
    names = normal_names(grid, column, blanks)
    if "" in names:
        raise grid.empty(names.index(""), column, what)
    return names


def carried_down(grid: Grid, column: int) -> list[str]:
    """Names that stand only in the first of their rows, in all of them.

    Where a name is repeated from row to row, an empty cell is a gap, and stays.
    """
    names = ["" if name in _DITTO else name for name in normal_names(grid, column)]
    if any(name and name == below for name, below in itertools.pairwise(names)):
        return names
    for row in range(1, len(names)):
        names[row] = names[row] or names[row - 1]
    return names


def holds_lists(grid: Grid, column: int) -> bool:
    return any(map(_BETWEEN.search, grid.sample(column)))


def warn_of_lookalikes(grid: Grid, names: Iterable[str], plural: str) -> None:
    seen: dict[str, str] = {}
    pairs = []
    for name in names:
        plain = unicodedata.normalize("NFKC", name).casefold().rstrip(".,;")
        first = seen.setdefault("".join(plain.split()), name)
        if first != name:
            pairs.append(f"{first!r} and {name!r}")
    if pairs:
        others = f"; so are {', '.join(pairs[1:5])}" * (len(pairs) > 1) + ", ..." * (len(pairs) > 5)
        grid.warn(f"{pairs[0]} are read as two different {plural}{others}")


def name_lists(
    roles: Roles, role: str, column: int, known: Iterable[str] = (), likely: bool | None = False
) -> list[list[str]]:
    """The names in each cell of a column, which may hold several.

    :param known: Names from other columns.
    :param likely: Whether the rest of the table suggests lists. ``None`` if it suggests single
        names, so that only a part which stands alone elsewhere shows a list.
    """
    cells = normal_names(roles.grid, column)
    hint = roles.hint(column)
    if hint != "names":
        cells = _with_commas(cells, {*cells, *known}, hint == "lists")
    marked = {} if hint == "names" else dict.fromkeys(filter(_may_be_list, dict.fromkeys(cells)))
    if not marked:
        return [[cell] if cell else [] for cell in cells]
    alone = set(map(folded, {*cells, *known} - marked.keys()))
    # A slash is often part of a name, so it needs more evidence than a comma.
    slashed = any(_shows_list(_split(c, _WITH_SLASH, alone), alone, c) for c in marked if "/" in c)
    between = _WITH_SLASH if slashed or hint == "lists" else _BETWEEN
    lists = {cell: _split(cell, between, alone) for cell in marked}
    several = [names for names in lists.values() if len(names) > 1]
    sure = hint == "lists" or any(_shows_list(names, alone, cell) for cell, names in lists.items())
    # Mill 1/2 may be a mill of its own, unless both of the others are known.
    guessed = [c for c, names in lists.items() if any(_is_guess(n, c, alone) for n in names)]
    guessed = [cell for cell in guessed if "/" in cell and hint != "lists"]
    if not sure and (likely is None or not marked.keys().isdisjoint(known)):
        return [[cell] if cell else [] for cell in cells]
    if guessed or (several and not sure and not (likely and all(map(_are_alike_in_case, several)))):
        cell = next(cell for cell in guessed or lists if len(lists[cell]) > 1)
        readings = {
            "several": roles.flag(role, column, hint="lists"),
            "one": roles.flag(role, column, hint="names"),
        }
        raise roles.doubt(f"{cell!r} could be several names or one", readings, cells.index(cell))
    whole = next((cell for cell, names in lists.items() if "/" in "".join(names)), None)
    if whole is not None and likely:
        roles.grid.warn(
            f"the slash in {whole!r} is read as part of a name; if it parts two, say "
            f"{roles.flag(role, column, hint='lists')}, and else (names)"
        )
    if several:
        roles.note(role, "lists")
    return [lists.get(cell, [cell] if cell else []) for cell in cells]


def _with_commas(cells: list[str], alone: set[str], lists: bool) -> list[str]:
    """Spaces part names only in "M1 M2", or where each word stands alone elsewhere."""
    lists = lists and not any(map(_WITH_SLASH.search, cells))
    parted = {}
    for cell in dict.fromkeys(cells):
        words = cell.split()
        if len(words) > 1 and not _WITH_SLASH.search(cell):
            numbered = _shows_list(words, set(), cell) and not cell[0].isdigit()
            if lists or numbered or (alone.issuperset(words) and any(map(str.isdigit, cell))):
                parted[cell] = ", ".join(words)
    return [parted.get(cell, cell) for cell in cells]


def _may_be_list(cell: str) -> bool:
    return _WITH_SLASH.search(cell) is not None or cell.startswith(("['", '["'))


def _split(cell: str, between: re.Pattern[str], alone: set[str]) -> list[str]:
    """A data frame's cell may be a Python list. "Mill 1, 2" has Mill 2, unless 2 stands alone."""
    bare = cell[1:-1] if cell[0] + cell[-1] in ("[]", "()", "{}") else cell
    names = list(filter(None, (name.strip(" '\"") for name in between.split(bare))))
    for at in range(1, len(names)):
        stem = _SUFFIX.fullmatch(names[at - 1])
        is_short = stem and re.fullmatch(r"\d+" if stem[1] else "[A-Z]", names[at])
        if stem and is_short and folded(names[at]) not in alone:
            names[at] = (stem[1] or stem[2]) + names[at]
    return list(dict.fromkeys(names))


def _is_guess(name: str, cell: str, alone: set[str]) -> bool:
    return name not in cell and folded(name) not in alone


def _shows_list(names: list[str], alone: set[str], cell: str) -> bool:
    """Whether a part stands alone elsewhere, or all differ only by a number, as M1 and M2 do."""
    stems = {re.sub(r"[0-9]+", "0", name) for name in names}
    numbered = len(stems) == 1 and "0" in stems.pop() and all(name in cell for name in names)
    return len(names) > 1 and (numbered or not alone.isdisjoint(map(folded, names)))


def _are_alike_in_case(names: list[str]) -> bool:
    """As "Saw, Laser" is, but not "Saw, large"."""
    return len({name[0].islower() for name in names}) == 1
