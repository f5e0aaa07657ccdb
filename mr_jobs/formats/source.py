"""Input files and their splits, as streams of bytes whatever they are packed in."""

import contextlib
import functools
import io
import os
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import IO, Any

from mr_jobs.errors import InputError, SocialmrError
from mr_jobs.formats import workbooks
from mr_jobs.storage import Storage, Store
from mr_jobs.storage.store import Seekable

BLOCK_BYTES = 1 << 20
COLUMNAR = ("parquet", "orc")

_SIGNATURE = re.compile(
    rb"(?P<gz>\x1f\x8b)|(?P<bz2>BZh[1-9](1AY&SY|\x17rE8))|(?P<xz>\xfd7zXZ\0)"
    rb"|(?P<zst>\x28\xb5\x2f\xfd|\x50\x2a\x4d\x18)|(?P<zip>PK(\x03\x04|\x05\x06))"
    rb"|(?P<parquet>PAR1\x15)|(?P<orc>ORC[^\0]*\0)"
)


@dataclass(frozen=True)
class Source:
    """A file, one member of a zip file, or one sheet of a workbook."""

    uri: str
    name: str  # as the user knows it, wherever it was copied to
    size: int
    compression: str | None = None  # or xlsx, parquet or orc, which are not text either
    member: str | None = None
    text_bytes: int | None = None  # what it amounts to as text, where that is known


@dataclass(frozen=True)
class Split:
    """The lines of a source that begin in a range of bytes."""

    source: Source
    start: int = 0
    end: int | None = None
    number: int = 0  # its place in the whole input


@dataclass(frozen=True)
class Readable:
    """A source with the decisions that its reader needs."""

    source: Source
    dialect: dict[str, Any]  # has at least `encoding` and `splittable`


def unpack(source: Source, storage: Storage) -> list[Source]:
    """Recognise compression by content, and list the members of a zip file."""
    with open_stored(source, storage) as stream:
        signature = _SIGNATURE.match(stream.read(100))
        if not signature or signature.lastgroup != "zip":
            return [replace(source, compression=signature.lastgroup if signature else None)]
        members = {member.filename: member for member in zipfile.ZipFile(stream).infolist()}
        if "xl/workbook.xml" in members:
            sheet = workbooks.choose_sheet(stream, source.name)
            name = f"{source.name}/{sheet}" if sheet else source.name
            return [replace(source, name=name, compression="xlsx", member=sheet)]
    if "[Content_Types].xml" in members or "mimetype" in members:
        raise InputError(f"{source.name} is an office document. Save the sheet as xlsx or CSV.")
    return [
        Source(source.uri, f"{source.name}/{name}", source.size, "zip", name, member.file_size)
        for name, member in sorted(members.items())
        if member.file_size and not any(part.startswith((".", "_")) for part in name.split("/"))
    ]


def blocks_of(stream: IO[bytes]) -> Iterator[bytes]:
    return iter(lambda: stream.read(BLOCK_BYTES), b"")


def byte_blocks(split: Split, storage: Storage) -> Iterator[bytes]:
    """The split's content, unpacked, in pieces of bounded size."""
    source = split.source
    with open_stored(source, storage) as stored:
        if source.compression == "xlsx":
            yield from workbooks.sheet_blocks(stored, source.name, source.member)
        elif source.compression == "zip":
            archive = _archive(storage.store(source.uri), source.uri, source.size)
            yield from blocks_of(archive.open(str(source.member)))
        elif source.compression:
            import xopen  # which takes as long as a small command's work

            yield from blocks_of(xopen.xopen(stored, "rb", threads=0, format=source.compression))
        else:
            yield from _whole_lines(stored, split.start, split.end or source.size)


@contextlib.contextmanager
def open_stored(source: Source, storage: Storage) -> Iterator[IO[bytes]]:
    """Whatever a library raises over its content is taken for damage."""
    stored = Seekable(storage.store(source.uri), source.uri, source.size)
    try:
        with io.BufferedReader(stored, 1 << 16) as stream:
            yield stream
    except (FileNotFoundError, PermissionError) as error:
        raise InputError(
            f"{source.name} cannot be read: {error.strerror}. Check the path and its permissions."
        ) from None
    except (SocialmrError, MemoryError, ConnectionError, TimeoutError):
        raise
    except Exception as error:
        if getattr(error, "errno", None):
            raise
        reason = str(error.__cause__ or error).partition("\n")[0][:150]
        raise InputError(
            f"{source.name} is truncated, damaged or locked ({reason}). Copy or save it again."
        ) from None


@functools.lru_cache(os.cpu_count() or 1)  # each thread has a store of its own
def _archive(store: Store, uri: str, size: int) -> zipfile.ZipFile:
    """Kept open, or its directory would be read again for each member."""
    return zipfile.ZipFile(io.BufferedReader(Seekable(store, uri, size), 1 << 16))


def _whole_lines(stored: IO[bytes], start: int, end: int) -> Iterator[bytes]:
    if start:  # the line that is under way belongs to the split before
        stored.seek(start - 1)
        while (line := stored.readline(BLOCK_BYTES)) and not line.endswith(b"\n"):
            pass
    block = b"\n"
    while (left := end - stored.tell()) > 0:
        yield (block := stored.read(min(left, BLOCK_BYTES)))
    while not block.endswith(b"\n") and (block := stored.readline(BLOCK_BYTES)):
        yield block
