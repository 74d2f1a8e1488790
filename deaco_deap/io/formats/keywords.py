"""The keyword-and-section layout that TSPLIB and VRPLIB files share."""

import itertools
import math
import re
import warnings
from typing import NamedTuple

import numpy as np

from ...core.checks import LARGEST, Array
from ...core.errors import InputError
from ..files.text import Text

_KNOWN = (
    "NAME|TYPE|COMMENT|DIMENSION|CAPACITY|EDGE_WEIGHT_TYPE|EDGE_WEIGHT_FORMAT|EDGE_DATA_FORMAT"
    "|NODE_COORD_TYPE|DISPLAY_DATA_TYPE|DISTANCE|VEHICLES|SERVICE_TIME|EOF"
)
_KEYWORD = re.compile(
    rf"^[^\S\n]*(?=[a-z])(?:(\w+_SECTION)\b[^\S\n]*:?|(?:({_KNOWN})\b|(\w+)(?=[^\S\n]*:))(.*))",
    re.IGNORECASE | re.MULTILINE,
)
# A number under a name that lacks its colon, or has spaces in it.
_LOOSE = re.compile(
    r"[^\S\n]*(?:([a-z]\w*)[^\S\n]|([a-z][\w -]{0,60})[:=])[^\S\n]*([-+]?[0-9.]+)\s*", re.IGNORECASE
)
_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?", re.IGNORECASE)
# The names of header values that would change the problem.
CONSTRAINT = re.compile(
    r"^(?:DISTANCE|DEPOT|DEMANDS?|PRIZES?)$|VEHICLE|SALESMEN|FLEET|CAPACIT|SERVICE|TIME_?W|RELEASE_?T"
    r"|RELEASE_?DATES|DUE_|DEADLINE|DURATION|SHIFT|HORIZON|SPEED|MAX_|_MAX|LIMIT|LENGTH|RELOAD"
    r"|BATTERY|ENERGY|BACKHAUL|LINEHAUL|PICKUP|RISK_|FIXED_COST|UNIT_COST|MTSP_"
)
_REMARK = re.compile(r"#.*")
_SIGNS = re.compile(
    r"^[^\S\n]*(?:(?:NODE_COORD|EDGE_WEIGHT|TOUR|DEMAND)_SECTION\b"
    r"|(?:DIMENSION|EDGE_WEIGHT_TYPE)[^\S\n]*[:=]|TYPE[^\S\n]*:[^\S\n]*(?:A?TSP|C?VRP|HCP|SOP))",
    re.IGNORECASE | re.MULTILINE,
)


class Keyword(NamedTuple):
    line: int
    value: str


def has_keywords(text: Text) -> bool:
    return bool(_SIGNS.search(text.content, 0, 100_000))


