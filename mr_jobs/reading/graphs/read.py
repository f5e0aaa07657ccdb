"""The one reader of graph input: a split and its dialect in, batches of checked edges out."""

import sys
from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from mr_jobs.engine.ids import compact
from mr_jobs.engine.strings import Strings, to_numpy
from mr_jobs.engine.table import Array, Column, Ids, Reals, Table
from mr_jobs.reading import BadRow, Text, limits
from mr_jobs.reading.graphs.dialect import DIRECTED, UNDIRECTED, Dialect
from mr_jobs.reading.graphs.documents.read import read_document
from mr_jobs.reading.graphs.json_edges import read_json
from mr_jobs.reading.graphs.lists import split_lists
from mr_jobs.reading.graphs.numbered import not_an_index, read_metis
from mr_jobs.reading.graphs.yelp import read_users
from mr_jobs.reading.tables import Batch, read_batches

_NODES_IN_A_BATCH = 200_000
_NUMBER = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"
_ROUNDED = r"^\d[.,]\d+[eE]\+(1[1-9]|[2-9]\d)$"
_MAY_BE_LIST = BadRow("the comma may separate friends", "Pass --format adjacency or --format edges")
_MIXED = "Pass --undirected, or list each undirected edge both ways and pass --directed"

Faults = list[tuple[Array, BadRow]]  # a mask of rows, and what is wrong with them


class EdgeBatch(Table):
    source: Ids
    target: Ids
    listed: Ids  # nodes that have a row of their own
    vertices: Ids  # likewise, in a table of attributes
    weight: Reals  # empty unless weights were asked for
    traits: Reals  # for Yelp users: the figures of each listed node, one node after the other


def read_edges(text: Text, dialect: Dialect) -> Iterator[EdgeBatch]:
    left, right = dialect.sides if dialect.sides and not dialect.is_document else ("", "")
    for batch in _batches(text, dialect):
        edges = _checked(batch, text, dialect)
        if (dialect.format, dialect.declared) == ("mtx", UNDIRECTED) and (dialect.directed or left):
            turned = edges.take(np.not_equal(edges.source, edges.target))  # the other triangle
            turned.source, turned.target = turned.target, turned.source
            edges = EdgeBatch.join([edges, turned])
        edges.source, edges.listed = _on_side(left, edges.source), _on_side(left, edges.listed)
        edges.target = _on_side(right, edges.target)
        yield edges
    counts = dialect.numbered * (text.split.start == 0 and not dialect.is_document)
    for side, count in dict(zip((left, right), counts, strict=False)).items():
        for first in range(0, count, _NODES_IN_A_BATCH):
            edges, last = EdgeBatch.empty(), min(first + _NODES_IN_A_BATCH, count)
            edges.listed = _on_side(side, np.arange(first, last) + 1)
            yield edges


def _batches(text: Text, dialect: Dialect) -> Iterator[Batch]:
    if dialect.is_document:
        return read_document(text, dialect)
    if dialect.format in ("yelp", "metis"):
        return (read_users if dialect.format == "yelp" else read_metis)(text, dialect)
    unread = ["weight"] * (not dialect.weighted) + ["direction"] * (dialect.directed is not None)
    parts = {part: column for part, column in dialect.parts.items() if part not in unread}
    return (read_json if dialect.container == "json" else read_batches)(text, dialect, parts)


def _checked(batch: Batch, text: Text, dialect: Dialect) -> EdgeBatch:
    """Without its bad rows, which are rejected in their order. A row is a node or an edge."""
    (rows, cells), edges, of_edges, of_nodes = batch, EdgeBatch.empty(), Faults(), Faults()
    nodes = cells.get("node", cells.get("vertex"))
    is_node = np.full(len(rows), "source" not in cells)
    if nodes is not None:
        nodes = Strings.of(nodes).replaced(":$", "") if dialect.colon_after_node else nodes
        is_node |= Strings.of(nodes).sizes > 0 if "source" in cells else True
        nodes = _ids(nodes, of_nodes, dialect)
    if "source" in cells:
        edges = _edges(batch, text, of_edges, dialect)
    if "friends" in cells:
        owner, lists = split_lists(Strings.of(cells["friends"]), dialect)
        friends = _ids(lists, of_friends := Faults(), dialect)
        of_nodes += [(np.isin(np.arange(len(rows)), owner[mask]), bad) for mask, bad in of_friends]
    faults = [(m & is_node, bad) for m, bad in of_nodes] + [(m & ~is_node, b) for m, b in of_edges]
    is_good = ~np.any([np.zeros(len(rows), bool), *(mask for mask, _ in faults)], 0)
    for row in np.flatnonzero(~is_good).tolist():
        parts = ("source", "target", "weight") if "source" in cells else ("node", "friends")
        content = dialect.delimiter.join(str(cells[part][row]) for part in parts if part in cells)
        text.reject(next(bad for mask, bad in faults if mask[row]), content, int(rows[row]))
    text.good_rows += int(is_good.sum())
    edges = edges if is_good.all() and not is_node.any() else edges.take(is_good & ~is_node)
    if nodes is not None and (is_node := is_node & is_good).any():
        setattr(edges, "vertices" if "vertex" in cells else "listed", nodes[is_node])
        edges.traits = np.ravel(cells["traits"][is_node]) if "traits" in cells else edges.traits
        if "friends" in cells:
            edges.source, edges.target = nodes[owner[is_node[owner]]], friends[is_node[owner]]
    return edges


