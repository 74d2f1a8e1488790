"""How the time to read each kind of table grows with its size."""

import json
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
from common import main, verdict

import deaco_deap as deaco
from deaco_deap.io.formats.spreadsheets import to_csv, to_xlsx


def content(kind: str, values: int) -> str | bytes:
    rng, size = np.random.default_rng(0), int(values**0.5)
    places, costs = (rng.random((values // 2, 2)) * 80).round(5).tolist(), rng.random((size, size))
    if kind == "workbook":
        return to_xlsx([["x", "y"], *places], ",")
    if kind == "degrees":
        return to_csv([["lat", "lon"], *([f"{a:f}° N", f"{b:f}° E"] for a, b in places)])
    if kind == "one column":
        return to_csv([["lat, lon"], *([f"{a}, {b}"] for a, b in places)])
    if kind == "GeoJSON":
        points = [{"geometry": {"type": "Point", "coordinates": place}} for place in places]
        return json.dumps({"type": "FeatureCollection", "features": points})
    if kind == "pairs":
        return to_csv([["from", "to", "km"], *([*p, costs[p]] for p in np.ndindex(size, size))])
    if kind == "triangle":
        return to_csv(row[:i] for i, row in enumerate(costs.tolist()))
    return json.dumps({"durations": costs.tolist()})


def seconds(kind: str, values: int) -> float:
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        data, times = content(kind, values), []
        (path := Path(folder, "table")).write_bytes(
            data.encode() if isinstance(data, str) else data
        )
        for _ in range(2):
            started = time.perf_counter()
            deaco.load(path)
            times.append(time.perf_counter() - started)
    return min(times)


def growth() -> None:
    """200,000 values against 20,000"""
    for kind in ("workbook", "degrees", "one column", "GeoJSON", "pairs", "triangle", "OSRM"):
        small, large = seconds(kind, 20_000), seconds(kind, 200_000)
        verdict(f"{kind}: {large:.2f} s, {large / small:.1f}-fold", large <= 15 * small)


if __name__ == "__main__":
    main(__doc__, growth)
