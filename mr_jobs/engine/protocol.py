"""How records look as lines, on a cluster.

    block    key <TAB> kind <TAB> tag.sender.serial.piece <TAB> base64
    kept     = <TAB> the same; the next job's mappers drop it
    report   # <TAB> JSON; the last line of a reducer's output
    rows     the finished lines of a result

A table is cut into as many blocks as it takes to keep lines under `MAX_LINE_BYTES`.
"""

import functools
import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pybase64
import ujson

from mr_jobs.engine.inbox import KEPT, REPORT, ROWS, Origin, Record, SentTable
from mr_jobs.engine.rows import format_rows
from mr_jobs.engine.table import Column
from mr_jobs.engine.table_data import TableData, TableFile, decode, encode

PIECE_BYTES = 3 << 18
_HEADING_BYTES = 500
MAX_LINE_BYTES = PIECE_BYTES * 4 // 3 + _HEADING_BYTES
REPORT_PREFIX = b"#\t"
_KEPT_KEY = b"="
PASS_SENT_LINES = "sed /^=/d"  # the mapper of a job that reads no file of the user's


class Block(NamedTuple):
    kind: str
    origin: Origin
    piece: int
    payload: bytes | memoryview  # in base64


def to_blocks(records: Iterable[Record]) -> Iterator[tuple[int, Any]]:
    """Each table as its blocks, which are made once for all its receivers, and rows as text."""
    for table, sent in itertools.groupby(records, lambda record: record[1]):
        if (keys := [key for key, _ in sent])[0] == ROWS:
            yield from ((ROWS, text) for text in format_rows(table))
            continue
        data = memoryview(b"".join(encode(table.data.columns())))
        for piece, start in enumerate(range(0, len(data), PIECE_BYTES)):
            payload = pybase64.b64encode(data[start : start + PIECE_BYTES])
            yield from ((key, Block(table.kind, table.origin, piece, payload)) for key in keys)


def to_tables(blocks: Iterable[Block]) -> list[SentTable]:
    """Hadoop gives a reducer its values once, in any order, so they are collected first."""
    pieces: dict[tuple[str, Origin], dict[int, TableData]] = defaultdict(dict)
    spill = TableFile()
    for kind, origin, piece, payload in blocks:
        content = np.frombuffer(pybase64.b64decode(payload, validate=True), np.uint8)
        pieces[kind, origin][piece] = TableData.of([content]).hold_or_spill(spill)
    return [SentTable(*table, _joined(own)) for table, own in pieces.items()]


def _joined(pieces: dict[int, TableData]) -> TableData:
    def load() -> list[Column]:
        return decode(np.concatenate([pieces[n].columns()[0] for n in range(len(pieces))]))

    return TableData(load, sum(piece.size for piece in pieces.values()))


class BlockProtocol:
    """An mrjob protocol whose keys are partition numbers."""

    def __init__(self, partitions: int) -> None:
        self._partitions = partitions

    def read(self, line: bytes | memoryview) -> tuple[int, Any]:
        heading = bytes(line[:_HEADING_BYTES])
        if heading.startswith(REPORT_PREFIX):
            return REPORT, None
        key, kind, place, _ = heading.split(b"\t", 3)
        tag, sender, serial, piece = map(int, place.split(b"."))
        payload = memoryview(line)[len(key) + len(kind) + len(place) + 3 :]
        block = Block(kind.decode(), Origin(tag, sender, serial), piece, payload)
        return KEPT if key == _KEPT_KEY else int(key.partition(b".")[0]), block

    def write(self, key: int, value: Any) -> bytes:
        if key == ROWS:
            return bytes(value)
        if key == REPORT:
            return REPORT_PREFIX + ujson.dumps(value).encode()
        place = b"%d.%d.%d.%d" % (*value.origin, value.piece)
        routed = _KEPT_KEY if key == KEPT else routing_key(key, self._partitions)
        return b"\t".join((routed, value.kind.encode(), place, value.payload))


def addressee(line: bytes) -> int | None:
    """The partition that a line of a job's output is sent to, if any."""
    return int(line[: line.index(b".")]) if line[:1].isdigit() else None


@functools.cache
def routing_key(partition: int, partitions: int) -> bytes:
    """A key that Hadoop's hash partitioner sends to the reducer of the same number.

    >>> [hadoop_hash(routing_key(partition, 5)) % 5 for partition in range(5)]
    [0, 1, 2, 3, 4]
    """

    def spell(salt: int) -> bytes:
        # Base 31 digits, so that raising the salt by one raises the hash by one.
        return b"%d." % partition + bytes(ord("<") + salt // 31**i % 31 for i in (3, 2, 1, 0))

    guess = (partition - hadoop_hash(spell(0))) % partitions
    keys = map(spell, itertools.count(guess))
    return next(key for key in keys if hadoop_hash(key) % partitions == partition)


def hadoop_hash(key: bytes) -> int:
    """`Text.hashCode` without its sign bit, for ASCII keys."""
    return functools.reduce(lambda total, byte: 31 * total + byte, key, 1) & 0x7FFFFFFF
