"""Running many jobs at once: on threads here, or on a Dask cluster.

Threads suit the engine, which releases the interpreter's lock. They share one copy of a graph,
start at once, and work from a notebook or from a script without a main guard.
"""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from queue import SimpleQueue
from typing import Any, Protocol, TypeVar

import numpy as np

from abm import InputError
from abm.errors import missing_extra

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")

_MOST_THREADS = 1024
_JOBS_AHEAD_PER_WORKER = 4
_CONNECT_SECONDS = 10


class DaskClient(Protocol):
    """What is needed of a `distributed.Client`."""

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
        return _on_threads(job, shared, items, _thread_count(workers), in_order)
    return _on_cluster(job, shared, items, workers, in_order)


@contextmanager
def connect(threads: int | None, scheduler: str | None) -> Iterator[Workers]:
    """The workers that the options `--workers` and `--scheduler` ask for."""
    if scheduler is None:
        yield _thread_count(threads)
        return
    try:
        from distributed import Client
    except ImportError:
        raise missing_extra("--scheduler", "cluster") from None
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler: no Dask scheduler at {scheduler} ({error}).") from None
    with client:
        yield client


def _thread_count(asked: int | None) -> int:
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
    # As a task, unlike scattered data, it is made again if the worker that holds it dies.
    remote = client.submit(_unwrap, _Opaque(shared), pure=False)
    futures = (client.submit(_apply, job, remote, _Opaque(item), pure=False) for item in items)
    yield from _results(futures, lambda: max(1, sum(client.nthreads().values())), in_order)


class _Opaque:
    """Keeps Dask from looking for tasks inside a value."""

    def __init__(self, value: Any) -> None:
        self.value = value


def _unwrap(wrapped: _Opaque) -> Any:
    return wrapped.value


def _apply(job: Callable[[Any, Any], Result], shared: Any, item: _Opaque) -> Result:
    return job(shared, item.value)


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
