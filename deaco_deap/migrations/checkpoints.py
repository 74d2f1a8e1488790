"""Checkpoints of version 1."""

from typing import Any

from ..search import Search

_COMMON = {"scouts": 0, "alpha": 2.0, "beta": 0.0, "rho": 0.05, "f": 0.25, "cr": 0.9}


def upgrade(content: dict[str, Any], search: Search[Any] | None) -> None:
    """Bring the content of ``state.json`` up to date. ``teams`` does that for the teams."""
    content.setdefault("evaluator", None)
    if "tuned" in content:
        return
    # 0.1.0 did not say what its preset had chosen. Any other value was the user's.
    preset = {} if search is None else _first_preset(search)
    content["tuned"] = [
        key
        for key, value in content["settings"].items()
        if preset.get(key.rpartition(" ")[2], ...) == value
    ]


def _first_preset(search: Search[Any]) -> dict[str, float]:
    """What ``make_toolbox`` chose in 0.1.0."""
    kinds = {cls.__name__ for cls in type(search.problem).__mro__}
    size = search.trail().shape[0]
    if "TSP" in kinds:
        seconds_a_team = 0.01 + 0.12 * (size / 3000) ** 1.3 + (size / 25_000) ** 3
        teams = min(2.5 * (20 / seconds_a_team) ** 0.75, max(12, size // 8), 50)
        ants = max(30, min(size // 10, int(10 * size**0.5)))
        scouts = max(5, size // 500, (size - 20_000) // 150)
        return _COMMON | {
            "teams": max(4, int(teams)),
            "ants": ants,
            "scouts": scouts,
            "patience": 15,
        }
    if "CVRP" in kinds:
        teams = int(min(30, max(4, 250 / size**0.6)))
        scouts = min(10 * size, 3000)
        return _COMMON | {"teams": teams, "ants": 20, "scouts": scouts, "patience": 10}
    if "JobShop" in kinds:
        teams = int(min(30, max(4, 2500 / size)))
        return _COMMON | {"teams": teams, "ants": 1, "patience": 15, "cr": 0.5}
    if "GraphColoring" in kinds:
        return _COMMON | {"teams": 4, "ants": 1, "patience": 40, "alpha": 8.0, "cr": 1.0}
    ants_and_sight = {"teams": 8, "ants": 3, "alpha": 1.0, "beta": 2.0}
    return _COMMON | ants_and_sight | {"patience": 20, "rho": 0.5, "f": 0.5, "cr": 0.7}
