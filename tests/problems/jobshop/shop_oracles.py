"""Random shops with rules, and their answers worked out without the package.

Times are whole numbers here, and a machine's calendar is looked at one unit of time after another.
"""

import itertools
import math

import numpy as np

OBJECTIVES = ["makespan", "tardiness", "late jobs", "flow time"]
HORIZON = 400


def random_shop(seed, lengths, objective, machines=3):
    """The arguments of ``from_operations``. Each further rule is there or not, by chance."""
    rng = np.random.default_rng(seed)

    def number(low, high):
        return int(rng.integers(low, high))

    def operation():
        chosen = rng.permutation(machines)[: 1 + (rng.random() < 0.3)]
        return {f"m{m}": number(1, 7) * (rng.random() > 0.05) for m in chosen}

    jobs = {f"j{j}": [operation() for _ in range(length)] for j, length in enumerate(lengths)}
    used = sorted({machine for job in jobs.values() for times in job for machine in times})
    shop = {"jobs": jobs, "objective": objective}
    shop["due"] = {job: number(2, 5 * len(jobs[job]) + 5) for job in list(jobs)[seed % 2 :]}
    shop["weights"] = {job: number(0, 5) for job in jobs}
    shop["release"] = {job: number(0, 6) for job in jobs if rng.random() < 0.4}
    shop["families"] = {job: "ab"[number(0, 2)] for job in jobs if rng.random() < 0.5}
    names = [*jobs, *sorted(set(shop["families"].values()))]
    keys = [*names, *itertools.product([None, *names], names)]
    shop["setups"] = {
        machine: {key: number(0, 6) for key in keys if rng.random() < 0.4}
        for machine in used
        if rng.random() < 0.5
    }
    shop["downtime"] = {
        machine: [(start := number(0, 25), start + number(1, 6)) for _ in range(3)]
        for machine in used
        if rng.random() < 0.4
    }
    shop["hours"] = {
        machine: [(start, start + 12) for start in range(number(0, 4), HORIZON - 12, 15)]
        for machine in used
        if rng.random() < 0.3
    }
    shop["pause"] = [machine for machine in used if rng.random() < 0.5]
    return shop


def scaled(shop, unit):
    """The same shop, with all times multiplied."""

    def times(value):
        if isinstance(value, dict):
            return {key: times(item) for key, item in value.items()}
        return type(value)(map(times, value)) if isinstance(value, list | tuple) else value * unit

    keys = ("jobs", "due", "release", "setups", "downtime", "hours")
    return shop | {key: times(shop[key]) for key in keys}


def works(shop, machine, time):
    hours = shop["hours"].get(machine, [(0, math.inf)])
    down = any(start <= time < end for start, end in shop["downtime"].get(machine, ()))
    return not down and any(start <= time < end for start, end in hours)


def finish(shop, machine, time, length):
    left = length
    while left:
        if works(shop, machine, time):
            left -= 1
        elif machine not in shop["pause"]:
            left = length
        time += 1
    return time


def setup(shop, machine, before, job):
    listed = shop["setups"].get(machine, {})
    family = shop["families"].get
    befores = [None] if before is None else [before, family(before, "none")]
    for key in itertools.product(befores, [job, family(job)]):
        if key in listed:
            return listed[key]
    if before == job or (family(job) and family(job) == family(before)):
        return 0
    return listed.get(job, listed.get(family(job), 0))


def cost(shop, ends):
    late = {job: max(0, ends[job] - due) for job, due in shop["due"].items()}
    amounts = {
        "tardiness": late,
        "late jobs": {job: by > 0 for job, by in late.items()},
        "flow time": {job: end - shop["release"].get(job, 0) for job, end in ends.items()},
    }
    if shop["objective"] == "makespan":
        return max(ends.values())
    return sum(shop["weights"][job] * amount for job, amount in amounts[shop["objective"]].items())


