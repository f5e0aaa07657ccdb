"""Input files and their splits, as streams of bytes whatever they are packed in."""

import bz2
import contextlib
import gzip
import io
import lzma
import sys
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import IO, Any

from mr_jobs.errors import InputError
from mr_jobs.reading import workbooks
from mr_jobs.storage import Storage
from mr_jobs.storage.store import Seekable

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

BLOCK_BYTES = 1 << 20

_SIGNATURES = {
    b"\x1f\x8b": "gzip",
    b"\xfd7zXZ\x00": "xz",
    b"\x28\xb5\x2f\xfd": "zstd",
    b"\x50\x2a\x4d\x18": "zstd",  # pzstd starts with a skippable frame
    b"PAR1\x15": "parquet",
    b"PK\x03\x04": "zip",
    b"PK\x05\x06": "zip",
    **{b"BZh%d%b" % (n, start): "bzip2" for n in range(1, 10) for start in (b"1AY&SY", b"\x17rE8")},
}
# zipfile takes a damaged version number for one that it does not implement.
_DAMAGE = (
    EOFError,
    zlib.error,
    lzma.LZMAError,
    zstd.ZstdError,
    zipfile.BadZipFile,
    NotImplementedError,
)
_LONG_WINDOW: dict[int, int] = {zstd.DecompressionParameter.window_log_max: 31}  # Reddit dumps


@dataclass(frozen=True)
class Source:
    """A file, one member of a zip file, or one sheet of a workbook."""

    uri: str
    name: str  # as the user knows it, wherever it was copied to
    size: int
    compression: str | None = None  # or xlsx or parquet, which are not text either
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
        head = stream.read(12)
        compression = next((n for sign, n in _SIGNATURES.items() if head.startswith(sign)), None)
        if compression != "zip":
            return [replace(source, compression=compression)]
        names = zipfile.ZipFile(stream).namelist()
        if "xl/workbook.xml" in names:
            sheet = workbooks.choose_sheet(stream, source.name)
            name = f"{source.name}/{sheet}" if sheet else source.name
            return [replace(source, name=name, compression="xlsx", member=sheet)]
    if "[Content_Types].xml" in names or "mimetype" in names:
        raise InputError(f"{source.name} is an office document. Save the sheet as xlsx or CSV.")
    return [
        replace(source, name=f"{source.name}/{name}", compression="zip", member=name)
        for name in sorted(set(names))
        if not name.endswith("/") and not any(p.startswith((".", "_")) for p in name.split("/"))
    ]


def blocks_of(stream: IO[bytes]) -> Iterator[bytes]:
    return iter(lambda: stream.read(BLOCK_BYTES), b"")


def byte_blocks(split: Split, storage: Storage) -> Iterator[bytes]:
    """The split's content, unpacked, in pieces of bounded size."""
    with open_stored(split.source, storage) as stored:
        if split.source.compression == "xlsx":
            yield from workbooks.sheet_blocks(stored, split.source.name, split.source.member)
            return
        if split.source.compression or (split.start == 0 and split.end is None):
            yield from blocks_of(_decompress(split.source, stored))
            return
        end = split.source.size if split.end is None else split.end
        if split.start:  # the line that is under way belongs to the split before
            stored.seek(split.start - 1)
            while (line := stored.readline(BLOCK_BYTES)) and not line.endswith(b"\n"):
                pass
        block = b"\n"
        while (left := end - stored.tell()) > 0:
            yield (block := stored.read(min(left, BLOCK_BYTES)))
        while not block.endswith(b"\n") and (block := stored.readline(BLOCK_BYTES)):
            yield block


@contextlib.contextmanager
def open_stored(source: Source, storage: Storage) -> Iterator[IO[bytes]]:
    stored = Seekable(storage.store(source.uri), source.uri, source.size)
    try:
        with io.BufferedReader(stored, 1 << 16) as stream:
            yield stream
    except (FileNotFoundError, PermissionError) as error:
        raise InputError(
            f"{source.name} cannot be read: {error.strerror}. Check the path and its permissions."
        ) from None
    except (*_DAMAGE, OSError) as error:
        # gzip and bz2 report damage as an OSError without a number.
        if isinstance(error, OSError) and (error.errno or not source.compression):
            raise
        raise InputError(
            f"{source.name} is a truncated or damaged archive ({error}). Copy or download it again."
        ) from None


def _decompress(source: Source, stored: IO[bytes]) -> Any:
    match source.compression:
        case "gzip":
            return gzip.GzipFile(fileobj=stored)
        case "bzip2":
            return bz2.BZ2File(stored)
        case "xz":
            return lzma.LZMAFile(stored)
        case "zstd":
            return zstd.ZstdFile(stored, options=_LONG_WINDOW)
        case "zip":
            try:
                return zipfile.ZipFile(stored).open(str(source.member))
            except RuntimeError as error:  # encrypted, or an unusual method
                raise InputError(f"{source.name}: {error}. Unpack the file first.") from None
    return stored
