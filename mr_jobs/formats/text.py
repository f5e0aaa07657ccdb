"""A split as UTF-8 lines, and the row numbers by which bad ones are named."""

import codecs
import contextlib
import functools
import itertools
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import IO

import chardet

from mr_jobs.errors import InputError
from mr_jobs.formats import limits
from mr_jobs.formats.source import COLUMNAR, Source, Split, blocks_of, byte_blocks
from mr_jobs.storage import Storage

EXAMPLES = 3

_SHOWN_LENGTH = 60
_IN_USE = chardet.EncodingEra.MODERN_WEB | chardet.EncodingEra.LEGACY_ISO  # not DOS or mainframes
_UNDECODED = re.compile("[\ud800-\udfff]")
_BINARY = re.compile("[\x00\x03-\x08\x0e-\x19]")  # Hive separates with \x01 and \x02


@dataclass
class BadRow(Exception):
    """What is wrong with the current row, and the remedy if there is a better one than skipping."""

    problem: str
    remedy: str = "Correct the row"


class RowError(InputError):
    split = 0  # of several, the earliest in the input is shown
    row = 0
    problem = ""

    @classmethod
    def at(cls, name: str, split: int, row: int, problem: str) -> "RowError":
        error = cls(f"{name}, row {row}: {problem}")
        error.split, error.row, error.problem = split, row, problem
        return error


@dataclass
class Text:
    """Reads one split. A reader advances `row`, and calls `reject` on a row it cannot use."""

    split: Split
    storage: Storage
    encoding: str = "utf-8"
    skip_bad_rows: bool = False
    stream: IO[bytes] | None = None  # the split's lines, if Hadoop brings them
    row: int = 0  # from the split's start
    good_rows: int = 0
    bad_rows: int = 0
    examples: list[RowError] = field(default_factory=list)

    @functools.cached_property
    def name(self) -> str:
        return self.split.source.name

    def blocks(self, end: bytes = b"\n") -> Iterator[bytes]:
        """The content in UTF-8 with LF line ends, cut after an *end*. Undecodable bytes stay so."""
        pieces = blocks_of(self.stream) if self.stream else byte_blocks(self.split, self.storage)
        unfinished = bytearray()
        for piece in _normalized(pieces, self.encoding):
            whole = piece.rfind(end) + 1
            if len(unfinished) + (piece.find(end) if whole else len(piece)) > limits.MAX_LINE_BYTES:
                raise self.too_long(self.row + 1)
            if whole:
                yield b"".join((unfinished, memoryview(piece)[:whole]))
                unfinished.clear()
            unfinished += piece[whole:]
        if unfinished:
            yield bytes(unfinished + b"\n")

    def lines(self) -> Iterator[str]:
        for line in itertools.chain.from_iterable(map(lines_of, self.blocks())):
            self.row += 1
            yield line

    def content(self) -> str:
        """For a format that cannot be read in pieces."""
        content = bytearray()
        for block in self.blocks():
            content += block
            if len(content) > limits.MAX_DOCUMENT_BYTES:
                raise too_large(self.name)
        return content.decode("utf-8", "surrogateescape")

    def reject(self, bad: BadRow, content: str = "", row: int | None = None) -> None:
        problem = f"{bad.problem}: {shown(content)}" if content else bad.problem
        if not self.skip_bad_rows:
            raise self.error(f"{problem}. {bad.remedy}, or pass --skip-bad-rows.", row)
        self.bad_rows += 1
        if len(self.examples) < EXAMPLES:
            self.examples.append(self.error(problem, row))

    @contextlib.contextmanager
    def rejecting(self, content: str = "") -> Iterator[None]:
        try:
            yield
        except BadRow as bad:
            self.reject(bad, content)

    def error(self, message: str, row: int | None = None) -> RowError:
        return RowError.at(self.name, self.split.number, row or self.row, message)

    def too_long(self, row: int) -> RowError:
        limit = limits.MAX_LINE_BYTES >> 20
        return self.error(f"the line or value is longer than {limit} MB. Make several of it.", row)


