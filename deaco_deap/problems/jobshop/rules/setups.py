"""How long a machine takes to set up for a job, after another."""

import warnings
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from ....core.errors import InputError
from ....io.tables.frames import is_frame
from ..timeline import Timeline, is_missing
from .names import by_job, by_machine, not_in_the_shop

FIRST = -1  # in place of the job before a machine's first

Durations = list[list[dict[int, float]]]  # by job, step and the machine's position


class Setups(NamedTuple):
    """Jobs go by their positions, and families by numbers that follow those of the jobs."""

    own: dict[tuple[int, int, int], float]  # by job, step and machine
    changeovers: dict[int, dict[tuple[int, int], float]]  # by machine, then from and to
    families: list[int | None]  # of each job
    kept: frozenset[tuple[int, int]] = frozenset()  # each job and machine whose set-up is the job's

    def changeover(self, machine: int, before: int, job: int) -> float | None:
        """The one that is listed for the two, by their names ahead of their families."""
        listed = self.changeovers.get(machine)
        if not listed:
            return None
        family = None if before == FIRST else self.families[before]
        for a in (before, family):
            for b in (job, self.families[job]):
                if a is not None and b is not None and (a, b) in listed:
                    return listed[a, b]
        return None

    def depend_on_order(self, machine: int) -> bool:
        """Whether one more operation on a machine could shorten the set-up of another job."""
        return machine in self.changeovers or any(self.families)

    def time(self, machine: int, before: int, job: int, step: int) -> float:
        decided = self.decided_by(machine, before, job)
        return self.own.get((job, step, machine), 0) if decided is None else decided

    def decided_by(self, machine: int, before: int, job: int) -> float | None:
        """The time, if the job before decides it, and not the operation."""
        listed = self.changeover(machine, before, job)
        if listed is not None:
            return listed
        family = self.families[job]
        if before != FIRST and family is not None and family == self.families[before]:
            return 0
        return 0 if before == job and (job, machine) in self.kept else None


def setups_of(
    given: Any,
    families: Any,
    own: dict[tuple[int, int, int], float],
    jobs: list[Any],
    machines: list[Any],
    durations: Durations,
    timeline: Timeline,
) -> Setups | None:
    """``None`` if no set-up takes any time.

    :param own: The set-ups of single operations, from a table.
    """
    numbers, of_jobs = _numbered(jobs, families)
    changeovers: dict[int, dict[tuple[int, int], float]] = {}
    singles: dict[int, dict[int | None, float]] = {}
    for machine, entries in by_machine("setups", given, machines).items():
        where = f"on {machines[machine]!r}"
        if not hasattr(entries, "keys") and not isinstance(entries, list | tuple | np.ndarray):
            singles[machine] = {None: timeline.length(f"the set-up {where}", entries)}
            continue
        for key, value in _entries(entries, jobs, numbers, where).items():
            time = timeline.length(f"the set-up {key!r} {where}", value)
            if key in numbers or not (isinstance(key, tuple) and len(key) == 2):
                singles.setdefault(machine, {})[_number(key, numbers, where)] = time
                continue
            before = FIRST if key[0] is None else _number(key[0], numbers, where)
            changeovers.setdefault(machine, {})[before, _number(key[1], numbers, where)] = time
    by_step = _by_step(singles, of_jobs, durations)
    own = {key: time for key, time in (own | by_step).items() if time}
    if not own and not any(time for listed in changeovers.values() for time in listed.values()):
        return None
    return Setups(own, changeovers, of_jobs, frozenset((job, m) for job, _, m in by_step))


def _numbered(jobs: list[Any], families: Any) -> tuple[dict[Any, int], list[int | None]]:
    """The number of each name, and of each job's family. A family hides a job of its name."""
    names = [None if is_missing(name) else name for name in by_job("families", families, jobs)]
    for job, name in zip(jobs, names, strict=True):
        if not isinstance(name, Hashable):
            raise InputError(f"the family of job {job!r} must be one name, not {name!r}")
    distinct = dict.fromkeys(name for name in names if name is not None)
    numbers = {name: len(jobs) + at for at, name in enumerate(distinct)}
    return {job: j for j, job in enumerate(jobs)} | numbers, list(map(numbers.get, names))


def _number(name: Any, numbers: dict[Any, int], where: str) -> int:
    if name not in numbers:
        raise InputError(f"a set-up {where} has {name!r}, which is not one of the jobs or families")
    return numbers[name]


def _entries(given: Any, jobs: list[Any], known: dict[Any, int], where: str) -> dict[Any, Any]:
    """A machine's set-ups as a dict. A matrix has the job before in its rows."""
    if is_frame(given):
        unknown = [name for name in dict.fromkeys([*given.index, *given]) if name not in known]
        used = given.loc[given.index.isin(known), given.columns.isin(known)]
        if unknown and used.size:  # else its labels are faulty, and are refused
            warnings.warn(f"the set-ups {where}: {not_in_the_shop(unknown)}", stacklevel=2)
            given = used
        cells = given.to_numpy(object)
        rows, columns = list(given.index), list(given.columns)
    elif hasattr(given, "keys"):
        return dict(given)
    else:
        cells = np.array(given, object)
        rows = columns = jobs
    if cells.shape != (len(rows), len(columns)):
        raise InputError(
            f"the set-ups {where} must be a number, a dict such as {{(job before, job): time}}, "
            f"or a {len(jobs)} x {len(jobs)} matrix"
        )
    filled = ((at, time) for at, time in np.ndenumerate(cells) if not is_missing(time))
    return {(rows[a], columns[b]): time for (a, b), time in filled}


def _by_step(
    singles: dict[int, dict[int | None, float]], families: list[int | None], durations: Durations
) -> dict[tuple[int, int, int], float]:
    """The set-ups for a job, a family or (under ``None``) all, as those of operations."""
    own = {}
    for job, steps in enumerate(durations if singles else ()):
        for step, times in enumerate(steps):
            for machine in times.keys() & singles.keys():
                listed = singles[machine]
                keys = [key for key in (job, families[job], None) if key in listed]
                if keys and times[machine]:
                    own[job, step, machine] = listed[keys[0]]
    return own
