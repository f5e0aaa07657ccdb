"""The shuffle on this machine. A key is a partition number, so an index of where each key's lines
are takes the place of the sort."""

import itertools
import os
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from mr_jobs.engine import Array
from mr_jobs.engine.arrays import rows_by_value
from mr_jobs.engine.protocol import BlockProtocol
from mr_jobs.errors import SocialmrError

_SUFFIX = ".index"


class Spans(NamedTuple):
    files: list[str]
    lines: Array  # a row for each: the number of its file, its start and its size


def write_part(part: str, keyed_lines: Iterable[tuple[int, bytes]]) -> None:
    index, position = [], 0
    with open(part, "wb") as output:
        for key, line in keyed_lines:
            output.writelines((line, b"\n"))
            if key >= 0:
                index.append((key, position, len(line)))
            position += len(line) + 1
    with open(part + _SUFFIX, "wb") as output:
        output.write(np.array(index, np.int64).tobytes())


def shuffle(folders: list[str]) -> dict[int, Spans]:
    """Each key's lines. There can be P * P of them, so Python loops only over files and keys."""
    named = (
        os.path.join(folder, name) for folder in folders for name in sorted(os.listdir(folder))
    )
    files = [file for file in named if not file.endswith((_SUFFIX, "/_status"))]
    indexes = list(map(_index_of, files))
    lines = np.concatenate(indexes)
    keys, spans = lines[:, 0].copy(), {}
    lines[:, 0] = np.repeat(np.arange(len(files)), list(map(len, indexes)))
    for key, rows in rows_by_value(keys, keys.max() + 1):
        own = lines[rows]
        numbers, own[:, 0] = np.unique(own[:, 0], return_inverse=True)
        spans[key] = Spans(list(map(files.__getitem__, numbers.tolist())), own)
    return spans


def read_lines(spans: Spans) -> Iterator[bytes]:
    for number, lines in itertools.groupby(spans.lines.tolist(), lambda line: line[0]):
        with open(path := spans.files[number], "rb", buffering=0) as part:
            for _, start, size in lines:
                if len(line := os.pread(part.fileno(), size, start)) != size:
                    raise SocialmrError(f"{path} was cut short. Run again without --resume.")
                yield line


def _index_of(file: str) -> Array:
    """A row for each line: its key, start and size. The driver's own small file has no index."""
    if os.path.exists(file + _SUFFIX):
        return np.fromfile(file + _SUFFIX, np.int64).reshape(-1, 3)
    with open(file, "rb") as given:
        lines = given.readlines()
    starts, read = itertools.accumulate(map(len, lines), initial=0), BlockProtocol(1).read
    return np.array([(read(line)[0], next(starts), len(line) - 1) for line in lines], np.int64)
