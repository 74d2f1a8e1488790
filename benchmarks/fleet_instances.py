"""Generated routing problems as VRPLIB files, which PyVRP reads too. None was tuned on."""

from pathlib import Path
from typing import Any

import numpy as np

NAMES = [f"{rule}-{size}" for rule in ("windows", "depots", "fleet") for size in (200, 600)]


def write(name: str, folder: Path) -> Path:
    """Half of the stops are in clusters. Distances are rounded to whole numbers."""
    rule, size = name.split("-")[0], int(name.split("-")[1])
    rng = np.random.default_rng([size, len(rule)])
    depots = 4 if rule == "depots" else 1
    places = rng.uniform(0, 1000, (size, 2))
    centres = places[rng.integers(10, size=size // 2)]
    places[-size // 2 :] = np.clip(centres + rng.normal(0, 40, centres.shape), 0, 1000)
    places[:depots] = rng.uniform(300, 700, (depots, 2))
    demands = np.append(np.zeros(depots), rng.integers(1, 30, size - depots))
    vehicles = size // 4 if rule != "fleet" else size // 10
    head = {"NAME": name, "DIMENSION": size, "VEHICLES": vehicles, "EDGE_WEIGHT_TYPE": "EUC_2D"}
    sections: dict[str, Any] = {"NODE_COORD": places, "DEMAND": demands}
    if rule == "fleet":
        head["TYPE"] = "HFVRP"
        sections["CAPACITY"] = np.resize([100, 200, 400], vehicles)
        sections["VEHICLES_UNIT_DISTANCE_COST"] = np.resize([6, 10, 17], vehicles)
    else:
        head |= {"TYPE": "MDVRPTW" if depots > 1 else "VRPTW", "CAPACITY": 200}
        opens = rng.uniform(800, 3500, size)
        windows = np.column_stack((opens, opens + rng.uniform(200, 700, size)))
        windows[:depots] = 0, 5300
        sections["TIME_WINDOW"] = windows
        sections["SERVICE_TIME"] = 30 * (demands > 0)
    if depots > 1:
        sections["VEHICLES_DEPOT"] = 1 + np.arange(vehicles) * depots // vehicles
    lines = [f"{key}: {value}" for key, value in head.items()]
    for key, values in sections.items():
        rows = np.column_stack((1 + np.arange(len(values)), values)).astype(int)
        lines += [f"{key}_SECTION", *(" ".join(map(str, row)) for row in rows)]
    lines += ["DEPOT_SECTION", *map(str, range(1, depots + 1)), "EOF"]
    (path := folder / f"{name}.vrp").write_text("\n".join(lines) + "\n")
    return path
