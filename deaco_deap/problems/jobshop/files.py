"""Job shops in the layouts of the OR-Library, Taillard and Brandimarte."""

import re
import warnings

import numpy as np

from ...core.errors import InputError
from ...io.files.text import Text
from ...io.source import Source
from ...io.tables.choices import SHOP_ROLES
from .base import ShopModel
from .flexible import FlexibleShop
from .model import JobShop
from .rules import Given
from .tables import NEEDS, read_operations
from .tables.beside import with_tables
from .tables.headings import is_header
from .timeline import Timeline

_NUMERIC = re.compile(r"[+-]?[0-9]")
Job = list[dict[int, int]]


def looks_like_shop(text: Text) -> bool:
    """Whether a line of sizes is followed by rows that fit them, as in no table of cities."""
    head = Text(text.path, text.content[:50_000])
    if re.search(r"(?im)^\s*(nb of jobs|times\s*$)", head.content):
        return True
    rows = [words for _, words in head.lines() if _NUMERIC.match(words[0])][:2]
    if _has_uneven_jobs(text):
        return True
    if (
        len(rows) < 2
        or len(rows[0]) != 2
        or not all(re.fullmatch("[0-9]{1,12}", w) for w in rows[0])
    ):
        return False
    return len(rows[1]) > 2 and len(rows[1]) in (int(rows[0][1]), 2 * int(rows[0][1]))


def _has_uneven_jobs(text: Text) -> bool:
    head = Text(text.path, text.content[:50_000].rpartition("\n")[0])
    sizes, *rows = [words for _, words in head.lines() if _NUMERIC.match(words[0])] or [[]]
    if len(sizes) not in (2, 3) or not all(re.fullmatch("[0-9]{1,9}", w) for w in sizes[:2]):
        return False
    if len(text.content) > 50_000 and all(len(row) == len(sizes) for row in rows):
        return False  # a long table of coordinates
    sizes, *rows = (words for _, words in text.lines() if _NUMERIC.match(words[0]))
    whole = all(re.fullmatch("[0-9]{1,15}", word) for row in rows for word in row)
    if not whole or all(len(row) == len(sizes) for row in rows):
        return False
    numbers = [list(map(int, row)) for row in rows]
    flexible = all(map(_flexible_job, numbers[:-1] or numbers)) and len(rows) <= int(sizes[0])
    paired = (
        len(sizes) == 2
        and len(rows) == int(sizes[0])
        and all(_paired_job(row, int(sizes[1])) for row in numbers)
    )
    return flexible or paired


def _paired_job(row: list[int], machines: int) -> Job | None:
    fits = not len(row) % 2 and min(row) >= 0 and max(row[::2]) <= machines
    return [{m: t} for m, t in zip(row[::2], row[1::2], strict=True)] if fits else None


def _flexible_job(row: list[int]) -> Job | None:
    """A number of operations, and for each a number of choices and so many pairs."""
    job, at = [], 1
    while (
        at < len(row)
        and row[at] > 0
        and min(pairs := row[at + 1 : at + 1 + 2 * row[at]], default=-1) >= 0
    ):
        job.append(dict(zip(pairs[::2], pairs[1::2], strict=False)))
        at += 1 + 2 * row[at]
    return job if at == len(row) and len(job) == row[0] > 0 else None


