"""Seeded test graphs, as tab-separated edge lists cached in the work folder.

R-MAT (Chakrabarti, Zhan and Faloutsos 2004) with the Graph500 quadrant weights. Edges are
directed, distinct and free of loops. Ids are permuted and rows shuffled, so that no system
gains from an order that real data would not have.
"""

import os
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks import WORK

Ids = NDArray[np.int64]

# name: (scale, edges). Ids are below 2 ** scale.
SIZES = {
    "10k": (10, 10_000),
    "100k": (14, 100_000),
    "1M": (17, 1_000_000),
    "10M": (20, 10_000_000),
    "30M": (22, 30_000_000),
    "60M": (23, 60_000_000),
    "100M": (23, 100_000_000),
}
A, B, C = 0.57, 0.19, 0.19
BATCH = 1 << 20


def input_of(task: str, size: str, folder: Path = WORK) -> Path:
    if task == "project":
        return papers_file(size, folder)
    edges = rmat_file(size, folder)
    return with_lengths(edges) if task.startswith(("lengths", "weighted")) else edges


def papers_file(size: str, folder: Path = WORK) -> Path:
    """Authors and their papers. A paper has four on average, mostly from one group."""
    path, rows = folder / f"papers-{size}.tsv", SIZES[size][1]
    if not path.exists():
        rng, authors = np.random.default_rng(0), rows // 10
        paper = rng.integers(0, rows // 4, rows)
        author = (paper * 2 // 5 + rng.zipf(1.3, rows)) % authors
        pairs = rng.permutation(np.unique(author << 32 | paper))
        write_edges(path, rng.permutation(authors)[pairs >> 32], pairs & 0xFFFFFFFF)
    return path


def rmat_file(size: str, folder: Path = WORK) -> Path:
    """The R-MAT graph of a size in SIZES, generated on first use."""
    path = folder / f"rmat-{size}.tsv"
    if not path.exists():
        write_edges(path, *rmat(*SIZES[size]))
    return path


def with_lengths(edges: Path) -> Path:
    """The same edges with a third column, from 1 to 255, generated on first use."""
    path = edges.with_stem(f"{edges.stem}-lengths")
    if not path.exists():
        sources, targets = np.loadtxt(edges, np.int64).T
        write_edges(path, sources, targets, np.random.default_rng(0).integers(1, 256, len(sources)))
    return path


def hub_file(size: str = "1M", friends: int = 1_000_000, folder: Path = WORK) -> Path:
    """An R-MAT graph plus one node with `friends` friends, generated on first use."""
    path = folder / f"hub-{friends}-over-{size}.tsv"
    if not path.exists():
        write_edges(path, *with_hub(*rmat(*SIZES[size]), friends))
    return path


def rmat(scale: int, edges: int, seed: int = 0) -> tuple[Ids, Ids]:
    """Sources and targets of exactly `edges` edges."""
    if edges > 4**scale // 16:
        raise ValueError(f"{edges} distinct edges are too dense for R-MAT at scale {scale}")
    rng = np.random.default_rng(seed)
    keys: Ids = np.empty(0, np.int64)
    while len(keys) < edges:
        # Draw a few too many, since repeats and loops are dropped.
        wanted = edges - len(keys) + edges // 16 + 1
        drawn = [_draw(rng, scale, min(BATCH, wanted - done)) for done in range(0, wanted, BATCH)]
        keys = np.concatenate([keys, *drawn])
        del drawn
        keys.sort()
        keys = keys[np.append(True, keys[1:] != keys[:-1])]
    rng.shuffle(keys)
    keys = keys[:edges]
    names = rng.permutation(1 << scale)
    return names[keys >> scale], names[keys & ((1 << scale) - 1)]


def _draw(rng: np.random.Generator, scale: int, count: int) -> Ids:
    """Up to `count` edges as ``source << scale | target``. Each level picks one quadrant."""
    sources = np.zeros(count, np.int32)
    targets = np.zeros(count, np.int32)
    for _ in range(scale):
        point = rng.random(count, np.float32)
        lower = point >= A + B
        sources <<= 1
        sources |= lower
        targets <<= 1
        targets |= (point >= A) ^ lower ^ (point >= A + B + C)
    keys: Ids = (sources.astype(np.int64) << scale | targets)[sources != targets]
    return keys


def with_hub(sources: Ids, targets: Ids, friends: int, seed: int = 0) -> tuple[Ids, Ids]:
    """Add a new node joined to `friends` ids, in either direction, and shuffle the rows."""
    rng = np.random.default_rng(seed)
    hub = max(int(sources.max()) + 1, int(targets.max()) + 1, friends)
    others = rng.choice(hub, friends, replace=False)
    outward = rng.random(friends) < 0.5
    order = rng.permutation(len(sources) + friends)
    return (
        np.concatenate([sources, np.where(outward, hub, others)])[order],
        np.concatenate([targets, np.where(outward, others, hub)])[order],
    )


def write_edges(path: Path, *columns: Ids) -> None:
    """Write under another name first, so that an interrupted run caches nothing."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(f".{os.getpid()}.partial")
    with partial.open("wb") as file:
        for start in range(0, len(columns[0]), BATCH):
            file.write(_lines(*(column[start : start + BATCH] for column in columns)))
    partial.replace(path)


def _lines(*columns: Ids) -> bytes:
    r"""Format edges as a table of digits, and drop the leading zeros.

    >>> _lines(np.array([0, 120]), np.array([7, 30]))
    b'0\t7\n120\t30\n'
    """
    ids = np.stack(columns, axis=1).astype(np.uint32)
    width = len(str(ids.max()))
    text = np.zeros((*ids.shape, width + 1), np.uint8)
    text[:, :, width] = list(b"\t" * (len(columns) - 1) + b"\n")
    for place in reversed(range(width)):
        shown = (ids > 0) | (place == width - 1)
        text[:, :, place] = (ids % 10 + ord("0")) * shown
        ids //= 10
    return bytes(text[text != 0])
