"""Friend lists: each node's friends in id order, in rows of at most `chunk_size`."""

import numpy as np

from mr_jobs.engine import Outgoing, Partition, ResultSchema, by_node
from mr_jobs.engine.arrays import batches, offsets_of, ranges
from mr_jobs.engine.result_schema import CHUNK
from mr_jobs.engine.rows import list_items
from mr_jobs.engine.table import Array
from mr_jobs.graph import OUT, GraphPartition, NodeIds, SinglePass
from mr_jobs.graph.node_ids import WritesFriends, friend_ids

_FRIENDS_AT_ONCE = 1 << 20


class Neighbors(WritesFriends, SinglePass):
    lists_friends = True
    chunk_size: int | None = None

    def result_schema(self) -> ResultSchema:
        schema = by_node("-length(friends)", friends=str)
        return schema._replace(key=["id", CHUNK]) if self.chunk_size else schema

    def write(self, here: Partition) -> Outgoing:
        graph, ids = here.read(GraphPartition).following(OUT), here.read(NodeIds).id
        spelled = list_items(friend_ids(here))
        place, size = chunk_lists(graph.degree, self.chunk_size)
        offsets, node = offsets_of(size), graph.node[place]
        for rows in batches(size + 1, _FRIENDS_AT_ONCE):
            friends = spelled[graph.friend_index[offsets[rows.start] : offsets[rows.stop]]]
            lists = friends.joined(offsets_of(size[rows]), ",")
            yield here.write(ids[place[rows]], lists, score=size[rows], order=node[rows])


def chunk_lists(sizes: Array, chunk_size: int | None) -> tuple[Array, Array]:
    """Cut lists into chunks: the list of each, and its size. An empty list has one chunk.

    >>> [part.tolist() for part in chunk_lists(np.array([5, 0, 2]), 2)]
    [[0, 0, 0, 1, 2], [2, 2, 1, 0, 2]]
    """
    chunk_size = min(chunk_size or 2**31, 2**31)
    chunks = np.maximum(1, -(-sizes // chunk_size))
    owner = np.repeat(np.arange(len(sizes)), chunks)
    before = ranges(np.zeros_like(chunks), chunks) * chunk_size
    return owner, np.minimum(chunk_size, sizes[owner] - before)


if __name__ == "__main__":
    Neighbors.run()