def _read_uneven(
    source: Source, sizes: list[str], rows: list[tuple[int, list[int]]]
) -> ShopModel | None:
    """A flexible shop, or one whose jobs differ in length. ``None`` for a plain one."""
    text, (count, machines) = source.text, map(int, sizes[:2])
    flexible, paired = (
        [_flexible_job(row) for _, row in rows],
        [_paired_job(row, machines) for _, row in rows],
    )
    even = all(len(row) == 2 * machines for _, row in rows)
    said = source.kind == "flexible" or ".fjs" in source.path.name.lower()
    if said or (rows and all(flexible[:-1] or flexible) and (len(sizes) == 3 or not all(paired))):
        jobs = flexible
    elif even or not all(paired) or len(rows) != count:
        return None
    elif all(flexible) and source.kind is None:
        raise text.error(None, "an ambiguous shop: say kind='jobshop' or kind='flexible' (--kind)")
    else:
        jobs = paired
        if count > 2 and all(len(row) == 2 * machines for _, row in rows[:-1]):
            if not text.content.endswith("\n"):
                return None
            warnings.warn(
                f"{text.path}: only the last job is shorter; is the file whole?", stacklevel=2
            )
    lowest = int(all(min(times) > 0 for job in jobs for times in job or ()))
    for (line, _), job in zip(rows, jobs, strict=True):
        if job is None:
            raise text.error(line, "the counts of operations and of choices do not fit this line")
        if (highest := max(map(max, job))) >= machines + lowest:
            raise text.error(line, f"there is no machine {highest} among {machines}")
    if len(rows) != count:
        raise text.error(
            None, f"{count} jobs need as many rows, not {len(rows)}: is the file truncated?"
        )
    given = Given(**source.options)
    shop = FlexibleShop(jobs, None, "", Timeline.starting(given.start))
    return shop._impose(with_tables(given, shop, source))


def claims(source: Source) -> bool:
    if source.kind not in (None, "jobshop", "flexible") or source.choices.listed:
        return False
    return source.choices.gives(*SHOP_ROLES) or any(map(is_header, source.head(is_header)))


def read(source: Source) -> ShopModel:
    if claims(source) or not source.is_plain:
        grid = source.grid(source.choices.header_test(is_header), "job")
        if grid is None:
            raise InputError(NEEDS)
        return read_operations(grid, source.choices, None, "", Given(**source.options), source)
    text = source.text
    lines = text.lines()
    starts = (
        i
        for i, (_, words) in enumerate(lines)
        if len(words) > 1 and all(map(_NUMERIC.match, words))
    )
    if (first := next(starts, None)) is None:
        raise text.error(None, f"found no line with the numbers of jobs and machines, and {NEEDS}")
    jobs, steps = text.integers(lines[first][0], lines[first][1][:2])
    if jobs < 1 or steps < 1:
        raise text.error(lines[first][0], "the numbers of jobs and machines must be positive")
    titled = any(words[0].lower().rstrip(":") == "times" for _, words in lines)
    rows = [
        (line, text.integers(line, words))
        for line, words in lines[first + 1 :]
        if not (
            len(words) == 1 and re.fullmatch(r"(?i)times:?|machines:?|eof|[+=*-]{3,}", words[0])
        )
    ]
    taillard = titled or (len(rows) > jobs and all(len(row) == steps for _, row in rows))
    if not taillard and (uneven := _read_uneven(source, lines[first][1], rows)):
        return uneven
    count, width = (2 * jobs, steps) if taillard else (jobs, 2 * steps)
    for line, row in rows[:count]:
        if len(row) != width or min(row) < 0:
            raise text.error(line, f"expected {width} numbers, none negative, and found {len(row)}")
    if len(rows) != count:
        line = rows[min(count, len(rows) - 1)][0] if rows else lines[first][0]
        why = "is the file truncated?" if len(rows) < count else "a file holds one instance"
        raise text.error(line, f"{jobs} jobs need {count} rows, but there are {len(rows)}: {why}")
    table = np.array([row for _, row in rows])
    machines, durations = (
        (table[jobs:], table[:jobs]) if taillard else (table[:, ::2], table[:, 1::2])
    )
    lowest = int(machines.min() > 0)  # Taillard counts from 1
    if machines.max() >= steps + lowest:
        line = rows[int(machines.max(axis=1).argmax()) + jobs * taillard][0]
        raise text.error(line, f"there is no machine {machines.max()} among {steps}")
    shop = JobShop(machines, durations)
    if source.options:
        shop._impose(Given(**source.options), source)
    return shop
