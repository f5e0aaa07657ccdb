"""A split as UTF-8 lines, and the row numbers by which bad ones are named."""

import codecs
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import IO

from mr_jobs.reading import InputError, limits
from mr_jobs.reading.encoding import detect_encoding
from mr_jobs.reading.source import Source, Split, blocks_of, byte_blocks
from mr_jobs.storage import Storage

SAMPLE_LINES = 2000
_SAMPLE_BYTES = 1 << 20
_SHOWN_LENGTH = 60
EXAMPLES = 3
_UNDECODED = re.compile("[\ud800-\udfff]")


class BadRow(Exception):
    """What is wrong with the current row, and the remedy if there is a better one than skipping."""

    def __init__(self, problem: str, remedy: str = "Correct the row") -> None:
        self.problem = problem
        self.remedy = remedy


class RowError(InputError):
    split = 0  # of several, the earliest in the input is shown
    row = 0
    problem = ""

    @classmethod
    def at(cls, name: str, split: int, row: int, problem: str) -> "RowError":
        error = cls(f"{name}, row {row}: {problem}")
        error.split, error.row, error.problem = split, row, problem
        return error


class Text:
    """Reads one split. A reader advances `row`, and calls `reject` on a row it cannot use.

    Rows count from the split's start. `tally` adds those of the splits before.
    """

    def __init__(
        self, split: Split, storage: Storage, encoding: str, skip_bad_rows: bool = False
    ) -> None:
        self.split = split
        self.name = split.source.name
        self.row = 0
        self.bad_rows = 0
        self.examples: list[RowError] = []
        self.stream: IO[bytes] | None = None  # the split's lines, if Hadoop brings them
        self.storage = storage
        self._encoding = encoding
        self._skip_bad_rows = skip_bad_rows

    def pieces(self) -> Iterator[bytes]:
        """The content in UTF-8 with LF line ends, cut anywhere. Undecodable bytes stay so."""
        pieces = blocks_of(self.stream) if self.stream else byte_blocks(self.split, self.storage)
        if self._encoding != "utf-8":
            pieces = self._transcode(pieces)
        after_return = False
        for number, piece in enumerate(filter(None, pieces)):
            if number == 0:
                piece = piece.removeprefix(codecs.BOM_UTF8)
            if after_return:
                piece = piece.removeprefix(b"\n")
            after_return = piece.endswith(b"\r")
            yield piece.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in piece else piece

    def blocks(self) -> Iterator[bytes]:
        """The content as runs of whole lines, each line with its end."""
        unfinished = bytearray()
        for piece in self.pieces():
            whole = piece.rfind(b"\n") + 1
            if (
                len(unfinished) + (piece.find(b"\n") if whole else len(piece))
                > limits.MAX_LINE_BYTES
            ):
                raise self.error(
                    f"the line is longer than {limits.MAX_LINE_BYTES >> 20} MB. "
                    "Spread it over several lines.",
                    self.row + 1,
                )
            if whole:
                yield b"".join((unfinished, memoryview(piece)[:whole]))
                unfinished.clear()
            unfinished += piece[whole:]
        if unfinished:
            yield bytes(unfinished + b"\n")

    def lines(self) -> Iterator[str]:
        for block in self.blocks():
            for line in lines_of(block):
                self.row += 1
                yield line

    def content(self) -> str:
        """For a format that cannot be read in pieces."""
        content = bytearray()
        for piece in self.pieces():
            content += piece
            if len(content) > limits.MAX_DOCUMENT_BYTES:
                raise too_large(self.name)
        return content.decode("utf-8", "surrogateescape")

    def held_lines(self) -> Iterator[str]:
        for line in self.content().removesuffix("\n").split("\n"):
            self.row += 1
            yield line

    def reject(self, bad: BadRow, content: str = "", row: int | None = None) -> None:
        problem = f"{bad.problem}: {shown(content)}" if content else bad.problem
        if not self._skip_bad_rows:
            raise self.error(f"{problem}. {bad.remedy}, or pass --skip-bad-rows.", row)
        self.bad_rows += 1
        if len(self.examples) < EXAMPLES:
            self.examples.append(self.error(problem, row))

    def error(self, message: str, row: int | None = None) -> RowError:
        return RowError.at(self.name, self.split.number, row or self.row, message)

    def _transcode(self, pieces: Iterable[bytes]) -> Iterator[bytes]:
        try:
            for text in codecs.iterdecode(pieces, self._encoding, "surrogateescape"):
                # Marks each undecodable byte with one that is not UTF-8 either.
                yield _UNDECODED.sub("\udcff", text).encode("utf-8", "surrogateescape")
        except UnicodeError as error:
            raise self.error(
                f"from about here the file is not {self._encoding} ({error}). "
                "Copy it again, or pass another --encoding.",
                self.row + 1,
            ) from None


@dataclass
class Sample:
    """The start of a source: all that the driver reads of it."""

    source: Source
    encoding: str
    lines: list[str]
    is_whole: bool
    has_plain_lines: bool  # UTF-8 and LF, so that a task can start in the middle

    @classmethod
    def of(cls, source: Source, storage: Storage, encoding: str | None = None) -> "Sample":
        head = next(byte_blocks(Split(source), storage), b"")
        encoding = "utf-8" if source.compression == "xlsx" else encoding
        encoding = detect_encoding(head, source.name, encoding)
        plain = encoding == "utf-8" and not source.compression and b"\n" in head
        content = bytearray()
        for piece in Text(Split(source), storage, encoding).pieces():
            content += piece
            # A long line is read to its end, unless it is XML or a JSON array.
            enough = b"\n" in piece or content.lstrip().startswith((b"[", b"<"))
            if len(content) >= _SAMPLE_BYTES and (enough or len(content) > limits.MAX_LINE_BYTES):
                lines = content.decode("utf-8", "surrogateescape").split("\n")
                return cls(source, encoding, lines[:-1] or lines, False, plain)
        lines = content.decode("utf-8", "surrogateescape").removesuffix("\n").split("\n")
        return cls(source, encoding, lines, True, plain)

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
        raise BadRow(
            "the row is not in the encoding of the file's start",
            "Name the encoding, such as --encoding cp1252",
        )


def shown(content: str) -> str:
    """Quote input for a message: short, and with control characters spelled out."""
    return repr(content[:_SHOWN_LENGTH]) + ("…" if len(content) > _SHOWN_LENGTH else "")