def _edges(batch: Batch, text: Text, faults: Faults, dialect: Dialect) -> EdgeBatch:
    cells, edges, is_directed = batch.columns, EdgeBatch.empty(), dialect.declared == DIRECTED
    if "tag" in cells:
        is_tagged = Strings.of(cells["tag"]).equals(tag := "a" if is_directed else "e")
        faults.append((~is_tagged, BadRow(f"an edge must start with {tag}, as the first does")))
    if "direction" in cells:
        is_other = Strings.of(cells["direction"]).matches(f"(?i)^{'un' * is_directed}directed$")
        for row in batch.rows[is_other].tolist():
            raise text.error(f"the file mixes directed and undirected edges. {_MIXED}.", row)
    ends = [_ids(cells[end], faults, dialect) for end in ("source", "target")]
    if dialect.refuse_commas and not dialect.trusts_ids and isinstance(ends[1], Strings):
        faults += [(ends[1].matches(","), _MAY_BE_LIST)] if ends[1].holds(b",") else []
    for side, count in enumerate(dialect.numbered * (not dialect.is_document)):
        if isinstance(end := ends[side], Strings):
            ends[side] = end = to_numpy(end.replaced(r"(?s)^(\d{1,18})$|^.*$", r"0\1").arrow, int)
        faults.append(((end < 1) | (end > count), not_an_index(count)))
    edges.source, edges.target = ends
    edges.weight = _weights(cells["weight"], faults, dialect) if dialect.weighted else edges.weight
    return edges


def _ids(cells: Column, faults: Faults, dialect: Dialect) -> Column:
    """Integers where all are plain ones."""
    if isinstance(cells, np.ndarray):
        if cells.dtype.kind == "f":  # as pandas has a column with a gap
            is_whole = (abs(cells) < 2 << np.finfo(cells.dtype).nmant) & (cells == cells.round())
            faults.append((~is_whole, BadRow("an id must be text or a whole number")))
            cells = np.where(is_whole, cells, 0).astype(np.int64)
        return cells if cells.min(initial=0) >= 0 else Strings.of(cells)
    if isinstance(ids := compact(cells), Strings):
        faults.append((ids.sizes == 0, BadRow("an id is missing")))
        if ids.sizes.max() > (most := limits.MAX_ID_LENGTH) or ids.holds(b"\0"):
            is_odd = np.array([len(name) > most or "\0" in name for name in ids])
            faults.append((is_odd, BadRow(f"an id is longer than {most} characters, or binary")))
        if not dialect.trusts_ids and ids.holds(b"+"):
            bad = BadRow("a long id was rounded, and may stand for several", "Export ids as text")
            faults.append((ids.matches(_ROUNDED), bad))
    return ids


def _weights(cells: Column, faults: Faults, dialect: Dialect) -> Array:
    if isinstance(text := cells, Strings):
        text = text.replaced(r"\.", "?").replaced(",", ".") if dialect.decimal_comma else text
        try:
            cells = to_numpy(text.arrow, float)
        except pa.ArrowInvalid:
            is_number, cells = text.matches(_NUMBER), np.full(len(text), np.nan)
            cells[is_number] = to_numpy(text[is_number].arrow, float)
    weights, highest = np.asarray(cells, float), 1 if dialect.probabilities else sys.float_info.max
    lowest = -highest if dialect.signed and not dialect.probabilities else 0
    is_usable = (weights >= lowest) & (weights <= highest)
    problem = "a weight must be a finite number, 0 or more, with no separator of thousands"
    problem = "a probability must be a number from 0 to 1" if dialect.probabilities else problem
    faults += [] if dialect.tolerates_weights else [(~is_usable, BadRow(problem))]
    return np.where(is_usable, weights, np.nan)


def _on_side(side: str, ids: Column) -> Column:
    return Strings.side_by_side([f"{side}:", Strings.of(ids)]) if side else ids
