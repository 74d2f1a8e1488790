"""Saving a run, and resuming it.

A checkpoint is a zip archive of ``state.json`` and the NumPy arrays ``a0.npy``, ``a1.npy`` and so
on. ``storable.py`` says how values are written. Version 2 has these keys:

format, version: "deaco-deap checkpoint" and 2
written_by: the package's version
settings: the problem's fingerprint, and the parameters that must match
described: the parts of a cost function's fingerprint, for a refusal's reason; may be absent
tuned: the settings that the preset chose by itself
start: a hash of the ``initial`` solution; may be absent
seed: each generation's streams derive from it, so no generator's state is needed
population, halloffame, evaluator: see ``stored.py``; the lists are empty until a generation ends
journal: whether the run has one
notes: ``tries_all``, if the run does, and ``width``, the size of an optimizer's first ``ask``
logbook: ``length``, ``chapters``, and ``columns``: each field's ``values`` and any ``rows``

Version 1 has no ``evaluator``, and a team's ``memory`` is bare arrays. One from 0.1.0 has no
``tuned`` either: a setting counts as the preset's if it equals what that release would have chosen.
"""

import contextlib
import functools
import json
import os
import tempfile
import time
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import filelock
import numpy as np
from deap import base
from deap.tools import HallOfFame, Logbook

from .. import __version__
from ..core.checks import Array
from ..core.digest import digest
from ..core.errors import CheckpointError, InputError
from ..core.problem import Problem
from ..evaluation.evaluator import Evaluator
from ..evaluation.journal import Journal
from ..evaluation.record import Record
from ..io.files.atomic import Destination, check_writable
from ..io.files.storable import decode_logbook, encode_logbook
from ..migrations import checkpoints
from ..pheromone import Pheromone
from ..search import Search
from .adaptation import adapts
from .deap_tools import search_in
from .stored import decode_evaluator, decode_team, encode_evaluator, encode_team

FORMAT, VERSION = "deaco-deap checkpoint", 2
INTERVAL = 5.0  # seconds between saves, at least
_SHARE = 0.01  # of the time that periodic saves may take


