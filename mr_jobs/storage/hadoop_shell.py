"""HDFS through `hadoop fs`: a JVM a call, but it works wherever the client does (Kerberos)."""

import errno
import io
import re
import shutil
import subprocess
import tempfile
from typing import IO, Any
from urllib.parse import quote

from mr_jobs.errors import InputError
from mr_jobs.storage.store import COPY_BYTES, Entry, Store

_LISTED = re.compile(r"^([d-])\S+ +\S+ +\S+ +\S+ +(\d+) (\S+ \S+) (.+)$", re.MULTILINE)
_ERRORS = {
    "No such file": errno.ENOENT,
    "File exists": errno.EEXIST,
    "Permission denied": errno.EACCES,
    "quota": errno.EDQUOT,
}


class HadoopShellStore(Store):
    def __init__(self, hadoop_bin: list[str]) -> None:
        self._command = [*hadoop_bin, "fs"]

    def stat(self, uri: str) -> Entry | None:
        try:
            kind, size, modified = self._run("-stat", "%F:%b:%Y", _literal(uri)).split(":")[-3:]
        except FileNotFoundError:
            return None
        return Entry(uri, kind.endswith("directory"), int(size), modified.strip())

    def children(self, uri: str) -> list[Entry]:
        try:
            listing = self._run("-ls", _literal(uri))
        except FileNotFoundError:
            return []
        return sorted(
            Entry(f"{uri}/{path.rpartition('/')[2]}", kind == "d", int(size), modified)
            for kind, size, modified, path in _LISTED.findall(listing)
        )

    def open(self, uri: str, start: int = 0) -> IO[bytes]:
        stream = io.BufferedReader(_Call(self._command, ["-cat", _literal(uri)]), COPY_BYTES)
        while start > 0 and (skipped := stream.read(min(start, COPY_BYTES))):
            start -= len(skipped)
        return stream

    def write(self, uri: str, content: IO[bytes]) -> None:
        self._put(uri, content, "-f")

    def create(self, uri: str, content: bytes) -> bool:
        try:
            self._put(uri, io.BytesIO(content), "-d")
        except FileExistsError:
            return False
        return True

    def move(self, source: str, target: str) -> None:
        if self.stat(target):  # -mv would move into it
            raise FileExistsError(errno.EEXIST, "File exists", target)
        self._run("-mkdir", "-p", _literal(target.rpartition("/")[0]))
        self._run("-mv", _literal(source), _literal(target))

    def remove(self, uri: str) -> None:
        self._run("-rm", "-r", "-f", "-skipTrash", _literal(uri))

    def _put(self, uri: str, content: IO[bytes], flag: str) -> None:
        self._run("-mkdir", "-p", _literal(uri.rpartition("/")[0]))
        with tempfile.NamedTemporaryFile() as copy:
            shutil.copyfileobj(content, copy, COPY_BYTES)
            copy.flush()
            self._run("-put", flag, quote(copy.name), _literal(uri))

    def _run(self, *arguments: str) -> str:
        with _Call(self._command, list(arguments)) as call:
            return call.readall().decode()


class _Call(io.RawIOBase):
    """The output of one client call. Reaching its end raises the call's error, if any."""

    def __init__(self, command: list[str], arguments: list[str]) -> None:
        self._uri = arguments[-1]
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        self._process: subprocess.Popen[bytes] | None = None
        try:
            self._process = subprocess.Popen(
                command + arguments,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=self._errors,
            )
        except FileNotFoundError:
            raise InputError(
                f"{self._uri}: the Hadoop client ({command[0]}) was not found. "
                "Set HADOOP_HOME or pass --hadoop-bin."
            ) from None

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        assert self._process and self._process.stdout
        data = self._process.stdout.read(len(buffer))
        if not data and self._process.wait():
            self._errors.seek(0)
            text = self._errors.read().decode(errors="replace").strip()
            code = next((code for sign, code in _ERRORS.items() if sign in text), errno.EIO)
            raise OSError(code, text.rpartition("\n")[2], self._uri)
        buffer[: len(data)] = data
        return len(data)

    def close(self) -> None:
        if self._process:
            with self._process:
                self._process.kill()
        self._errors.close()
        super().close()


def _literal(uri: str) -> str:
    """Keep the client from expanding a name that looks like a pattern."""
    return re.sub(r"[][*?{}\\]", r"\\\g<0>", uri)
