"""Lets one run at a time work towards an output, and outlives no run that was killed."""

import contextlib
import fcntl
import json
import os
import socket
import threading
import time

from mr_jobs.errors import SocialmrError
from mr_jobs.storage import Storage, scheme_of

RENEW_SECONDS = 30
STALE_SECONDS = 300

_left_behind: dict[str, float] = {}  # when this process failed to give a folder's lease back


def lock_for(folder: str, storage: Storage) -> "Lease | FileLock":
    return Lease(folder, storage) if scheme_of(folder) else FileLock(folder)


class FileLock:
    """The kernel releases it when the run and its workers have ended."""

    def __init__(self, folder: str) -> None:
        self._path = os.path.join(folder, "lock")
        self._descriptor: int | None = None

    def acquire(self) -> bool:
        for _ in range(20):  # the workers of a killed run take a moment to notice
            with contextlib.suppress(BlockingIOError, FileNotFoundError):
                os.makedirs(os.path.dirname(self._path), exist_ok=True)
                self._descriptor = os.open(self._path, os.O_CREAT | os.O_RDWR, 0o666)
                fcntl.flock(self._descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                if self.is_held():
                    return True
            self.release()
            time.sleep(0.05)
        return False

    def is_held(self) -> bool:
        """False if a run that was just ending deleted the file that we locked."""
        if self._descriptor is None or not os.path.exists(self._path):
            return False
        return os.path.samestat(os.fstat(self._descriptor), os.stat(self._path))

    def release(self) -> None:
        if self._descriptor is not None:
            os.close(self._descriptor)
        self._descriptor = None


class Lease:
    """For HDFS and S3. Leases are numbered files, and the highest one rules.

    A run takes over by creating the next number, which only one run can do.
    """

    def __init__(self, folder: str, storage: Storage) -> None:
        self._folder = f"{folder}/lock"
        self._store = storage.store(folder)
        self._number = -1
        self._released = threading.Event()
        self._renewer = threading.Thread(target=self._renew, daemon=True)

    def acquire(self) -> bool:
        latest = self._latest()
        if latest >= 0 and self._is_alive(latest):
            return False
        if not self._store.create(f"{self._folder}/{latest + 1}", _claim(time.time())):
            return False
        self._number = latest + 1
        self._renewer.start()
        return True

    def is_held(self) -> bool:
        return self._latest() == self._number >= 0

    def release(self) -> None:
        self._released.set()
        if self._renewer.is_alive():
            self._renewer.join()
        try:
            self._write_if_held(0)
        except (OSError, SocialmrError):  # for others it expires
            _left_behind[self._folder] = time.time()

    def _latest(self) -> int:
        names = [entry.name for entry in self._store.children(self._folder)]
        return max((int(name) for name in names if name.isdigit()), default=-1)

    def _is_alive(self, number: int) -> bool:
        for _ in range(5):  # a claim is empty for the moment in which it is being written
            with contextlib.suppress(ValueError, FileNotFoundError):
                host, pid, renewed = json.loads(self._store.read_bytes(f"{self._folder}/{number}"))
                is_left = renewed < _left_behind.get(self._folder, 0)
                has_ended = is_left if pid == os.getpid() else not _is_running(pid)
                is_dead = host == socket.gethostname() and has_ended
                return not is_dead and time.time() - renewed < STALE_SECONDS
            time.sleep(1)
        return False

    def _renew(self) -> None:
        while not self._released.wait(RENEW_SECONDS):
            with contextlib.suppress(OSError, SocialmrError):
                self._write_if_held(time.time())

    def _write_if_held(self, renewed: float) -> None:
        if self.is_held():
            self._store.write_bytes(f"{self._folder}/{self._number}", _claim(renewed))


def _claim(renewed: float) -> bytes:
    return json.dumps([socket.gethostname(), os.getpid(), renewed]).encode()


def _is_running(pid: int) -> bool:
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return False
    except PermissionError:
        pass
    return True
