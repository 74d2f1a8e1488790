"""A study's folder: one file for each finished run, so that a restart does only what is missing."""

import json
import re
import warnings
from dataclasses import fields
from pathlib import Path
from typing import Any

from deap import base, tools

from ..core.digest import digest
from ..core.errors import CheckpointError, InputError
from ..core.problem import Problem
from ..io.files import storable
from ..io.files.atomic import check_writable, write_text
from ..running.checkpoint import describe
from .budget import Budget
from .runs import Algorithm, Key, Run

FORMAT_VERSION = 1
_LATER = {"maximize": False, "objectives": None, "front": None}  # which older records lack
_PLAIN = [field.name for field in fields(Run) if field.name not in ("solution", "logbook")]


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None
    check_writable(folder / "probe")


class Records:
    """A run's file is named by all that decides its result, so other settings never reuse it."""

    def __init__(
        self,
        folder: Path,
        problems: dict[str, Problem[Any]],
        algorithms: dict[str, Algorithm],
        budget: Budget,
    ) -> None:
        self._folder = folder / "runs"
        make_folder(self._folder)
        self._problems = {name: problem.fingerprint() for name, problem in problems.items()}
        self._algorithms = {name: _identity(algorithm) for name, algorithm in algorithms.items()}
        self._budget = {name: value for name, value in vars(budget).items() if value}

    def continues_first_mmas(self, algorithm: str, keys: list[Key]) -> bool:
        """Whether 0.1.0 recorded any of these runs of ``mmas``. If so, new ones join those."""
        own, self._algorithms[algorithm] = self._algorithms[algorithm], "mmas"
        if any(self._path(key).exists() for key in keys if key[1] == algorithm):
            return True
        self._algorithms[algorithm] = own
        return False

    def read(self, key: Key) -> Run | None:
        """The recorded run, unless there is none, it failed, or its file is damaged."""
        path = self._path(key)
        if not path.exists():
            return None
        try:
            data = json.loads(path.read_bytes())
            if data["format_version"] == FORMAT_VERSION:
                data = _LATER | data
                run = Run(**{name: data[name] for name in _PLAIN}, logbook=tools.Logbook())
                run.solution = storable.decode(data["solution"], None)
                storable.decode_logbook(data["logbook"], None, run.logbook)
                return None if run.error else run
        except (OSError, ValueError, KeyError, TypeError):
            warnings.warn(f"{path} is damaged, so its run is done again", stacklevel=2)
            return None
        raise InputError(
            f"{path} has format version {data['format_version']}, from a newer release"
        )

    def write(self, run: Run) -> None:
        data = {name: getattr(run, name) for name in _PLAIN}
        data |= {"format_version": FORMAT_VERSION, "budget": self._budget}
        data["logbook"] = storable.encode_logbook(run.logbook, None)
        try:
            data["solution"] = storable.encode(run.solution, None)
        except CheckpointError:  # a user's own class; the run's figures still count
            data["solution"] = None
        write_text(self._path((run.problem, run.algorithm, run.seed)), json.dumps(data))

    def _path(self, key: Key) -> Path:
        problem, algorithm, seed = key
        code = digest(key, self._problems[problem], self._algorithms[algorithm], self._budget)
        readable = re.sub(
            r"[^\w.-]", "_", f"{problem[:40]}-{algorithm[:40]}-{seed}", flags=re.ASCII
        )
        return self._folder / f"{readable}-{code[:12]}.json"


def _identity(algorithm: Algorithm) -> Any:
    if algorithm == "mmas":  # the bare name is that of `first_mmas`
        return {"preset": "mmas"}
    if isinstance(algorithm, str | dict):
        return algorithm
    if isinstance(algorithm, base.Toolbox):
        operators = {k: v for k, v in vars(algorithm).items() if k not in ("map", "clone")}
        return {
            alias: _identity(operator)
            for alias, operator in operators.items()
            if callable(operator)
        }
    return describe("function", algorithm)