@dataclass
class Sample:
    """The start of a source: all that the driver reads of it."""

    source: Source
    storage: Storage
    encoding: str
    lines: list[str]
    is_whole: bool
    has_plain_lines: bool  # UTF-8 and LF, so that a task can start in the middle

    @classmethod
    def of(cls, source: Source, storage: Storage, encoding: str | None = None) -> "Sample":
        if source.compression in COLUMNAR:
            return cls(source, storage, "utf-8", [""], False, False)
        head = next(blocks := byte_blocks(Split(source), storage), b"")
        # A plain file's size tells, and reading on would make HDFS fetch megabytes ahead.
        more = any(blocks) if source.compression else source.size > len(head)
        encoding = "utf-8" if source.compression == "xlsx" else _encoding_of(head, encoding)
        content = b"".join(_normalized([head], encoding))
        start = content[:8192].decode(errors="ignore")
        if len(_BINARY.findall(start)) > 1 + len(start) // 50:
            raise InputError(
                f"{source.name} is a binary file, not text. Unpack it if it is an archive, export "
                "it as CSV, or pass --encoding if it is text."
            )
        if more and b"\n" not in content and not start.lstrip().startswith(("[", "<")):
            content = next(Text(Split(source), storage, encoding).blocks())
        lines = content.decode("utf-8", "surrogateescape").split("\n")
        lines = lines[:-1] if lines[1:] and (more or not lines[-1]) else lines
        is_plain = encoding == "utf-8" and not source.compression and b"\n" in head
        return cls(source, storage, encoding, lines, not more, is_plain)

    @property
    def first_line(self) -> str:
        return next(filter(None, map(str.strip, self.lines)), "")

    def text(self, skip_bad_rows: bool = False) -> Text:
        """The whole source, from its start."""
        return Text(Split(self.source), self.storage, self.encoding, skip_bad_rows)

    def bytes_in(self, lines: int) -> int:
        """An upper bound on the size of the first lines, with CRLF and a byte-order mark."""
        return 3 + sum(len(line.encode(errors="replace")) + 2 for line in self.lines[:lines])


def too_large(name: str) -> InputError:
    return InputError(
        f"{name} is in a format that one task must hold whole, up to "
        f"{limits.MAX_DOCUMENT_BYTES >> 20} MB and {limits.MAX_DOCUMENT_ROWS:,} edges or nodes. "
        "Export its edges as CSV or Parquet, and give its nodes as --vertices."
    )


def lines_of(block: bytes) -> list[str]:
    return block.decode("utf-8", "surrogateescape").split("\n")[:-1]


def check_decoded(line: str) -> None:
    if "\0" in line:
        raise BadRow("the row holds binary data")
    if not line.isascii() and _UNDECODED.search(line):
        remedy = "Name the encoding, such as --encoding cp1252"
        raise BadRow("the row is not in the encoding of the file's start", remedy)


def shown(content: str) -> str:
    """Quote input for a message: short, and with control characters spelled out."""
    return repr(content[:_SHOWN_LENGTH]) + ("…" if len(content) > _SHOWN_LENGTH else "")


def _encoding_of(head: bytes, wanted: str | None) -> str:
    name = wanted or chardet.detect(head, encoding_era=_IN_USE, max_bytes=len(head) + 1)["encoding"]
    try:
        "".encode(name := name or "ascii")
    except LookupError:
        raise InputError(f"--encoding {wanted} is unknown. Try utf-8, cp1252 or utf-16.") from None
    return "utf-8" if (name := codecs.lookup(name).name) in ("ascii", "utf-8-sig") else name


def _normalized(pieces: Iterable[bytes], encoding: str) -> Iterator[bytes]:
    """A byte that does not decode becomes one that is not UTF-8 either."""
    if encoding != "utf-8":
        texts = codecs.iterdecode(pieces, encoding, "socialmr.mark")
        pieces = (text.encode("utf-8", "surrogatepass") for text in texts)
    lead = codecs.BOM_UTF8  # later, the second half of a CRLF
    for piece in pieces:
        piece, lead = piece.removeprefix(lead), b"\n" if piece.endswith(b"\r") else b""
        yield piece.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in piece else piece


codecs.register_error("socialmr.mark", lambda error: ("\udcff", error.end))
