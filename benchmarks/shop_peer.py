"""CP-SAT, through PyJobShop, on the arguments of ``JobShop.from_operations``."""

import itertools
from typing import Any

from shop_instances import machines_of


def cp_sat(shop: dict[str, Any], seed: int, workers: int, seconds: float) -> float:
    """Its cost, which is infinite if it finds no schedule. Building the model is not timed."""
    import pyjobshop

    model = pyjobshop.Model()
    downtime = shop.get("downtime", {})
    machines = {m: model.add_machine(downtime.get(m)) for m in machines_of(shop["jobs"])}
    queues: dict[int, list[tuple[int, Any]]] = {machine: [] for machine in machines}
    for j, operations in enumerate(shop["jobs"]):
        dated = {"weight": shop["weights"][j], "due_date": shop["due"][j]} if "due" in shop else {}
        job = model.add_job(**dated)
        tasks = [model.add_task(job, allow_breaks=shop.get("pause", False)) for _ in operations]
        for first, second in itertools.pairwise(tasks):
            model.add_end_before_start(first, second)
        for task, times in zip(tasks, operations, strict=True):
            for machine, duration in times.items():
                model.add_mode(task, machines[machine], duration)
                queues[machine].append((j, task))
    for machine, setups in shop.get("setups", {}).items():
        for (a, first), (b, second) in itertools.permutations(queues[machine], 2):
            model.add_setup_time(machines[machine], first, second, setups.get((a, b), 0))
    if "due" in shop:
        model.set_objective(weight_total_tardiness=1)
    result = model.solve(time_limit=seconds, display=False, num_workers=workers, random_seed=seed)
    return result.objective
