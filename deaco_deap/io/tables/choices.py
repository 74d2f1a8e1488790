"""What the user has said about a table's columns, with ``columns=``, --columns or --column."""

import functools
import re
import shlex
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ...core.errors import InputError

UNUSED = "unused"
PLACE_ROLES = ("id", "name", "x", "y", "z", "lat", "lon")
PAIR_ROLES = ("from", "to", "cost")
ORDER_ROLES = (
    "demand",
    "opens",
    "closes",
    "window",
    "service",
    "prize",
    "pickup",
    "skills",
    "allowed",
)
SHOP_ROLES = ("job", "step", "operation", "machine", "duration")
# A shop's too, but they do not make a table one:
JOB_ROLES = ("release", "due", "weight", "family", "setup", "wait after", "quantity", "cycle time")
CLASH_ROLES = ("vertex", "group", "count")
ROLES = (*PLACE_ROLES, *PAIR_ROLES, *ORDER_ROLES, *SHOP_ROLES, *JOB_ROLES, *CLASH_ROLES, UNUSED)

# The words in brackets that settle a doubt, besides units and time zones.
HINTS = {"h:mm", "mm:ss", "hhmm", "h.mm", "dmy", "mdy", "dates", "midnight"}
HINTS |= {"plain", "daytime", "24h", "lists", "names"}

HeaderTest = Callable[[list[str]], bool]

_HINTED = re.compile(r"(?s)(.*\S)\s*\(([^()]+)\)")


@dataclass(frozen=True)
class Choices:
    listed: list[str] = field(default_factory=list)  # the list form, in lower case
    # The headings of each role. A role with none is not to be looked for.
    headings: dict[str, list[str]] = field(default_factory=dict)

    @classmethod
    def of(cls, columns: Any) -> "Choices":
        """Check the argument ``columns``."""
        if columns is None:
            return cls()
        if isinstance(columns, cls):
            return columns
        if isinstance(columns, Mapping):
            return cls([], {_role(role): _headings(given) for role, given in columns.items()})
        listed = [] if isinstance(columns, str) else _headings(columns)
        if not listed or not isinstance(columns, Iterable):
            raise InputError(
                f"columns must be a list of names or a dict of them by role, not {columns!r}"
            )
        return cls([heading.lower() for heading in listed])

    def gives(self, *roles: str) -> bool:
        """Whether the user has named a column for any of these roles."""
        return any(self.headings.get(role) for role in roles)

    def header_test(self, usual: HeaderTest) -> HeaderTest:
        """Whether a row is the header: by the headings that were named, or else as ``usual``."""
        if self.listed:
            return lambda cells: set(self.listed) <= {cell.lower() for cell in cells}
        if not self._spellings:
            return usual
        return lambda cells: usual(cells) or self.fits(cells)

    def fits(self, cells: list[str]) -> bool:
        """Whether a row has one of the headings that were named, if any were."""
        return not self._spellings or any(folded(cell) in self._spellings for cell in cells[:500])

    @functools.cached_property
    def _spellings(self) -> set[str]:
        named = [heading for group in self.headings.values() for heading in group]
        names = {folded(name) for heading in named for name in (heading, unhinted(heading)[0])}
        return {name for name in names if not unhinted(name)[0].isdecimal()}  # a column's number


def folded(name: str) -> str:
    """A name without its case and spacing."""
    return " ".join(name.casefold().split())


def unhinted(heading: str) -> tuple[str, str]:
    """A heading and what follows it in brackets, such as a unit."""
    match = _HINTED.fullmatch(heading)
    return (match[1], match[2].strip().lower()) if match else (heading, "")


def flag(role: str, *headings: str) -> str:
    """How to give columns a role on the command line."""
    pairs = (f"{role}={heading}" for heading in headings)
    return " ".join(f"--column {in_shell(pair)}" for pair in pairs)


def in_shell(text: str) -> str:
    """As one argument. Double quotes suit Windows too, but a shell runs some things in them."""
    if re.fullmatch(r"[\w=.-]+", text):
        return text
    return shlex.quote(text) if re.search(r'[$`"\\!]', text) else f'"{text}"'


def option(role: str, *headings: str) -> str:
    """The same for Python too."""
    given = headings[0] if len(headings) == 1 else list(headings)
    return f"columns={{{role!r}: {given!r}}} ({flag(role, *headings)})"


def _role(name: Any) -> str:
    role = re.sub("[-_]", " ", str(name).strip().lower())
    if role not in ROLES:
        raise InputError(
            f"columns= (--column) takes a role and then a heading, and {name!r} is no role; "
            f"the roles are {', '.join(ROLES)}"
        )
    return role


def _headings(given: Any) -> list[str]:
    if given is None:
        return []
    several = isinstance(given, Iterable) and not isinstance(given, str)
    headings = [str(heading).strip() for heading in (given if several else [given])]
    return [heading for heading in headings if heading]
