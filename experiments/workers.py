"""Running many jobs at once: on threads here, or on a Dask cluster.

Threads suit the engine, which releases the interpreter's lock. They share one copy of a graph,
start at once, and work from a notebook or from a script without a main guard.
"""

import os
import pickle
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from queue import SimpleQueue
from typing import Any, Protocol, TypeVar

import numpy as np

from abm import InputError

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")

_MOST_THREADS = 1024
_JOBS_AHEAD_PER_WORKER = 4


class DaskClient(Protocol):
    """What is needed of a `distributed.Client`."""

    status: str

    def submit(self, func: Callable[..., Any], *args: Any, **kwargs: Any) -> Any: ...

    def nthreads(self) -> dict[str, int]: ...


Workers = int | DaskClient | None
"""A number of threads, a Dask client, or None for one thread for each core."""


def map_jobs(
    job: Callable[[Shared, Item], Result],
    shared: Shared,
    items: Iterable[Item],
    workers: Workers,
    *,
    in_order: bool = True,
) -> Iterator[Result]:
    """Yield `job(shared, item)` for each item, in order or else as each one finishes.

    `shared` is sent to a cluster once.
    """
    if workers is None or isinstance(workers, int | np.integer):
        return _on_threads(job, shared, items, thread_count(workers), in_order)
    return _on_cluster(job, shared, items, workers, in_order)


def thread_count(asked: int | None) -> int:
    """The number asked for, checked, or else one for each core."""
    if asked is None:
        pinned = hasattr(os, "sched_getaffinity")
        return len(os.sched_getaffinity(0)) if pinned else os.cpu_count() or 1
    if not 1 <= asked <= _MOST_THREADS:
        raise InputError(f"workers: must be from 1 to {_MOST_THREADS}, not {asked}.")
    return asked


def _on_threads(
    job: Callable[[Shared, Item], Result],
    shared: Shared,
    items: Iterable[Item],
    threads: int,
    in_order: bool,
) -> Iterator[Result]:
    _keep_freed_memory()
    if threads == 1:
        yield from (job(shared, item) for item in items)
        return
    with ThreadPoolExecutor(threads) as pool:
        futures = (pool.submit(job, shared, item) for item in items)
        yield from _results(futures, lambda: threads, in_order)


def _keep_freed_memory() -> None:
    """Let each job reuse the last one's memory: threads queue up to fault in fresh pages.

    glibc holds on to twice the largest block ever freed, up to 32 MB. Elsewhere this does nothing.
    """
    np.empty(30 * 2**20, np.uint8)


def _on_cluster(
    job: Callable[[Shared, Item], Result],
    shared: Shared,
    items: Iterable[Item],
    client: DaskClient,
    in_order: bool,
) -> Iterator[Result]:
    from cloudpickle import dumps

    # As bytes, so that Dask looks for no tasks inside, and a failed import is a job's own error.
    # As a task, unlike scattered data, it is made again if the worker that holds it dies.
    remote = client.submit(pickle.loads, dumps((job, shared)), pure=False)
    futures = (client.submit(_apply, remote, dumps(item), pure=False) for item in items)
    try:
        yield from _results(futures, lambda: max(1, sum(client.nthreads().values())), in_order)
    except Exception as error:
        if isinstance(error, CancelledError) or client.status != "running":
            raise ConnectionError(f"the Dask cluster was lost ({error}).") from None
        raise


def _apply(job_and_shared: tuple[Callable[[Any, Any], Result], Any], item: bytes) -> Result:
    job, shared = job_and_shared
    return job(shared, pickle.loads(item))


def _results(
    futures: Iterator[Any], count_workers: Callable[[], int], in_order: bool
) -> Iterator[Any]:
    """Start only a few jobs ahead of the reader, so that memory does not grow with their number."""
    pending: set[Any] = set()
    turns: SimpleQueue[Any] = SimpleQueue()

    def next_result() -> Any:
        future = turns.get()
        result = future.result()
        pending.remove(future)
        return result

    ahead = 0
    try:
        for number, future in enumerate(futures):
            pending.add(future)
            if in_order:
                turns.put(future)
            else:
                future.add_done_callback(turns.put)
            # A cluster may still be starting, or be growing.
            if number % 32 == 0:
                ahead = _JOBS_AHEAD_PER_WORKER * count_workers()
            if len(pending) >= ahead:
                yield next_result()
        while pending:
            yield next_result()
    finally:
        for future in pending:
            future.cancel()
