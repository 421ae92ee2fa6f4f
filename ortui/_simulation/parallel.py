"""Work over many days, a process to a core."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from typing import Any, TypeVar

_Result = TypeVar("_Result")

Track = Callable[[Iterator[Any], int], Iterable[Any]]
"""Passes on so many results as they come, to show progress."""


def _prepare() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_die_with_parent, daemon=True).start()


def _die_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def in_parallel(
    work: Callable[..., _Result], tasks: Sequence[tuple[Any, ...]], jobs: int | None = None
) -> Iterator[tuple[int, _Result]]:
    """Call `work` on each task's arguments. Yield each task's number and result when done."""
    jobs = min(jobs or os.cpu_count() or 1, len(tasks))
    if jobs <= 1:
        yield from enumerate(work(*task) for task in tasks)
        return
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    spawn = multiprocessing.get_context("spawn")  # Polars must never fork
    with ProcessPoolExecutor(jobs, spawn, _prepare) as pool:
        try:
            numbers = {pool.submit(work, *task): number for number, task in enumerate(tasks)}
            for done in as_completed(numbers):
                yield numbers[done], done.result()
        except BaseException:
            for child in multiprocessing.active_children():
                child.kill()
            raise
