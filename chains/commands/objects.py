"""A graph that Python holds, saved as a file that tasks read like any other."""

import itertools
import json
import os
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import IO, Any

import numpy as np
import pyarrow as arrow

from chains.commands.values import id_text, is_missing, plain
from mr_jobs.errors import InputError
from mr_jobs.formats.graphs.dialect import UNNAMED_SIDES
from mr_jobs.formats.tables.columnar import PANDAS_INDEX
from mr_jobs.formats.values import spelled

_MARKS = *_, _NETWORKX, _IGRAPH, _SCIPY = "columns", "schema", "is_multigraph", "vcount", "tocoo"


def paths_or_object(inputs: Any) -> tuple[Any, Any]:
    """The paths and None, or no paths and a table, a matrix, a graph or pairs."""
    if isinstance(inputs, str | os.PathLike):
        return [inputs], None
    if any(hasattr(inputs, mark) for mark in _MARKS):
        return [], inputs
    if isinstance(inputs, Mapping | bytes) or not isinstance(inputs, Iterable):
        raise InputError(
            f"The input cannot be a {type(inputs).__name__}. Give paths, a table, a sparse "
            "matrix, a graph of NetworkX or igraph, or pairs of ids."
        )
    if hasattr(inputs, "tolist") and getattr(inputs, "shape", ())[:-1] == (2,):
        inputs = _edges_of_two_rows(*inputs.tolist())
    first = list(itertools.islice(rest := iter(inputs), 1))
    whole = itertools.chain(first, rest)
    return (
        ([], whole) if first and not isinstance(first[0], str | os.PathLike) else ([*whole], None)
    )


def _edges_of_two_rows(first: list[Any], second: list[Any]) -> Iterable[Any]:
    """An array of 2 x E has an edge in each column, as in PyTorch Geometric."""
    if len(first) == 3 and id_text(first[2]) and id_text(second[2]):
        raise InputError(
            "An array of 2 x 3 is either three edges or two with weights. If its columns are the "
            "edges, pass array.T. If its rows are, pass array.tolist()."
        )
    return (first, second) if len(first) in (2, 3) else zip(first, second, strict=True)


def save_object(graph: Any, file: IO[bytes], options: dict[str, Any]) -> str:
    """Adds to the options what the file does not say. Gives its name for messages."""
    from pyarrow import parquet  # which takes a twentieth of a second

    if hasattr(kind := type(graph), _NETWORKX):  # a data frame has an attribute for each column
        _write_lines(_networkx_rows(graph, options), file)
        return "the NetworkX graph"
    if hasattr(kind, _IGRAPH):
        parquet.write_table(_igraph_table(graph, options), file)
        return "the igraph graph"
    if hasattr(kind, _SCIPY):
        parquet.write_table(_matrix_table(graph, options), file)
        return "the matrix"
    if isinstance(graph, Iterator) and not hasattr(graph, "schema"):
        _write_lines(itertools.starmap(_pair, enumerate(graph, 1)), file)
        options["format"] = "edges"
        return "the pairs"
    is_told = options.get("format") == "matrix" and hasattr(graph, "iloc")
    if is_told or (_is_square_frame(graph) and not options.get("columns")):
        graph.rename_axis(index=None).to_csv(file)
        options |= {"format": "matrix", "header": True, "comments": False}
    else:
        parquet.write_table(_as_arrow(graph), file, 1 << 20)
    return f"the {kind.__name__}"


def save_table(table: Any, file: IO[bytes], name: str) -> str:
    """Of nodes, whose ids may be its index."""
    from pyarrow import parquet

    if hasattr(table, "iloc") and table.index.names == [None]:
        is_plain = np.array_equal(table.index, np.arange(len(table)))
        table = table if is_plain else table.rename_axis(index=PANDAS_INDEX)
    parquet.write_table(_as_arrow(table), file, 1 << 20)
    return name