def brute_force(shop):
    """Every order of the operations, on every choice of machines."""
    jobs = shop["jobs"]

    def least(steps, ready, machines):
        found = []
        for job in (job for job in jobs if steps[job] < len(jobs[job])):
            for machine, length in jobs[job][steps[job]].items():
                free, before = machines.get(machine, (0, None))
                free = finish(shop, machine, free, setup(shop, machine, before, job))
                end = finish(shop, machine, max(free, ready[job]), length) if length else ready[job]
                used = {machine: (end, job)} if length else {}
                found.append(
                    least(steps | {job: steps[job] + 1}, ready | {job: end}, machines | used)
                )
        return min(found) if found else cost(shop, ready)

    return least(dict.fromkeys(jobs, 0), {job: shop["release"].get(job, 0) for job in jobs}, {})


def checked_cost(shop, labels):
    """The cost of a schedule. It fails if any rule is broken."""
    lines = {}
    for job, rows in labels.items():
        ready = shop["release"].get(job, 0)
        for times, (machine, start, end) in zip(shop["jobs"][job], rows, strict=True):
            assert start >= ready
            ready = end
            assert end == finish(shop, machine, start, times[machine])
            if times[machine]:
                assert works(shop, machine, start)
                assert machine in shop["pause"] or end == start + times[machine]
                lines.setdefault(machine, []).append((start, end, job))
    for machine, line in lines.items():
        for (_, free, before), (start, _, job) in itertools.pairwise([(0, 0, None), *sorted(line)]):
            assert finish(shop, machine, free, setup(shop, machine, before, job)) <= start
    return cost(shop, {job: rows[-1][2] for job, rows in labels.items()})


def cp_sat(shop, horizon=150):
    """The proven optimum. A circuit orders each machine, and tables give the ends of work."""
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()

    def time():
        return model.new_int_var(0, 2 * horizon, "")

    def end_of(machine, start, length):
        end = time()
        model.add_element(start, [finish(shop, machine, t, length) for t in range(horizon)], end)
        return end

    lines = {}
    ends = {}
    for job, operations in shop["jobs"].items():
        end = shop["release"].get(job, 0)
        for times in operations:
            start = time()
            model.add(start >= end)
            end = time()
            chosen = {machine: model.new_bool_var("") for machine in times}
            model.add_exactly_one(chosen.values())
            for machine, length in times.items():
                model.add(end == end_of(machine, start, length)).only_enforce_if(chosen[machine])
                if length:
                    lines.setdefault(machine, []).append((job, start, end, chosen[machine]))
        ends[job] = end
    for machine, line in lines.items():
        arcs = [(0, 0, model.new_bool_var(""))]
        for b, (job, start, _, chosen) in enumerate(line, 1):
            arcs += [(b, b, ~chosen), (b, 0, model.new_bool_var(""))]
            model.add_implication(chosen, ~arcs[0][2])
            for a, (before, _, free, _) in enumerate([(None, 0, model.new_constant(0), 0), *line]):
                if a != b:
                    arcs.append((a, b, model.new_bool_var("")))
                    length = setup(shop, machine, before, job)
                    ready = end_of(machine, free, length) if length else free
                    model.add(start >= ready).only_enforce_if(arcs[-1][2])
        model.add_circuit(arcs)
    amounts = {job: time() for job in ends}
    for job, amount in amounts.items():
        due = shop["due"].get(job, 2 * horizon)
        if shop["objective"] == "late jobs":
            model.add(ends[job] <= due + 2 * horizon * amount)
        elif shop["objective"] == "tardiness":
            model.add(amount >= ends[job] - due)
        elif shop["objective"] == "flow time":
            model.add(amount >= ends[job] - shop["release"].get(job, 0))
        else:
            model.add(amounts["j0"] >= ends[job])
    weights = {"j0": 1} if shop["objective"] == "makespan" else shop["weights"]
    model.minimize(sum(weight * amounts[job] for job, weight in weights.items()))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    assert solver.solve(model) == cp_model.OPTIMAL
    return round(solver.objective_value)
