"""Run batches on any executor, in order, with only a few in flight."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

from compare.errors import InputError

_In = TypeVar("_In")
_Out = TypeVar("_Out")
_MOST_JOBS = 512


def job_count(jobs: int | None) -> int:
    if jobs is None:
        return (
            len(os.sched_getaffinity(0))
            if hasattr(os, "sched_getaffinity")
            else os.cpu_count() or 1
        )
    if not 1 <= jobs <= _MOST_JOBS:
        raise InputError(f"jobs is {jobs}; give a number from 1 to {_MOST_JOBS}")
    return jobs


def in_order(
    work: Callable[[_In], _Out], batches: Iterable[_In], executor: Executor | None, jobs: int
) -> Iterator[_Out]:
    if executor is None:
        yield from map(work, batches)
        return
    pending: deque[Future[_Out]] = deque()
    try:
        for batch in batches:
            pending.append(executor.submit(work, batch))
            if len(pending) > 3 * jobs:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()


@contextmanager
def local_pool(jobs: int) -> Iterator[Executor | None]:
    if jobs == 1:
        yield None
        return
    with ProcessPoolExecutor(jobs, initializer=_follow_the_parent) as pool:
        yield pool


def _follow_the_parent() -> None:
    """The parent alone answers Ctrl-C, and a worker does not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def leave_with_it() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=leave_with_it, daemon=True).start()


@contextmanager
def cluster(address: str) -> Iterator[tuple[Executor, int]]:
    """An executor on a Dask scheduler, and how many threads its workers have."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask; install the extra, shellproof[dask]") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise InputError(
            f"no scheduler answers at {address} ({error}); check the address"
        ) from None
    with client:
        threads = sum(client.nthreads().values())  # type: ignore[no-untyped-call]
        yield client.get_executor(pure=False), min(max(threads, 1), _MOST_JOBS)  # type: ignore[no-untyped-call]
