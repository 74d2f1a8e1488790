"""Arguments that name jobs and machines."""

from collections.abc import Iterable
from typing import Any

from ....core.errors import InputError
from ....io.tables.frames import is_pandas

_LISTED = 8


def by_job(what: str, given: Any, jobs: list[Any], plural: str = "values") -> list[Any]:
    """A value for each job, from a list or a dict. It is ``None`` for a job without one."""
    if given is None:
        return [None] * len(jobs)
    if is_pandas(given, "Series") and not given.index.is_unique:
        repeated = given.index[given.index.duplicated()][0]
        raise InputError(f"{what} has the job {repeated!r} more than once")
    if hasattr(given, "keys"):
        known = dict(given)
        for job in known.keys() - set(jobs):
            raise InputError(f"{what} has {job!r}, which is not one of the jobs")
        return [known.get(job) for job in jobs]
    listed = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else []
    if len(listed) != len(jobs):
        raise InputError(f"{what} must be a dict by job, or a list of {len(jobs)} {plural}")
    return listed


def not_in_the_shop(names: list[Any]) -> str:
    """A standing table may name more than this shop has, but so may a misspelt one."""
    more = f" and {len(names) - _LISTED:,} more" * (len(names) > _LISTED)
    listed = ", ".join(map(repr, names[:_LISTED]))
    return f"no operation has {listed}{more}, so what the table says of that is not used"


def by_machine(what: str, given: Any, machines: list[Any]) -> dict[int, Any]:
    """From a dict by name, or one value for all. The keys are the machines' positions."""
    if given is None:
        return {}
    if not hasattr(given, "keys"):
        return dict.fromkeys(range(len(machines)), given)
    position = {machine: at for at, machine in enumerate(machines)}
    found = {}
    for machine, value in dict(given).items():
        if machine not in position:
            raise InputError(f"{what} has {machine!r}, which is not one of the machines")
        if value is not None:
            found[position[machine]] = value
    return found