def nodes_of(graph: Any) -> dict[str, list[Any]]:
    """The ids and the attributes of a graph object's nodes, if they have any."""
    columns: dict[Any, list[Any]] = {}
    if hasattr(type(graph), _NETWORKX):
        names = dict.fromkeys(name for own in graph.nodes.values() for name in own)
        ids, columns = list(graph), {n: [own.get(n) for own in graph.nodes.values()] for n in names}
    elif hasattr(type(graph), _IGRAPH):
        columns = {name: graph.vs[name] for name in graph.vs.attributes()}
        ids = list(map(_id, columns.pop("name", range(graph.vcount()))))
    columns = {name: own for name, each in columns.items() if any(own := _texts(each))}
    return columns and {"id": list(map(str, ids))} | {
        "id_2" if name == "id" else str(name): own for name, own in columns.items()
    }


def save_nodes(columns: dict[str, list[Any]], file: IO[bytes]) -> str:
    rows = zip(*columns.values(), strict=True)
    _write_lines((dict(zip(columns, row, strict=True)) for row in rows), file)
    return "the graph's nodes"


def _texts(values: Iterable[Any]) -> list[str]:
    return ["" if is_missing(value := plain(each)) else spelled(value) for each in values]


def _write_lines(rows: Iterable[Any], file: IO[bytes]) -> None:
    file.writelines(json.dumps(row, default=str).encode() + b"\n" for row in rows)


def _pair(number: int, item: Any) -> list[Any]:
    is_row = isinstance(item, Sequence) or (hasattr(item, "tolist") and item.ndim == 1)
    if not is_row or isinstance(item, str | bytes) or not 2 <= len(item) <= 3:
        raise InputError(
            f"Item {number:,} of the input is {repr(item)[:60]}. Give (source, target) or "
            "(source, target, weight)."
        )
    source, target, *weight = item
    weight = [each.get("weight", 1) if isinstance(each, Mapping) else each for each in weight]
    return [_id(source), _id(target), *map(_weight, weight)]


def _id(value: Any) -> Any:
    """A missing value, or a float that is no id, makes a bad row."""
    if type(value) in (int, str):  # nearly all are
        return value
    if is_missing(value := plain(value)):
        return None
    return (id_text(value) or value) if isinstance(value, int | float) else str(value)


def _weight(value: Any) -> Any:
    return None if is_missing(value := plain(value)) else value


def _networkx_rows(graph: Any, options: dict[str, Any]) -> Iterator[dict[str, Any]]:
    ids = {node: str(node) for node in graph}
    _check_ids(list(graph), "NetworkX")
    carried = {name for *_, facts in graph.edges(data=True) for name in facts}
    attribute = _declare(graph, carried, options)
    options["columns"] = ["source", "target", "weight"]
    others = sorted(carried - {"source", "target", "weight"}, key=str)
    for source, target, own in graph.edges(data=True):
        edge = {"source": ids[source], "target": ids[target], "weight": own.get(attribute, 1)}
        yield edge | dict(zip(map(str, others), _texts(map(own.get, others)), strict=True))
    yield from ({"type": "node", "id": ids[node]} for node, degree in graph.degree if not degree)


def _igraph_table(graph: Any, options: dict[str, Any]) -> arrow.Table:
    """A node's id is its `name`, or else its index."""
    attribute, ids = _declare(graph, graph.es.attributes(), options), np.arange(graph.vcount())
    if "name" in graph.vs.attributes():
        _check_ids(names := list(map(_id, graph.vs["name"])), "igraph")
        ids = np.array(list(map(str, names)), object)
    source, target = np.array(graph.get_edgelist(), int).reshape(-1, 2).T
    weights = graph.es[attribute] if attribute in graph.es.attributes() else np.ones(len(source))
    others = {name: _texts(graph.es[name]) for name in graph.es.attributes() if name != "weight"}
    return _edge_table(ids, source, target, {"weight": np.array(weights)} | others, options)


