"""A local file that appears whole or not at all, and replaces only a file of its own kind."""

import contextlib
import os
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from mr_jobs.errors import InputError
from mr_jobs.storage import scheme_of


@contextlib.contextmanager
def new_file(name: str, overwrite: bool, kind: str, signature: bytes) -> Iterator[IO[bytes]]:
    """Refuses on entry, before the work is done. A file of this *kind* starts with *signature*."""
    if scheme_of(name) or name in ("", "-") or name.endswith(os.sep) or os.path.isdir(name):
        raise InputError(f"{name!r} is not the name of a local file. Name one for the {kind}.")
    path = Path(os.path.realpath(name))
    unfinished = path.with_name(f".{uuid.uuid4().hex}.unfinished")

    def check_free() -> None:
        if path.exists() and not _starts_with(path, signature):
            raise InputError(f"{name} exists and is not a {kind}. Name another file.")
        if path.exists() and not overwrite:
            raise InputError(f"{name} exists. Name another file, or pass --overwrite.")

    try:
        check_free()
        path.parent.mkdir(parents=True, exist_ok=True)
        stream = unfinished.open("xb")
    except OSError as error:
        raise InputError(f"{name} cannot be written: {error.strerror}. Check the path.") from None
    try:
        with stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        check_free()  # another command may have taken the name meanwhile
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)


def _starts_with(path: Path, signature: bytes) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as stream:
        return stream.read(len(signature)) == signature
