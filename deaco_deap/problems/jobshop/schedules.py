"""Schedules as files, written and read back."""

from typing import Any

from ...io.cells import cells_of, number
from ...io.sheets import Table
from ...io.spreadsheets import key_of
from ...io.text import Text
from .flexible import FlexibleShop
from .model import JobShop, Operation


def write_starts(problem: JobShop, solution: Any) -> str:
    """A line for each job. With a choice of machines, each start follows its machine's position."""
    if isinstance(problem, FlexibleShop):
        solution = [[value for pair in job for value in pair] for job in solution]
    return "".join(" ".join(map(str, row)) + "\n" for row in solution)


def tabulate(problem: JobShop, solution: Any) -> Table:
    rows: Any = [
        (*row[:3], *(f"{time:.16g}" if time % 1 == 0 else f"{time:.14g}" for time in row[3:]))
        for row in problem._operations(solution)
    ]
    return Table(list(Operation._fields), rows, ",")


def read_schedule(problem: JobShop, text: Text) -> Any:
    flexible = isinstance(problem, FlexibleShop)
    lines = Text(text.path, text.content.replace(",", " ").replace(";", " ")).lines()
    if lines and lines[0][1][:5] == list(Operation._fields):
        return _read_table(problem, text)
    if not flexible:
        return [text.integers(line, words) for line, words in lines]
    return [
        list(
            zip(
                text.integers(line, words[::2]),
                [number(word, ".") for word in words[1::2]],
                strict=False,
            )
        )
        for line, words in lines
    ]


def _read_table(problem: JobShop, text: Text) -> Any:
    delimiter = next((mark for mark in ";,\t" if mark in text.content.lstrip()[:5]), " ")
    rows = cells_of(text, delimiter)[1:]
    found = {tuple(map(key_of, row.cells[:2])): row for row in rows if len(row.cells) > 4}
    if isinstance(problem, FlexibleShop):
        keys = [
            [(key_of(job), key_of(step)) for step in steps]
            for job, steps in zip(problem.jobs, problem._steps, strict=True)
        ]
    else:
        keys = [
            [(str(j), str(k)) for k in range(len(job))] for j, job in enumerate(problem.machines)
        ]
    if len(rows) != problem.size or found.keys() != {key for job in keys for key in job}:
        raise text.error(None, "there must be one row for each operation of each job")
    if not isinstance(problem, FlexibleShop):
        return [
            [text.integers(found[key].line, found[key].cells[3:4])[0] for key in job]
            for job in keys
        ]
    position = {key_of(name): at for at, name in enumerate(problem.machines)}

    def placed(line: int, cells: list[str], times: dict[int, float]) -> tuple[int, float]:
        if (machine := position.get(key_of(cells[2]), -1)) not in times:
            raise text.error(line, f"this operation cannot run on the machine {cells[2]!r}")
        return machine, number(cells[3].replace(",", "."), ".")

    return [
        [placed(*found[key], times) for key, times in zip(job, operations, strict=True)]
        for job, operations in zip(keys, problem._times, strict=True)
    ]
