"""FastRP (Chen et al. 2019): a sparse random vector for each node, averaged over friends again and
again. The embedding is a weighted sum of those means, each at unit length.

Dimensions meet only in the lengths. So each program takes a `BLOCK` of them, all share their jobs,
and a task holds one block at a time.
"""

from collections.abc import Iterator, Sequence
from typing import ClassVar

import numpy as np

from mr_jobs.engine import Array, Outgoing, Partition, ResultSchema, Step
from mr_jobs.graph import GraphJob, NodeIds, OwnNodes, State, VertexProgram

BLOCK = 16
_CELLS_AT_ONCE = 1 << 20
_SIGNS = np.repeat([-1.0, 0.0, 1.0], [43, 170, 43])  # by random byte: two thirds are 0
_NO_LENGTH = 1e-12  # what rounding leaves of signs that cancel


class AverageBlock(VertexProgram):
    """A node's state is its vectors of the steps that count, and last its newest."""

    columns: ClassVar = {}  # `WriteEmbedding` joins the blocks
    both_ways = True
    stops_when_done = False

    first: int = 0  # of its dimensions
    width: int = BLOCK
    counted: Sequence[int] = ()  # steps, from 1
    random_seed: int = 0

    def first_state(self, nodes: OwnNodes) -> Array:
        words = [nodes.draw_words(self.random_seed, self.first + n) for n in range(0, BLOCK, 8)]
        draws = np.column_stack(words).view(np.uint8)[:, : self.width]
        vector: Array = _SIGNS.take(draws) / np.sqrt(nodes.degree.clip(1))[:, None]
        return vector[:, None]

    def message(self, vectors: Array, nodes: OwnNodes) -> Array:
        return vectors[:, -1]

    def update(self, vectors: Array, received: Array, nodes: OwnNodes) -> Array:
        mean = received / nodes.degree.clip(1)[:, None]
        earlier = vectors if self.iteration in self.counted else vectors[:, :-1]
        return np.concatenate([earlier, mean[:, None]], axis=1)


class WriteEmbedding(GraphJob):
    dimensions: int = BLOCK
    weights: Sequence[float] = ()  # of the steps that count

    def result_schema(self) -> ResultSchema:
        columns = {f"x{n}": float for n in range(self.dimensions)}
        return ResultSchema({"id": str, **columns}, ["id"], ["id"])

    def steps(self) -> list[Step]:
        return [Step(self.write, reads=[NodeIds, State])]

    def write(self, here: Partition) -> Outgoing:
        ids, size = here.read(NodeIds).id, _CELLS_AT_ONCE // self.dimensions
        batches = [slice(first, first + size) for first in range(0, len(ids), size)]

        def cut(block: State) -> Iterator[State]:
            return map(block.take, batches)

        for rows, blocks in zip(
            batches, here.read_in_groups(State, len(batches), cut), strict=True
        ):
            vectors = np.concatenate([block.value for block in blocks], axis=2)
            length = np.sqrt(np.einsum("nkd,nkd->nk", vectors, vectors))
            scale = self.weights / np.where(length > _NO_LENGTH, length, np.inf)
            embedding = np.einsum("nk,nkd->nd", scale, vectors)
            is_first = rows == batches[0]  # ids are in order, so the top rows are among these
            write = here.write if is_first else here.write_unranked
            yield write(ids[rows], *embedding.T)
