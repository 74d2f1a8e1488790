"""A job shop as the kernels see it. Operations are numbered job by job."""

from typing import Any, NamedTuple

import numpy as np

from ...core.checks import Array

BEFORE, AFTER = 0, 1
INDEX = np.uint32  # of an operation. Unsigned, as numba tests a signed index for being negative
OPTION = np.dtype([(name, "i8") for name in ("operation", "machine", "slot", "time")])


class Shop(NamedTuple):
    """Arrays by operation. Those that are indexed by a neighbour end with a null operation.

    An option is an operation on one of its machines, and a row of the pheromone. ``time``,
    ``machine`` and ``slot`` are those of the ``chosen`` options.
    """

    time: Array
    job: Array  # 2 rows: the job's operation before and after; the null one if there is none
    machine: Array
    slot: Array  # its place among its machine's options, and so its column for plain ants
    members: Array  # the options, by machine and slot
    remaining: Array  # the least time of the operation and of the rest of its job
    steps: int  # of a job, on average
    # These have defaults only so that pickles of earlier releases open.
    chosen: Any = None
    options: Any = None
    offers: Any = None  # where each operation's options start, and last their number
    firsts: Any = None  # where each job's operations start, and last their number
    floor: Any = None  # 2 rows, as ``job``: each operation's release time, and zeros
    queues: Any = None  # where each machine's members start, and last their number
    works: Any = None  # false for an operation that only stands for its job's release

    @property
    def machines(self) -> int:
        return len(self.queues) - 1

    @property
    def longest_queue(self) -> int:
        return int(np.diff(self.queues).max())

    def choosing(self, chosen: Array) -> "Shop":
        """The shop with its own copy of these options."""
        taken = self.options[chosen]
        return self._replace(
            time=np.append(taken["time"], 0),
            machine=taken["machine"].astype(INDEX),
            slot=taken["slot"].astype(INDEX),
            chosen=chosen.astype(INDEX),
        )

    def rising(self, keys: Array) -> Array:
        """The operations in the order of their keys, but each after those before it in its job."""
        ranks = np.unique(keys, return_inverse=True)[1]
        jobs = np.repeat(np.arange(len(self.firsts) - 1) * len(keys), np.diff(self.firsts))
        return np.argsort(np.maximum.accumulate(ranks + jobs) - jobs, kind="stable")


def make_shop(lengths: Array, choices: Array, machines: Array, times: Array) -> Shop:
    """From each job's number of operations, each operation's number of options, and those."""
    null = len(choices)
    firsts = np.append(0, lengths.cumsum())
    offers = np.append(0, choices.cumsum())
    job = np.stack((np.arange(-1, null), np.arange(1, null + 2)))
    job[BEFORE, firsts] = job[AFTER, firsts - 1] = null
    _, machine, counts = np.unique(machines, return_inverse=True, return_counts=True)
    queues = np.append(0, counts.cumsum())
    members = np.argsort(machine, kind="stable")
    options = np.zeros(len(machines), OPTION)
    options["operation"] = np.repeat(np.arange(null), choices)
    options["machine"] = machine
    options["time"] = times
    options["slot"][members] = np.arange(len(machines)) - np.repeat(queues[:-1], counts)
    rest = np.append(np.minimum.reduceat(times, offers[:-1])[::-1].cumsum()[::-1], 0)
    blank = np.empty(0, np.int64)
    shop = Shop(
        time=blank,
        job=job.astype(INDEX),
        machine=blank,
        slot=blank,
        members=members,
        remaining=rest[:-1] - np.repeat(rest[firsts[1:]], lengths),
        steps=null // len(lengths),
        options=options,
        offers=offers,
        firsts=firsts,
        floor=np.zeros((2, null + 1), np.int64),
        queues=queues,
        works=np.ones(null, bool),
    )
    return shop.choosing(offers[:-1])


def marked(shop: Shop, starts: Array) -> Array:
    """Flat indices: for each chosen option, its machine's later ones, and itself if a choice."""
    busy = shop.time[:-1] > 0  # an operation of no length has no place in its machine's order
    begins = np.full((shop.machines, shop.longest_queue), -1)
    begins[shop.machine[busy], shop.slot[busy]] = starts[busy]
    later = (starts[:, None] < begins[shop.machine]) & busy[:, None]
    later[np.arange(len(starts)), shop.slot] = np.diff(shop.offers) > 1
    operations, slots = np.nonzero(later)
    flat: Array = shop.chosen[operations].astype(np.int64) * later.shape[1] + slots
    return flat
