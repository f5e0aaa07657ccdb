"""Input and output for the peers that run in one Python process, by pyarrow's CSV code."""

import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow
from numpy.typing import NDArray
from pyarrow import csv

Array = NDArray[Any]


@dataclass(frozen=True)
class Edges:
    """Directed edges between positions in `ids`, which ascend."""

    ids: Array
    sources: Array
    targets: Array
    lengths: Array | None = None

    @property
    def nodes(self) -> int:
        return len(self.ids)

    def undirected(self) -> "Edges":
        """Each pair of neighbours once, the smaller first."""
        keys = np.minimum(self.sources, self.targets).astype(np.int64) << 32
        keys |= np.maximum(self.sources, self.targets)
        keys.sort()
        keys = keys[np.append(True, keys[1:] != keys[:-1])]
        return Edges(self.ids, (keys >> 32).astype(np.int32), keys.astype(np.int32))

    def degrees(self) -> Array:
        """In-edges plus out-edges."""
        outward = np.bincount(self.sources, minlength=self.nodes)
        return outward + np.bincount(self.targets, minlength=self.nodes)


def read_edges(path: Path) -> Edges:
    table = csv.read_csv(
        path,
        csv.ReadOptions(autogenerate_column_names=True),
        csv.ParseOptions(delimiter="\t", quote_char=False),
        csv.ConvertOptions(column_types={"f0": "int32", "f1": "int32", "f2": "float64"}),
    )
    sources, targets, *lengths = (_from_arrow(column) for column in table.columns)
    # Ids are small integers, so a table numbers them without a sort.
    present = np.zeros(max(sources.max(), targets.max()) + 1, bool)
    present[sources] = present[targets] = True
    position = np.cumsum(present, dtype=np.int32) - 1
    return Edges(np.flatnonzero(present), position[sources], position[targets], *lengths)


# pyarrow's own conversions import pandas where it is installed, at the peer's expense.
def _from_arrow(column: pyarrow.ChunkedArray) -> Array:
    return np.concatenate([np.from_dlpack(chunk) for chunk in column.chunks])


def _to_arrow(values: Array) -> pyarrow.Array:
    kind = pyarrow.from_numpy_dtype(values.dtype)
    return pyarrow.Array.from_buffers(kind, len(values), [None, pyarrow.py_buffer(values)])


def triangles_from_clustering(coefficients: Array, degrees: Array) -> Array:
    """For libraries whose fast triangle kernel only gives the clustering coefficient."""
    counts: Array = np.rint(coefficients * degrees * (degrees - 1) / 2).astype(np.int64)
    return counts


def sampled_closeness(edges: Edges, samples: int, search: Callable[[Array], Any]) -> Array:
    """Harmonic, from socialmr's sample. *search* gives the distances from some sources."""
    from mr_jobs.engine.draws import draw_sample

    sources, total = draw_sample(edges.nodes, samples, 0), np.zeros(edges.nodes)
    for batch in np.array_split(sources, samples // 32):
        for far in map(np.asarray, search(batch)):
            total += np.where((far > 0) & (far < 1e300), 1 / np.maximum(far, 1), 0)
    return total / (len(sources) - np.isin(np.arange(edges.nodes), sources))


def answer(tasks: Mapping[str, Callable[[Edges], Array | tuple[Array, ...]]]) -> None:
    """The command line of a peer: ``TASK EDGES OUTPUT_FOLDER``."""
    task, path, output = sys.argv[1:]
    edges = read_edges(Path(path))
    values = tasks[task](edges)
    if not isinstance(values, tuple):  # a row for each node that a search reached
        rows = np.flatnonzero(values.reshape(edges.nodes, -1)[:, 0] < 1e300)
        values = edges.ids[rows], *values.reshape(edges.nodes, -1)[rows].T
    columns = {str(n): _to_arrow(np.ascontiguousarray(each)) for n, each in enumerate(values)}
    Path(output).mkdir(parents=True)
    options = csv.WriteOptions(include_header=False, delimiter="\t")
    csv.write_csv(pyarrow.table(columns), Path(output) / "part-00000", options)
