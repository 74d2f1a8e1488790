"""A team and an evaluator, as a checkpoint holds them.

A team has ``matrix``, ``fitness``, ``solution`` (a ``Function``'s as its codes), ``symmetric``,
``team`` (its position), ``stale`` (generations without gain), ``kept`` and ``memory`` (as in a
``Walk``), ``census`` (the candidate edges, their counts, the number of teams, the leader and the
stalled teams) and ``extra`` (the user's attributes, and our operators' ``_notes``). One that keeps
its ants' walk also has ``ants``: their costs, their marks, and whether the costs are maximised.

An evaluator has ``best``; ``memory``, the hash, generation, cost, violation and objectives of each
known solution; ``arrivals``, the outcomes that came late; ``checked``, whether the check for noise
is done; and ``planned``, the budget. ``best``, ``memory`` and ``planned`` may be null. With several
objectives, ``archive`` has the codes of the front so far, and its costs as they are minimised.
"""

import copy
from typing import Any

import numpy as np

from ..core.checks import Array
from ..core.walk import Walk
from ..evaluation.evaluator import Evaluator
from ..evaluation.objective import Objective
from ..evaluation.run_history import Costed
from ..io.files.storable import decode, encode
from ..migrations.teams import reshape
from ..pheromone import OWN_ATTRIBUTES, Pheromone, archive_of
from ..search.candidates import Candidates

_FIELDS = ("solution", "symmetric", "team", "stale", "kept", "memory")


def encode_team(
    team: Pheromone, arrays: dict[str, Array], codes: Objective | None
) -> dict[str, Any]:
    fields = {name: getattr(team, name) for name in _FIELDS}
    if codes is not None and team.solution is not None:
        fields["solution"] = codes.encoded(team.solution)
    extra = {name: value for name, value in vars(team).items() if name not in OWN_ATTRIBUTES}
    fields |= {"matrix": team.matrix, "fitness": team.fitness.values, "extra": extra}
    fields["census"] = team.census and tuple(team.census)
    if team.kept and team.memory is None and (walk := team.walk) is not None:
        # While its trials lose, these ants deposit again.
        fields["ants"] = (list(walk.costs), walk.marks, walk.maximize)
    return {name: encode(value, arrays) for name, value in fields.items()}


def decode_team(
    data: dict[str, Any], arrays: dict[str, Array], blank: Pheromone, codes: Objective | None
) -> Pheromone:
    fields = {name: decode(value, arrays) for name, value in data.items()}
    team = copy.deepcopy(blank)
    vars(team).update(fields["extra"], walk=None)
    for name in _FIELDS:
        setattr(team, name, fields[name])
    if codes is not None and team.solution is not None:
        team.solution = codes.decoded(team.solution)
    team.matrix = fields["matrix"]
    team.census = fields["census"] and Candidates(*fields["census"])
    del team.fitness.values
    if fields["fitness"]:
        team.fitness.values = fields["fitness"]
    if "ants" in fields:
        costs, marks, maximize = fields["ants"]
        team.walk = Walk(team.fitness.values, team.solution, costs, marks, True, None, maximize)
    reshape(team, blank.shape)
    archive = archive_of(team)
    if team.shape != blank.shape and (archive is None or len(team) != len(blank)):
        raise ValueError(f"its matrices have the shape {team.shape}, not {blank.shape}")
    if team.census is not None and not team.census.is_valid(len(team)):
        raise ValueError("its candidate edges are not valid")
    return team


def encode_evaluator(evaluator: Evaluator, arrays: dict[str, Array]) -> dict[str, Any]:
    parts = {
        "best": evaluator.best and list(evaluator.best),
        "memory": evaluator.cache and evaluator.cache.entries(),
        "arrivals": [[walk, *arrival] for walk, arrival in evaluator.arrivals.items()],
        "checked": evaluator.checks.done,
        "planned": evaluator.planned,
    }
    if evaluator.archive is not None:
        parts["archive"] = [np.array(evaluator.archive.codes, np.int64), evaluator.archive.points]
    return {name: encode(part, arrays) for name, part in parts.items()}


def decode_evaluator(
    data: dict[str, Any] | None, arrays: dict[str, Array], evaluator: Evaluator
) -> None:
    parts = {name: decode(part, arrays) for name, part in (data or {}).items()}
    if parts.get("best"):
        evaluator.best = Costed(*parts["best"])
    if parts.get("memory") and evaluator.cache is not None:
        evaluator.cache.restore(parts["memory"])
    if parts.get("archive") and evaluator.archive is not None:
        codes, evaluator.archive.points = parts["archive"]
        evaluator.archive.codes = list(codes)
    evaluator.arrivals = {walk: Costed(*rest) for walk, *rest in parts.get("arrivals", ())}
    evaluator.checks.done = bool(parts.get("checked"))
    evaluator.planned = parts.get("planned")
