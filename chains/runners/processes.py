"""Forked processes for the tasks that hold Python's lock, such as those that parse JSON."""

import contextlib
import functools
import multiprocessing
import multiprocessing.connection
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any

from mr_jobs.errors import SocialmrError

Task = Callable[[], Iterable[tuple[int, Any]]]

_tasks: list[Task] = []  # in a worker, which inherits them with their tables


@contextlib.contextmanager
def forked(tasks: Sequence[Task], cores: int) -> Iterator[Sequence[Task]]:
    """The same tasks, each of which waits for a worker to run it."""
    if sys.platform != "linux" or multiprocessing.current_process().daemon:
        yield tasks  # a fork is unsafe there, and the worker of a pool may have no children
        return
    stopped, stop = multiprocessing.Pipe(duplex=False)
    context = multiprocessing.get_context("fork")
    with ProcessPoolExecutor(cores, context, _follow_driver, (tasks, stopped)) as workers:
        try:
            workers.submit(int).result()  # which forks, before any task's thread starts
            yield [functools.partial(_run_in, workers, number) for number in range(len(tasks))]
        finally:
            stop.send(None)


def _run_in(workers: ProcessPoolExecutor, number: int) -> list[Any]:
    try:
        return workers.submit(_run, number).result()
    except BrokenProcessPool:
        raise SocialmrError(
            "A worker was killed, most likely for lack of memory. "
            "Use more --partitions, or fewer --num-cores."
        ) from None


def _run(number: int) -> list[Any]:
    return list(_tasks[number]())


def _follow_driver(tasks: Sequence[Task], stopped: multiprocessing.connection.Connection) -> None:
    """End a worker at once, even in the middle of a task, when the driver stops or dies."""

    def watch() -> None:
        driver: Any = multiprocessing.parent_process()
        multiprocessing.connection.wait([stopped, driver.sentinel])
        os._exit(0)

    _tasks[:] = tasks
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=watch, daemon=True).start()
