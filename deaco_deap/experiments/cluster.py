"""Runs and evaluations on a Dask cluster."""

import contextlib
import functools
import logging
import multiprocessing
import pickle
import uuid
import warnings
import weakref
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from ..core.checks import check_may_start_processes
from ..core.errors import InputError, MissingExtra
from ..core.problem import Problem
from .budget import Budget
from .runs import Algorithm, Key, Run, execute, maximised

try:
    import cloudpickle
    import distributed
except ImportError:
    raise MissingExtra("--jobs and clusters need dask.distributed", "dask") from None

CONNECT_SECONDS = 3

# The plugins of each client's discarded maps. A finaliser must not wait for the cluster.
_ABANDONED: weakref.WeakKeyDictionary[Any, list[str]] = weakref.WeakKeyDictionary()


def dask_map(client: Any) -> Callable[[Callable[[Any], Any], Iterable[Any]], list[Any]]:
    """A function for ``toolbox.register("map", ...)`` that evaluates teams on a Dask cluster.

    The function that is mapped, with the problem bound into it, goes to each worker once. So do not
    change the problem afterwards without registering ``evaluate`` again.

    :param client: A ``dask.distributed.Client``.
    """
    _check(client)
    name = f"deaco-map-{uuid.uuid4().hex}"
    sent: list[Any] = []  # the latest function

    def cluster_map(function: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
        if not sent or sent[0] is not function:
            abandoned = _ABANDONED.setdefault(client, [])
            while abandoned:
                client.unregister_worker_plugin(abandoned.pop())
            # Dask drops idle copies of a future, but a plugin stays, and reaches new workers too.
            client.register_plugin(_Parcel(_pickled(function)), name)
            if not sent:
                weakref.finalize(cluster_map, abandoned.append, name)
            sent[:] = [function]
        payloads = [cloudpickle.dumps(item) for item in items]
        with _large_tasks():
            futures = client.map(_apply, payloads, plugin=name, pure=False)
        return list(client.gather(futures))

    return cluster_map


def spread(
    client: Any,
    keys: list[Key],
    problems: dict[str, Problem[Any]],
    algorithms: dict[str, Algorithm],
    budget: Budget,
) -> Iterator[Run]:
    """The runs, as they finish. Dask does a dead worker's runs again elsewhere."""
    _check(client)
    instances = {name: _send(client, problem) for name, problem in problems.items()}
    methods = {name: _send(client, algorithm) for name, algorithm in algorithms.items()}
    futures = {
        client.submit(
            _execute,
            instances[key[0]],
            methods[key[1]],
            cloudpickle.dumps((budget, key)),
            pure=False,
        ): key
        for key in keys
    }
    try:
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                yield future.result()
            except Exception as error:  # such as a run that kills every worker that takes it
                problem, algorithm, seed = futures[future]
                known, cause = problems[problem].best_known, f"{type(error).__name__}: {error}"
                run = Run(problem=problem, algorithm=algorithm, seed=seed, best_known=known)
                run.error, run.maximize = cause, maximised(problems[problem])
                yield run
    finally:
        if client.status == "running":
            client.cancel([future for future in futures if not future.done()])


class _Nanny(distributed.Nanny):
    """Fails if its worker dies while starting. Dask before 2026.7 would restart it for ever."""

    async def instantiate(self) -> Any:
        starting = self.status in (distributed.core.Status.init, distributed.core.Status.starting)
        if starting and self.process is not None:
            return self.process.status
        status = await super().instantiate()
        if starting and status != distributed.core.Status.running:
            raise RuntimeError("the worker ended before it had started")
        return status


@contextlib.contextmanager
def local(jobs: int) -> Iterator[Any]:
    """A client of ``jobs`` one-thread processes that listen on loopback only."""
    if getattr(multiprocessing.current_process(), "_inheriting", False):
        raise SystemExit(1)  # a worker that is importing an unguarded script; its parent says so
    check_may_start_processes(f"jobs={jobs}")
    try:
        cluster = distributed.LocalCluster(
            n_workers=jobs,
            threads_per_worker=1,
            worker_class=_Nanny,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            memory_limit=0,
            silence_logs=logging.CRITICAL,
        )
    except RuntimeError as error:
        raise InputError(
            "the worker processes did not start. Each imports your script, so a script that uses "
            'jobs must be a file, with its work under `if __name__ == "__main__":`'
        ) from error
    with cluster, distributed.Client(cluster, set_as_default=False) as client:
        try:
            yield client
        except BaseException:
            for nanny in cluster.workers.values():  # closing would wait for the runs under way
                with contextlib.suppress(AttributeError, OSError):
                    nanny.status = distributed.core.Status.closing_gracefully
                    nanny.process.process.kill()
            raise


def connect(address: str) -> Any:
    """A client of the scheduler at ``address``, or a quick error."""
    try:
        return distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None


def _check(client: Any) -> None:
    if not isinstance(client, distributed.Client) or client.status != "running":
        raise InputError(f"expected a running dask.distributed.Client, not {client!r}")


class _Parcel(distributed.WorkerPlugin):
    """A value that travels as bytes, so that Dask neither looks inside nor takes it for a task."""

    def __init__(self, payload: bytes) -> None:
        self._payload = payload

    @functools.cached_property
    def value(self) -> Any:
        return pickle.loads(self._payload)

    def __reduce__(self) -> tuple[Any, ...]:
        return _Parcel, (self._payload,)


def _send(client: Any, value: Any) -> Any:
    """A future of ``value``. Unlike scattered data, the scheduler can remake it if workers die."""
    with _large_tasks():
        return client.submit(_Parcel, _pickled(value), key=f"deaco-data-{uuid.uuid4().hex}")


def _pickled(value: Any) -> bytes:
    try:
        return bytes(cloudpickle.dumps(value))
    except (pickle.PicklingError, TypeError, NotImplementedError) as error:
        raise InputError(f"cannot send {value!r} to the workers: {error}") from None


@contextlib.contextmanager
def _large_tasks() -> Iterator[None]:
    """Dask advises scattering large arguments, but those would be lost with their worker."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        yield


def _apply(payload: bytes, plugin: str) -> Any:
    parcel: Any = distributed.get_worker().plugins[plugin]
    return parcel.value(pickle.loads(payload))


def _execute(problem: _Parcel, algorithm: _Parcel, payload: bytes) -> Run:
    return execute(problem.value, algorithm.value, *pickle.loads(payload))