class KeywordFile:
    """A file's header values and the text of its sections, by upper-case keyword."""

    def __init__(self, text: Text) -> None:
        self.text, self.error = text, text.error
        self.header: dict[str, Keyword] = {}
        self.sections: dict[str, Keyword] = {}
        content, line, position = text.content, 1, 0
        matches = list(_KEYWORD.finditer(content))
        self._read_loose(content[: matches[0].start() if matches else 0], 1)
        for match, following in zip(matches, [*matches[1:], None], strict=False):
            line, position = line + content.count("\n", position, match.start()), match.start()
            key = (match[1] or match[2] or match[3]).upper()
            body = content[match.end() : following.start() if following else None]
            if key == "EOF":
                break
            if match[1]:
                if key in self.sections:
                    raise self.error(line, f"a second {key}")
                self.sections[key] = Keyword(line, _REMARK.sub("", body) if "#" in body else body)
                continue
            value = match[4].strip().lstrip(":=").strip()
            if not value and _NUMBER.fullmatch(body.strip()):  # it is on the next line
                value = body.strip()
            self._add(key, Keyword(line, value), known=bool(match[2]))
            self._read_loose(body, line)

    def _add(self, key: str, entry: Keyword, known: bool = False) -> None:
        decisive = (known and key not in ("COMMENT", "NAME")) or CONSTRAINT.search(key)
        if self.header.setdefault(key, entry).value != entry.value and decisive:
            raise self.error(entry.line, f"{key} is given twice, with different values")

    def _read_loose(self, between: str, first: int) -> None:
        """Take the values from the lines between keywords, so that no limit goes unnoticed."""
        for line, content in enumerate(between.split("\n"), first):
            match = _LOOSE.fullmatch(content)
            if match:
                words = re.split(r"[ -]+", (match[1] or match[2]).strip())
                self._add("_".join(words).upper(), Keyword(line, match[3]))

    def warn(self, key: str, message: str) -> None:
        warnings.warn(str(self.error(self.line(key), message)), stacklevel=2)

    def is_set(self, key: str) -> bool:
        """Whether the header has a value other than 0, which many files write for none."""
        return any(word.strip("0.") for word in self._numeric_words(key) or [self.word(key)])

    def is_number(self, key: str) -> bool:
        return bool(self._numeric_words(key))

    def number(self, key: str) -> float | None:
        """A header's value, which must be one number from 0 up, or ``None`` if there is none."""
        if not self.word(key):
            return None
        words = self._numeric_words(key)
        if len(words) != 1 or not 0 <= float(words[0]) < math.inf:
            raise self.error(self.line(key), f"{key} cannot be {self.value(key)[:40]!r}")
        return float(words[0])

    def _numeric_words(self, key: str) -> list[str]:
        """The numbers with which a header value begins. A remark may follow them."""
        return list(itertools.takewhile(_NUMBER.fullmatch, self.value(key).split()))

    def word(self, key: str) -> str:
        """The first word of a header value, in upper case; empty if there is none."""
        return next(iter(self.value(key).upper().split()), "")

    def value(self, key: str) -> str:
        return self.header[key].value if key in self.header else ""

    def line(self, key: str) -> int | None:
        entry = self.header.get(key) or self.sections.get(key)
        return entry.line if entry else None

    def dimension(self, most: int) -> int:
        if "DIMENSION" not in self.header:
            raise self.error(None, "DIMENSION is missing")
        word, line = self.word("DIMENSION"), self.line("DIMENSION")
        if not re.fullmatch(r"\+?[0-9]{1,30}(\.0*)?", word) or float(word) < 1:
            raise self.error(line, f"DIMENSION must be a positive whole number, not {word[:40]!r}")
        if float(word) > most:
            raise self.error(line, f"DIMENSION {word} is above the limit of {most:,}")
        return int(float(word))

    def section(self, key: str) -> Keyword:
        if key not in self.sections:
            raise self.error(self.text.content.count("\n"), f"no {key}: is the file truncated?")
        return self.sections[key]

    def numbers(self, key: str, infinite: bool = False) -> Array:
        """A section's numbers, however they are wrapped."""
        body, parts, start = self.section(key).value, [], 0
        try:
            while start < len(body):  # in pieces, as a list of words is many times the text
                end = body.find("\n", start + 2**20) + 1 or len(body)
                parts.append(np.array(body[start:end].split(), np.float64))
                start = end
            values = np.concatenate(parts) if parts else np.empty(0)
            fine = (np.abs(values) <= LARGEST) | (infinite & (values == np.inf))
            if fine.all() and "_" not in body:
                return values
        except ValueError:
            pass
        raise self._bad_line(key, None, infinite)

    def rows(
        self, key: str, size: int, width: int, count: str = "DIMENSION"
    ) -> tuple[Array, Array]:
        """A section with one line for each node: the ids, rising, and ``width`` values for each."""
        first, body = self.section(key)
        try:
            table = (
                np.loadtxt(body.split("\n"), ndmin=2) if body.strip() else np.empty((0, width + 1))
            )
        except ValueError:
            raise self._bad_line(key, width) from None
        if table.shape[1] != width + 1 or not (np.abs(table) <= LARGEST).all():
            raise self._bad_line(key, width)
        if len(table) != size:
            line = self.line_of_row(key, min(size, len(table) - 1)) if len(table) else first
            what = "nodes" if count == "DIMENSION" else "rows"
            more = "more" if len(table) > size else "fewer (is the file truncated?)"
            raise self.error(line, f"{count} is {size}, but {key} has {len(table)} {what}, {more}")
        if not (fine := (table[:, 0] % 1 == 0) & (np.abs(table[:, 0]) < 2**53)).all():
            row = int(np.argmin(fine))
            raise self.error(self.line_of_row(key, row), f"{table[row, 0]:g} is not a node id")
        order = np.argsort(table[:, 0], kind="stable")
        ids = table[order, 0].astype(np.int64)
        if (again := np.flatnonzero(ids[1:] == ids[:-1])).size:
            line = self.line_of_row(key, order[again[0] + 1])
            raise self.error(line, f"the id {ids[again[0]]} is repeated")
        return ids, table[order, 1:]

    def line_of_row(self, key: str, row: int) -> int:
        first, body = self.sections[key]
        return [n for n, line in enumerate(body.split("\n"), first) if line.strip()][row]

    def line_of_number(self, key: str, position: int) -> int:
        """The line with a section's number at ``position``, or else its last line with any."""
        first, body = self.sections[key]
        found = first
        for n, line in enumerate(body.split("\n"), first):
            if position >= 0 and (count := len(line.split())):
                found, position = n, position - count
        return found

    def _bad_line(self, key: str, width: int | None, infinite: bool = False) -> InputError:
        first, body = self.sections[key]
        for n, line in enumerate(body.split("\n"), first):
            words = line.split()
            for word in words:
                try:
                    value = float(word) if word.isascii() and "_" not in word else math.nan
                except ValueError:
                    value = math.nan
                if not (abs(value) <= LARGEST or (infinite and value == math.inf)):
                    return self.error(n, f"{word[:40]!r} in {key} is not a finite number")
            if words and width is not None and len(words) != width + 1:
                short = ": a value is missing, or the file is truncated" * (len(words) <= width)
                expected = f"an id and {width} numbers in {key}, found {len(words) - 1}"
                return self.error(n, f"expected {expected}{short}")
        return self.error(first, f"{key} is not a table of numbers")
