"""A dictionary on disk, so that the driver's memory does not follow the rows that it joins."""

import sqlite3
import weakref
from collections.abc import Iterator
from typing import Any

from mr_jobs.errors import SocialmrError


class DiskDict:
    """Keys are text, and values are text or numbers. The file goes with the object."""

    def __init__(self) -> None:
        self._database = sqlite3.connect("", check_same_thread=False)  # a file in TMPDIR
        weakref.finalize(self, self._database.close)
        self._database.executescript(
            "PRAGMA journal_mode = OFF; PRAGMA cache_size = -65536;"
            "CREATE TABLE entries (key TEXT PRIMARY KEY, value) WITHOUT ROWID"
        )

    def add(self, key: str, value: Any) -> bool:
        """Says whether the key was new. If not, its first value stays."""
        return bool(self._run("INSERT OR IGNORE INTO entries VALUES (?, ?)", key, value).rowcount)

    def get(self, key: str) -> Any:
        found = self._run("SELECT value FROM entries WHERE key = ?", key).fetchone()
        return found and found[0]

    def __iter__(self) -> Iterator[str]:
        return (key for (key,) in self._run("SELECT key FROM entries"))

    def _run(self, statement: str, *values: Any) -> sqlite3.Cursor:
        try:
            return self._database.execute(statement, values)
        except sqlite3.OperationalError as error:
            raise SocialmrError(
                f"A temporary file failed: {error}. Make room in TMPDIR."
            ) from error
