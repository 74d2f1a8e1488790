"""Job shop scheduling."""

from typing import Any

import numpy as np

from ..registry import Entry
from . import files, picture, replanning, report, schedules
from . import search as search  # registers itself
from .base import ShopModel
from .flexible import FlexibleShop
from .model import JobShop as JobShop
from .rules import Given


def _describe(shop: ShopModel) -> str:
    if isinstance(shop, FlexibleShop):
        return f"{len(shop.jobs):,} jobs, {len(shop.machines):,} machines"
    return f"{len(shop.machines):,} jobs, {shop._shop.machines:,} machines"


_ENTRY: Entry[Any] = Entry(
    model=JobShop,
    example=lambda: JobShop(*np.random.default_rng(0).integers(1, [[[5]], [[30]]], (2, 5, 4))),
    describe=_describe,
    summarise=schedules.summarise,
    findings=report.findings,
    figures=report.figures,
    read=files.read,
    options=Given._fields,
    suffixes=(".jsp", ".jss", ".fjs"),
    claims=files.claims,
    recognises=files.looks_like_shop,
    writers={".sol": schedules.write_starts},
    tabulate=schedules.tabulate,
    sheets=schedules.sheets,
    replan=replanning.after,
    read_solution=schedules.read_schedule,
    draw=picture.draw,
)
ENTRIES = {"jobshop": _ENTRY}
