"""VRPLIB's sections that list nodes for each vehicle: its clients, and where it reloads."""

import dataclasses
import itertools
from typing import Any

import numpy as np

from ....core.checks import Array
from ....io.formats.keywords import KeywordFile
from ..vehicles import Vehicle

ALLOWED, RELOAD_DEPOTS = "VEHICLES_ALLOWED_CLIENTS_SECTION", "VEHICLES_RELOAD_DEPOT_SECTION"


def with_lists(
    file: KeywordFile, fleet: list[Vehicle], nodes: list[int], is_depot: Array
) -> tuple[list[Vehicle], list[list[int]] | None]:
    """The fleet, split where the lists differ, and each node's allowed entries of it."""
    if not file.sections.keys() & {ALLOWED, RELOAD_DEPOTS}:
        return fleet, None
    if any(vehicle.count is None for vehicle in fleet):
        raise file.error(file.line(ALLOWED), f"{ALLOWED} needs VEHICLES")
    each = [vehicle for vehicle in fleet for _ in range(vehicle.count or 0)]
    if RELOAD_DEPOTS in file.sections:
        lists = _lists(file, RELOAD_DEPOTS, len(each), nodes)
        each = [_reloading(file, *pair) for pair in zip(each, lists, strict=True)]
    clients = [frozenset(range(len(nodes)))] * len(each)
    if ALLOWED in file.sections:
        clients = _lists(file, ALLOWED, len(each), nodes)
    groups = [
        (key, len(list(same))) for key, same in itertools.groupby(zip(each, clients, strict=True))
    ]
    split = [dataclasses.replace(vehicle, count=count) for (vehicle, _), count in groups]
    split += [vehicle for vehicle in fleet if not vehicle.count]
    if ALLOWED not in file.sections:
        return split, None
    allowed: list[list[int]] = [[] for _ in nodes]
    for entry, ((_, own), _) in enumerate(groups):
        for node in own:
            allowed[node].append(entry)
    for node in np.flatnonzero(~is_depot).tolist():
        if not allowed[node]:
            raise file.error(file.line(ALLOWED), f"no vehicle may serve the node {nodes[node]}")
    return split, allowed


def _reloading(file: KeywordFile, vehicle: Vehicle, depots: frozenset[int]) -> Vehicle:
    if depots - {vehicle.depot}:
        raise file.error(file.line(RELOAD_DEPOTS), "a vehicle can reload only at its own depot")
    return vehicle if depots else dataclasses.replace(vehicle, reloads=False)


def _lists(file: KeywordFile, key: str, count: int, nodes: list[int]) -> list[frozenset[int]]:
    """Each vehicle's nodes, as positions."""
    first, body = file.section(key)
    position = {node: at for at, node in enumerate(nodes)}
    found: dict[Any, frozenset[int]] = {}
    for line, words in enumerate(map(str.split, body.split("\n")), first):
        if not words:
            continue
        vehicle, *listed = file.text.integers(line, words)
        if vehicle in found:
            raise file.error(line, f"the vehicle {vehicle} is repeated")
        for node in set(listed) - position.keys():
            raise file.error(line, f"{node} is not a node's id")
        found[vehicle] = frozenset(map(position.__getitem__, listed))
    if len(found) != count:
        raise file.error(first, f"VEHICLES is {count}, but {key} has {len(found)} rows")
    return [found[vehicle] for vehicle in sorted(found)]