class Checkpoint:
    """A checkpoint file, and the ``settings`` that a run must have to use it."""

    def __init__(
        self, path: str | os.PathLike[str], settings: dict[str, Any], search: Search[Any] | None
    ) -> None:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"checkpoint must be a path, not {path!r}")
        self.path = Path(path)
        self._settings = json.loads(json.dumps(settings))
        self._next = 0.0
        self._saved = 0
        self.start: str | None = None  # a digest of the warm start that the run began with
        self.resumed = False
        self.journal: Journal | None = None
        self.untold: list[Record] = []  # what an Optimizer was asked for
        self.notes: dict[str, Any] = {}  # how `solve` chose to run
        self._had_journal = False
        self._tuned: list[str] = []  # settings that the preset chose, and a release may change
        self._search = search
        self._described = json.loads(json.dumps(search.objective.described() if search else {}))
        encodes = search is not None and search.objective.encodes
        self._codes = search.objective if search and encodes else None  # of stored solutions
        self._destination = Destination(self.path)
        try:
            check_writable(self.path, allow_locked=True)
        except InputError as error:
            raise CheckpointError(str(error)) from None

    @classmethod
    def of(
        cls,
        path: str | os.PathLike[str],
        toolbox: base.Toolbox,
        aliases: Sequence[str],
        teams: int,
        search: Search[Any] | None = None,
    ) -> "Checkpoint":
        """For a loop: the settings are what the toolbox holds."""
        settings = {"teams": teams}
        for alias in (*aliases, "survey", "restart", *["adapt"] * adapts(toolbox)):
            settings |= describe(alias, getattr(toolbox, alias, None))
        if hasattr(toolbox, "restart") and getattr(toolbox.restart, "keywords", {}).get("most"):
            del settings["teams"]  # restarts change their number
        if search is not None:
            settings["problem"] = search.problem.fingerprint()
        checkpoint = cls(path, settings, search or search_in(toolbox))
        tuned = getattr(toolbox, "tuned", {})
        names = {key: key.rpartition(" ")[2] for key in settings}
        checkpoint._tuned = [k for k, n in names.items() if n in tuned and tuned[n] == settings[k]]
        return checkpoint

    @contextlib.contextmanager
    def in_use(self) -> Iterator[None]:
        """Keep other runs on this machine out, and close the journal afterwards."""
        key = digest(os.path.expanduser("~"), os.path.realpath(self.path))[:32]
        lock = filelock.FileLock(Path(tempfile.gettempdir(), f"deaco-deap-{key}.lock"))
        try:
            lock.acquire(timeout=0)
        except filelock.Timeout:
            raise CheckpointError(f"another run is using the checkpoint {self.path}") from None
        try:
            with contextlib.closing(self):
                yield
        finally:
            lock.release()

    def require(self, name: str, value: str) -> None:
        """A further setting."""
        self._settings[name] = value

    def due(self) -> bool:
        return time.monotonic() >= self._next

    def save(
        self,
        population: Sequence[Pheromone],
        halloffame: HallOfFame | None,
        logbook: Logbook,
        evaluator: Evaluator,
    ) -> None:
        """Unless nothing is new, or the run has yet to catch up with its journal."""
        if len(logbook) > self._saved and not (evaluator.history and evaluator.history.replaying):
            self._write(population, halloffame, logbook, evaluator)

    def stored_notes(self) -> dict[str, Any]:
        """The saved run's notes. :meth:`restore` finds fault with the file, if there is any."""
        try:
            with zipfile.ZipFile(self.path) as archive:
                return dict(json.loads(archive.read("state.json"))["notes"])
        except Exception:
            return {}

    def open_journal(self, logbook: Logbook, evaluator: Evaluator, spent: int) -> None:
        """Give the evaluator the outcomes so far, and record those to come."""
        history = evaluator.history
        if history is None or (history.objective.is_compiled and evaluator.is_serial):
            return

        def start() -> None:
            if not self.path.exists():
                self._write([], None, logbook, evaluator)

        header = {"problem": self._settings.get("problem"), "seed": logbook.seed}
        header["codes"] = history.log.dtype.str
        history.journal = self.journal = Journal(self.path, header, start)
        if not self.resumed:
            return
        if not logbook and self.notes != self.stored_notes():  # an Optimizer has its first `ask`
            self._write([], None, logbook, evaluator)
        entries, self.untold = self.journal.read(history.log)
        history.restore(entries, spent)
        first = entries[0].number if entries else 1  # a journal may have begun after the run
        lost = spent + 1 - first - sum(entry.number <= spent for entry in entries)
        if self._had_journal and lost > 0:
            fault = "incomplete" if self.journal.path.exists() else "missing"
            self.untold = []  # their outcomes may be among the lost
            cause = f"{self.journal.path} is {fault}, so the history lacks {lost:,} earlier calls"
            warnings.warn(cause, stacklevel=2)

    def close(self) -> None:
        if self.journal is not None:
            self.journal.close()

    def _write(
        self,
        population: Sequence[Pheromone],
        halloffame: HallOfFame | None,
        logbook: Logbook,
        evaluator: Evaluator,
    ) -> None:
        started = time.monotonic()
        arrays: dict[str, Array] = {}
        state = {
            "format": FORMAT,
            "version": VERSION,
            "written_by": __version__,
            "settings": self._settings,
            "described": self._described,
            "tuned": self._tuned,
            "notes": self.notes,
            "journal": self.journal is not None,
            "seed": logbook.seed,
            **({"start": self.start} if self.start else {}),
            "population": [encode_team(team, arrays, self._codes) for team in population],
            "halloffame": [encode_team(team, arrays, self._codes) for team in halloffame or ()],
            "logbook": encode_logbook(logbook, arrays),
            "evaluator": encode_evaluator(evaluator, arrays),
        }
        try:
            with self._destination.replacing() as file, zipfile.ZipFile(file, "w") as archive:
                archive.writestr("state.json", json.dumps(state))
                for name, array in arrays.items():
                    with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                        np.lib.format.write_array(member, array, allow_pickle=False)
        except OSError as error:
            raise CheckpointError(f"cannot write {self.path}: {error.strerror}") from None
        finally:
            ended = time.monotonic()
            self._next = ended + max(INTERVAL, (ended - started) / _SHARE) * bool(logbook)
        self._saved = len(logbook)

    def restore(
        self,
        population: list[Pheromone],
        halloffame: HallOfFame | None,
        logbook: Logbook,
        evaluator: Evaluator,
        any_seed: bool,
    ) -> None:
        """Put the saved run in place of the new one, if there is a saved run."""
        if not self.path.exists():
            return
        try:
            with zipfile.ZipFile(self.path) as archive:
                state = json.loads(archive.read("state.json"))
                self._check(state, None if any_seed else logbook.seed)
                arrays = {}
                for name in (name for name in archive.namelist() if name.endswith(".npy")):
                    with archive.open(name) as member:
                        arrays[name[:-4]] = np.lib.format.read_array(member, allow_pickle=False)
            teams, famous = (
                [decode_team(data, arrays, population[0], self._codes) for data in state[part]]
                for part in ("population", "halloffame")
            )
            decode_logbook(state["logbook"], arrays, logbook)
            decode_evaluator(state["evaluator"], arrays, evaluator)
            logbook.seed = int(state["seed"])
            self._saved = logbook[-1]["gen"] if teams else 0
        except CheckpointError:
            raise
        except PermissionError:
            raise self._refusal("it is locked, or you may not read it") from None
        except Exception as error:  # a damaged archive fails in many ways
            raise self._refusal(f"it is damaged, or not a checkpoint ({error})") from None
        population[:] = teams or population  # there are none before the first generation's end
        self.resumed = True
        self._had_journal = bool(state.get("journal"))
        self.start = state.get("start")
        logbook.buffindex = 0
        if halloffame is not None and teams:
            halloffame.clear()
            for team in reversed(famous[: halloffame.maxsize]):  # of equals, the last goes first
                halloffame.insert(team)
            if not famous:
                halloffame.update([team for team in teams if team.fitness.valid])
        self._next = time.monotonic() + INTERVAL * bool(teams)

    def _check(self, state: dict[str, Any], seed: int | None) -> None:
        if state["format"] != FORMAT:
            raise ValueError("another format")
        if state["version"] not in range(1, VERSION + 1):
            raise self._refusal(
                f"it has format version {state['version']}, and this deaco-deap reads up to "
                f"{VERSION}; a newer release wrote it"
            )
        checkpoints.upgrade(state, self._search)
        saved = dict(state["settings"], seed=state["seed"])
        wanted = dict(self._settings)
        wanted["seed"] = state["seed"] if seed is None else seed
        if saved.get("problem") != wanted.get("problem"):
            self._check_problem(state.get("described"))
            self._settings["problem"] = wanted["problem"] = saved["problem"]  # as its journal has
        if ("preset" in saved) != ("preset" in wanted):
            maker = "a preset, and not a toolbox" if "preset" in saved else "a toolbox of yours"
            raise self._refusal(f"it is from other parameters: its run had {maker}")
        for key in self._tuned:
            if key in state["tuned"] or key not in saved:
                saved[key] = wanted[key]
        changes = [
            f"{key} was {saved.get(key, 'not set')}, and is now {wanted.get(key, 'not set')}"
            for key in sorted(saved | wanted, key=lambda key: key != "preset")
            if saved.get(key) != wanted.get(key)
        ]
        if changes:
            raise self._refusal(f"it is from other parameters: {'; '.join(changes[:3])}")

    def _check_problem(self, earlier: dict[str, Any] | None) -> None:
        """Say what differs. A function may have another name or other code, but not both."""
        now = self._described
        if not earlier or not now:
            raise self._refusal("it is from another problem")
        changed = [key for key in earlier | now if earlier.get(key) != now.get(key)]
        functions = [set(one.get("function", {}).items()) for one in (earlier, now)]
        if changed == ["function"] and functions[0] & functions[1]:
            return
        if not changed and functions[0]:  # since it was renamed
            return
        vague = "list of variables"  # which changes with most of the others
        what = min(changed, key=lambda key: key == vague, default="data")
        values = earlier.get(what), now.get(what)
        is_plain = what in ("kind", "size", "name") or isinstance(values[0], bool)
        how = f"was {values[0]}, and is now {values[1]}" if is_plain else "has changed"
        how = "is new" if values[0] is None else "is gone" if values[1] is None else how
        raise self._refusal(f"it is from another problem: the {what} {how}")

    def _refusal(self, reason: str) -> CheckpointError:
        return CheckpointError(f"cannot resume from the checkpoint {self.path}: {reason}")


def describe(alias: str, operator: object) -> dict[str, Any]:
    """An operator's name and bound arguments."""
    bound: dict[Any, object] = {}
    while isinstance(operator, functools.partial):
        bound = {**dict(enumerate(operator.args)), **operator.keywords, **bound}
        operator = operator.func
    name = getattr(operator, "__name__", type(operator).__name__)
    settings = {} if operator is None else {alias: name}
    for key, value in bound.items():
        if isinstance(value, Problem):
            settings["problem"] = value.fingerprint()
        else:
            plain = value is None or isinstance(value, str | int | float)
            settings[f"{alias}'s {key}"] = value if plain else digest(value)[:16]
    return settings
