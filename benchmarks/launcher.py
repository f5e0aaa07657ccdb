"""The parent of a measured command: ``launcher.py REPORT TIMEOUT COMMAND...``.

A child starts with its parent's memory high-water mark, so the parent has to be a process this
small. The kernel keeps the peak, which sampling could miss.
"""

import contextlib
import ctypes
import json
import os
import resource
import signal
import subprocess
import sys
import threading
import time

PR_SET_CHILD_SUBREAPER = 36


def launch(report: str, timeout: float, command: list[str]) -> None:
    """Run the command, end what it leaves behind, and write its figures to `report` as JSON."""
    if sys.platform == "linux":
        # Adopt orphans, so that workers which nobody waits for count too.
        ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    start = time.perf_counter()
    process = subprocess.Popen(command, start_new_session=True)
    # A blocking wait is exact, where wait(timeout) polls every 50 ms.
    waiter = threading.Thread(target=process.wait, daemon=True)
    try:
        waiter.start()
        waiter.join(timeout or None)
        seconds, status = time.perf_counter() - start, process.returncode
    finally:
        _end_group(process.pid)
    waiter.join()
    unit = 1 if sys.platform == "darwin" else 1024
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    figures = {"peak_bytes": used.ru_maxrss * unit, "cpu_seconds": used.ru_utime + used.ru_stime}
    with open(report, "w") as file:
        json.dump({"seconds": seconds, "status": status, **figures}, file)


def _end_group(group: int) -> None:
    with contextlib.suppress(ProcessLookupError):
        os.killpg(group, signal.SIGKILL)
    with contextlib.suppress(ChildProcessError):
        while True:
            os.waitpid(-group, 0)


if __name__ == "__main__":
    with contextlib.suppress(KeyboardInterrupt):
        launch(sys.argv[1], float(sys.argv[2]), sys.argv[3:])
