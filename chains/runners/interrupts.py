"""Putting off Ctrl-C for a moment."""

import contextlib
import signal
import threading
from collections.abc import Iterator


@contextlib.contextmanager
def uninterrupted() -> Iterator[None]:
    """For a call that starts something: without its answer, that could not be stopped."""
    if threading.current_thread() is not threading.main_thread():
        yield  # signals reach only the main thread
        return
    postponed: list[int] = []
    handlers = {
        number: signal.signal(number, lambda arrived, _: postponed.append(arrived))
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if postponed:
            signal.raise_signal(postponed[0])
