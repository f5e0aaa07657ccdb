"""Writers of one graph in every layout. Where a library writes the format, it is used."""

import io
import json

import igraph
import networkx as nx
import numpy as np
import pandas
import scipy.io

from tests.support import SAMPLE


def rows(graph):
    return list(graph.edges(data="weight"))


def lines(template, start=""):
    """A row for each edge. The template can also use its number, a time and a category."""

    def write(graph):
        extras = (
            {"n": n, "time": 1600000000 + 20 * (n // 2), "kind": ("work", "home")[n % 2]}
            for n in range(len(graph.edges))
        )
        body = (
            template.format(*row, **more) for row, more in zip(rows(graph), extras, strict=True)
        )
        used = len({node for edge in graph.edges for node in edge})
        return start.format(nodes=used, edges=len(graph.edges)) + "\n".join(body) + "\n"

    return write


def frame(graph):
    return pandas.DataFrame(rows(graph), columns=["src", "dst", "weight"])


def adjacency(graph):
    return nx.to_pandas_adjacency(graph, dtype=int)


def in_memory(write):
    def content(graph):
        write(graph, buffer := io.BytesIO())
        return buffer.getvalue()

    return content


def by_igraph(format):
    def content(graph):
        copy = igraph.Graph.from_networkx(graph, vertex_attr_hashable="name")
        copy.vs["label"] = copy.vs["name"] = list(map(str, graph))
        return lambda path: copy.write(str(path), format=format)

    return content


def by_position(graph):
    place = {node: n for n, node in enumerate(graph)}
    links = [{"source": place[a], "target": place[b], "value": w} for a, b, w in rows(graph)]
    nodes = [{"name": str(node)} for node in graph]
    return json.dumps({"directed": graph.is_directed(), "nodes": nodes, "links": links})


def metis(graph):
    lists = (" ".join(f"{b} {e['weight']}" for b, e in graph[a].items()) for a in sorted(graph))
    return f"{len(graph)} {len(graph.edges)} 001\n" + "\n".join(lists) + "\n"


def dimacs(graph):
    tag, problem = ("a", "sp") if graph.is_directed() else ("e", "edge")
    return lines(tag + " {} {} {}", f"c made up\np {problem} {len(graph)} {{edges}}\n")(graph)


def labelled_dl(graph):
    labels = "\n".join(f'"{node}"' for node in graph)
    cells = adjacency(graph).to_csv(sep=" ", header=False, index=False)
    head = f"DL\nN={len(graph)}\nFORMAT = FULLMATRIX DIAGONAL PRESENT\n"
    return f"{head}ROW LABELS:\n{labels}\nCOLUMN LABELS:\n{labels}\nDATA:\n{cells}"


def lists(template, spell):
    return lambda graph: "".join(template.format(spell(a), spell([*graph[a]])) for a in graph)


def in_order(graph):
    return nx.to_numpy_array(graph, sorted(graph), dtype=int)


# These hold the edges alone, as they are listed.
EDGE_LISTS = {
    "pairs": lines("{}\t{}"),
    "weights": lines("{},{},{}"),
    "weights and times": lines("{},{},{},{time}"),
    "category last": lines("{},{},{kind}"),
    "header": lines("{},{},{}", "source,target,weight\n"),
    "times named start and end": lines("1,9,{},{}", "start,end,source,target\n"),
    "header in a comment": lines("{time}\t{}\t{}", "# made up\n#time\tnode1\tnode2\n"),
    "hive": lines("{}\x01{}\x01{}"),
    "neo4j": lines("{kind},{},{},{}", ":TYPE,:START_ID(P),:END_ID(P),weight:int\n"),
    "scala": lines("({},{})"),
    "scala with weights": lines("(({},{}),{})"),
    "graphx": lines("Edge({},{},{})"),
    "pyspark": lines("({!r}, {!r})"),
    "pyspark rows": lines("Row(dst={1!r}, src={0!r}, weight={2})"),
    "pair, weight": lines("({}, {}), {}"),
    "pasted list": lambda graph: repr(list(graph.edges)),
    "mrjob keys": lambda g: "".join(f"{json.dumps([a, b])}\t{w}\n" for a, b, w in rows(g)),
    "json lines": lambda graph: frame(graph).to_json(orient="records", lines=True),
    "json arrays": lambda graph: json.dumps(rows(graph)),
    "parquet": in_memory(lambda g, to: frame(g).to_parquet(to, row_group_size=4)),
    "xlsx": in_memory(lambda g, to: frame(g).to_excel(to)),
}
# Likewise, but a refusal is to be expected.
DOUBTFUL = {
    "time first": lines("{time}\t{}\t{}"),
    "date first": lines("2020-01-01 10:{n:02},{},{}"),
    "counter first": lines("{n},{},{}"),
    "counter and weight": lines("{n},{},{},{}"),
    "category first": lines("{kind},{},{}"),
    "category between": lines("{},{kind},{}"),
    "fraction first": lines("0.{2}5,{0},{1}"),
    "arrow": lines("{}\t->\t{}"),
    "time first in json": lambda g: json.dumps([[1600000000 + w, a, b] for a, b, w in rows(g)]),
    "unknown names": lines("{time},{},{},{}", "wann,wer,wen,oft\n"),
    "counts": lines("{}\t{}", "{nodes}\t{edges}\n"),
    "counts of a matrix": lines("{}\t{}\t{}", "{nodes}\t{nodes}\t{edges}\n"),
    "counts on two lines": lines("{}\t{}", "{nodes}\n{edges}\n"),
    "title": lines("{},{}", "Who knows whom, spring term\n"),
    "title and empty line": lines("{},{}", "Friends, 2020\n\n"),
    "title and header": lines("{},{}", "Who knows whom, 2020\nnode1,node2\n"),
    "rule under the header": lines("|{}|{}|", "|from|to|\n|---|---|\n"),
    "braces": lines("{{{},{}}}"),
    "angles": lines("<{},{}>"),
    "statements": lines("{}\t{};"),
}
# These keep nodes without edges, and list an undirected edge both ways or say what it is.
WHOLE_GRAPHS = {
    "graphml": in_memory(nx.write_graphml),
    "gexf": in_memory(nx.write_gexf),
    "gml": in_memory(nx.write_gml),
    "gml by igraph": by_igraph("gml"),
    "pajek": in_memory(nx.write_pajek),
    "pajek by igraph": by_igraph("pajek"),
    "node-link": lambda graph: json.dumps(nx.node_link_data(graph, edges="edges"), indent=1),
    "node-link by position": by_position,
    "cytoscape": lambda graph: json.dumps(nx.cytoscape_data(graph)),
    "labelled matrix": lambda graph: adjacency(graph).to_csv(),
    "matrix in a sheet": in_memory(lambda g, to: adjacency(g).replace(0, None).to_excel(to)),
    "dl": labelled_dl,
    "spaced lists": lambda g: "".join(" ".join(map(str, [a, *g[a]])) + "\n" for a in g),
    "joined lists": lambda g: "".join(f"{a}\t{','.join(map(str, g[a]))}\n" for a in g),
    "mrjob lists": lists("{}\t{}\n", json.dumps),
    "pyspark lists": lists("({}, {})\n", repr),
}
# And these need the nodes 1 to n.
NUMBERED = {
    "bare matrix": in_memory(lambda g, to: np.savetxt(to, in_order(g))),
    "matrix in json": lambda graph: json.dumps(in_order(graph).tolist()),
    "dense mtx": in_memory(lambda g, to: scipy.io.mmwrite(to, in_order(g))),
    "dimacs": dimacs,
    "metis": metis,
}


def sample_in_formats():
    """By file name, the sample's edges dealt out to the formats that need the extra."""
    edges = pandas.read_csv(SAMPLE, sep="\t", comment="#").set_axis(["src", "dst"], axis=1)
    graph = nx.from_pandas_edgelist(edges[:50], "src", "dst", create_using=nx.MultiDiGraph)
    in_groups = in_memory(lambda table, to: table.to_parquet(to, row_group_size=100))
    return {
        "a.gml": WHOLE_GRAPHS["gml"](graph),
        "b.xlsx": in_memory(pandas.DataFrame.to_excel)(edges[50:100]),
        "day=1/c.parquet": in_groups(edges[100:]),
    }