def _matrix_table(matrix: Any, options: dict[str, Any]) -> arrow.Table:
    """Each entry that is not 0 is an edge. Rows and columns are numbered from 0."""
    if matrix.ndim != 2:
        raise InputError(f"The sparse array has the shape {matrix.shape}. Give a matrix.")
    entries = matrix.tocoo(copy=True)
    entries.data = entries.data.astype(float)  # sums of small integers would overflow
    entries.sum_duplicates()
    entries.eliminate_zeros()
    height, width = matrix.shape
    ids, targets = np.arange(height), entries.col
    if options.pop("bipartite", False):
        options["declared_sides"] = [*UNNAMED_SIDES]
        sides = zip(UNNAMED_SIDES, (height, width), strict=True)
        ids = np.array([f"{side}:{n}" for side, count in sides for n in range(count)], object)
        targets = targets + height
    elif height != width:
        raise InputError(f"The matrix has {height} rows and {width} columns. Pass bipartite=True.")
    return _edge_table(ids, entries.row, targets, {"weight": entries.data}, options)


def _edge_table(ids: Any, source: Any, target: Any, others: Any, options: dict[str, Any]) -> Any:
    """Of edges between positions in *ids*. A node without any has a row of its own."""
    options |= {"columns": ["_start", "_end", "weight"]}
    edges = arrow.table({"_start": ids[source], "_end": ids[target], **others})
    lone = arrow.table({"_id": np.delete(ids, np.append(source, target))})
    return arrow.concat_tables([edges, lone], promote_options="default") if lone else edges


def _check_ids(nodes: list[Any], library: str) -> None:
    if any(is_missing(plain(node)) for node in nodes):
        raise InputError(f"A node of the {library} graph is a missing value, as NaN is. Remove it.")
    if len(set(map(str, nodes))) < len(nodes):
        raise InputError(
            f"Two nodes of the {library} graph read the same, as 1 and '1' do. Rename one."
        )


def _declare(graph: Any, attributes: Collection[str], options: dict[str, Any]) -> str:
    """Notes a graph object's direction, and gives the attribute that is its weight."""
    if options.get("bipartite"):
        raise InputError(
            "A graph object has no columns. Drop bipartite, or give its edges as pairs."
        )
    options["declared_direction"] = "directed" if graph.is_directed() else "undirected"
    attribute = "".join((options.get("columns") or [])[2:]) or "weight"
    if attribute not in ("weight", *attributes):
        raise InputError(f"No edge of the graph has a {attribute!r}. Name another weight.")
    return attribute


def _as_arrow(table: Any) -> Any:
    if not hasattr(table, "iloc"):
        try:
            return arrow.table(table)
        except (TypeError, ValueError):
            raise InputError(
                f"The input cannot be a {type(table).__name__}. Name its files."
            ) from None
    if any(name is not None and name not in table.columns for name in table.index.names):
        table = table.reset_index()  # as after a groupby
    columns = []
    for _, cells in table.items():
        try:
            plain_cells = cells.dt.start_time if cells.dtype.name.startswith("period") else cells
            columns.append(arrow.array(plain_cells, from_pandas=True))
        except (arrow.ArrowException, OverflowError):  # such as numbers among text
            spelled = (
                None if gap else str(_id(c)) for c, gap in zip(cells, cells.isna(), strict=True)
            )
            columns.append(arrow.array(spelled, arrow.string()))
    return arrow.table(columns, names=list(map(str, table.columns)))


def _is_square_frame(table: Any) -> bool:
    """With the same labels on both axes, other than pandas' own of a few rows of edges."""
    if not hasattr(table, "iloc") or len(table) != len(table.columns):
        return False
    is_few_rows = len(table) <= 3 and list(table.index) == list(range(len(table)))
    is_matrix = not is_few_rows or (len(table) == 3 and not table.to_numpy().diagonal().any())
    return set(table.index) == set(table.columns) and is_matrix
