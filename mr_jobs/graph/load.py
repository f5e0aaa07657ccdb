"""A stored graph: writing its lines, and assembling a graph from them in one job.

`docs/input.md` defines the format. Nodes are ranks already, so mappers can route the edges.
"""

import itertools
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
import pybase64
import ujson

from mr_jobs.engine import Array, Outgoing, Partition, ResultSchema, Sender, Step
from mr_jobs.engine.arrays import batches, unpack
from mr_jobs.engine.strings import Strings
from mr_jobs.engine.table import Counts, Table
from mr_jobs.formats.graphs.dialect import STORED_PREFIX
from mr_jobs.formats.graphs.yelp import TRAITS
from mr_jobs.formats.reading_job import Inputs, ReadingJob
from mr_jobs.graph.assembly import ROUTED, AssembleGraph, RoutedAttributes, own_nodes
from mr_jobs.graph.partition import OUT
from mr_jobs.graph.rank_ids import CHUNK_ROWS, RankedIds

GRAPH_VERSION = 1
DAMAGED = "the stored graph is damaged. Copy it again, or repeat `socialmr load`."

_TYPES = {"nodes": "<i4", "traits": "<f8", "sources": "<i4", "targets": "<i4", "weights": "<f8"}
_EDGES_IN_A_LINE = 32_000
_CHARACTERS_IN_A_LINE = 100_000
_CHARACTERS_FOR_A_NODE = 20


class Checksums(Table):
    total: Counts
    arcs: Counts


class StoreGraph(AssembleGraph):
    """Stores the edges as directed. Reading them back too serves only to count undirected ones."""

    def result_schema(self) -> ResultSchema:
        return ResultSchema({}, [], [])

    def steps(self) -> list[Step]:
        return [super().steps()[0], Step(self.store, reads=ROUTED)]

    def store(self, here: Partition) -> Outgoing:
        for fields in itertools.chain(_node_fields(here), self._edge_fields(here)):
            for name in fields.keys() & _TYPES:
                fields[name] = pybase64.b64encode_as_string(
                    fields[name].astype(_TYPES[name]).tobytes()
                )
            content = ujson.dumps(fields, escape_forward_slashes=False)
            checksum = zlib.crc32(content.encode())
            here.report(checksum=here.aggregates.get("checksum", 0) + checksum)
            yield here.write_lines([f"{STORED_PREFIX}{checksum:08x}:{content}"])

    def _edge_fields(self, here: Partition) -> Iterator[dict[str, Any]]:
        arcs, direction = self.merged_arcs(here)
        place, target = unpack(arcs.pair)
        source = here.node_at(place)
        loops = np.count_nonzero(source == target)
        unusable = np.count_nonzero(~np.isfinite(arcs.weight))
        here.report(arcs=len(source) - loops, self_loops=loops, unusable_weights=unusable)
        given = np.flatnonzero(direction & OUT)
        here.report(stored_arcs=len(given))
        for start in range(0, len(given), _EDGES_IN_A_LINE):
            rows = given[start : start + _EDGES_IN_A_LINE]
            weights = {"weights": arcs.weight[rows]} if self.weighted and not unusable else {}
            yield {"sources": source[rows], "targets": target[rows], **weights}


class ReadStoredGraph(ReadingJob, AssembleGraph):
    def steps(self) -> list[Step]:
        assemble = super().steps()[1]
        assemble.reads |= {Checksums}
        return [self.reading(assemble)]

    def read(self, inputs: Inputs, sender: Sender) -> Outgoing:
        total, arcs, waiting, rows = 0, 0, [], 0
        for text, line in ((each, line) for each, _ in inputs for line in each.lines()):
            heading, brace, rest = line.partition("{")
            checksum = zlib.crc32((brace + rest).encode(errors="replace"))
            if heading != f"{STORED_PREFIX}{checksum:08x}:":
                raise text.error(DAMAGED)
            waiting.append(fields := _decoded(ujson.loads(brace + rest)))
            total, rows = total + checksum, rows + len(fields["nodes"]) + len(fields["sources"])
            arcs += len(fields["sources"])
            if rows >= CHUNK_ROWS:
                yield from self._route(sender, waiting)
                waiting, rows = [], 0
        yield from self._route(sender, [*waiting, _decoded({})])
        yield sender.post(Checksums.of_rows([(total, arcs)]), 0)

    def assemble(self, here: Partition) -> Outgoing:
        read = here.read(Checksums)
        here.report(checksum=read.total.sum(), stored_arcs=read.arcs.sum())
        yield from super().assemble(here)

    def _route(self, sender: Sender, lines: list[dict[str, Array]]) -> Outgoing:
        nodes, traits, source, target, weight = (
            np.concatenate([line[name] for line in lines]) for name in _TYPES
        )
        ids = Strings.of(name for line in lines for name in line["ids"])
        yield sender.send_to_owners(RankedIds(nodes, ids))
        yield sender.send_to_owners(
            RoutedAttributes(nodes[: len(traits)], traits.reshape(-1, len(TRAITS)))
        )
        yield from self.send_arcs(sender, source, target, weight)


def _node_fields(here: Partition) -> Iterator[dict[str, Any]]:
    names, traits = own_nodes(here)
    nodes, ids = here.nodes(len(names.id)), Strings.of(names.id)
    lengths = ids.sizes + _CHARACTERS_FOR_A_NODE
    for rows in batches(lengths, _CHARACTERS_IN_A_LINE):
        of_users = {"traits": traits.value[rows]} if len(traits.value) else {}
        yield {"nodes": nodes[rows], "ids": ids[rows].tolist(), **of_users}


def _decoded(fields: dict[str, Any]) -> dict[str, Array]:
    arrays = {n: np.frombuffer(pybase64.b64decode(fields.get(n, "")), t) for n, t in _TYPES.items()}
    return arrays | {"ids": fields.get("ids", ())}
