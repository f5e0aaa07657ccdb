"""Eigenvector centrality, HITS and embeddings, against dense linear algebra."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score

import chains
from mr_jobs.engine import Strings
from mr_jobs.engine.draws import draw_words
from mr_jobs.engine.ids import hashes_of
from tests.cluster.support import assert_same
from tests.network.public import named, read, undirected
from tests.support import PEOPLE, SAMPLE, by_id, edge_lists, shared, simple_graph, write_edges

flags = st.booleans()
few_partitions = st.sampled_from([1, 1, 2, 5])


@pytest.fixture
def run(tmp_path):
    def analyse(analysis, edges, partitions=1, **options):
        return analysis(
            write_edges(tmp_path / "edges.tsv", edges), partitions=partitions, **options
        )

    return analyse


def limit(matrix):
    """From all ones, at unit length."""
    if (matrix == matrix.T).all():
        values, vectors = np.linalg.eigh(matrix)
        leading = vectors[:, values > values[-1] - 1e-9]
        matrix = leading @ leading.T
    else:
        for _ in range(30):
            matrix = matrix @ matrix
            matrix /= matrix.max()
    return matrix.sum(1) / np.linalg.norm(matrix.sum(1))


def eigenvector(graph):
    matrix = nx.to_numpy_array(graph).T + np.eye(len(graph))
    return dict(zip(graph, limit(matrix), strict=True))


def hubs_and_authorities(graph):
    matrix = nx.to_numpy_array(graph)
    hub = limit(matrix @ matrix.T)
    authority = hub @ matrix
    return np.column_stack([hub / hub.sum(), authority / authority.sum()])


@given(edge_lists(), few_partitions, flags, flags, st.randoms())
def test_eigenvector(run, edges, partitions, directed, weighted, random):
    graph = simple_graph(edges, directed)
    for _, _, edge in graph.edges(data=True) if weighted else ():
        edge["weight"] = random.choice([0.5, 1.25, 9])
    rows = [*graph.edges(data="weight", default=1), *((a, b, 7) for a, b in edges if a == b)]
    result = run(chains.eigenvector, rows, partitions, directed=directed, weighted=weighted)
    # Two like cycles in a row are approached only as 1 / iterations.
    assert result.summary["converged"] or directed
    within = 1e-6 if result.summary["converged"] else 0.01
    assert by_id(result) == pytest.approx(eigenvector(graph), abs=within)


@pytest.mark.parametrize(
    "graph",
    [
        nx.path_graph(120),
        nx.grid_graph([25, 25]),
        nx.star_graph(400),
        nx.complete_bipartite_graph(3, 90),
        nx.disjoint_union_all([nx.cycle_graph(300), nx.complete_graph(4), nx.complete_graph(4)]),
        nx.gn_graph(200, seed=1),
        nx.path_graph(12, nx.DiGraph),
    ],
    ids=["path", "grid", "star", "two sides", "a tie", "a tree", "one way"],
)
def test_shapes_on_which_plain_steps_are_slow_or_swing(graph):
    graph = nx.convert_node_labels_to_integers(graph)
    wanted = {str(node): score for node, score in eigenvector(graph).items()}
    result = chains.eigenvector(graph)
    assert result.summary["converged"] and by_id(result) == pytest.approx(wanted, abs=1e-5)
    both = chains.hits(graph).frame().set_index("id").loc[list(graph)]
    assert both.to_numpy() == pytest.approx(hubs_and_authorities(graph), abs=1e-6)


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_the_scale_of_weights_changes_nothing(run, scale):
    edges = [(1, 2, 1), (2, 3, 5), (3, 4, 2), (1, 3, 1)]
    scaled = [(a, b, weight * scale) for a, b, weight in edges]
    usual, other = (by_id(run(chains.eigenvector, e, weighted=True)) for e in (edges, scaled))
    assert other == pytest.approx(usual)


@settings(max_examples=15)
@given(edge_lists(), few_partitions, flags)
def test_hits(run, edges, partitions, directed):
    graph = simple_graph(edges, directed)
    found = by_id(run(chains.hits, edges, partitions, directed=None if directed else False))
    wanted = (
        hubs_and_authorities(graph) if graph.size() else np.full((len(graph), 2), 1 / len(graph))
    )
    assert np.array([found[node] for node in graph]) == pytest.approx(wanted, abs=1e-6)


@pytest.mark.parametrize("analysis", [chains.eigenvector, chains.hits])
def test_an_unfinished_iteration_says_so(analysis):
    cut = analysis(SAMPLE, iterations=3, runner="inline", partitions=3)
    assert (cut.summary["iterations"], cut.summary["converged"]) == (3, False)
    assert "--iterations" in cut.summary["notes"][0]
    assert_same(cut, analysis(SAMPLE, iterations=3))


@pytest.mark.filterwarnings("ignore:.*zero")
@pytest.mark.parametrize("name", ["wiki-Vote.txt", "facebook_combined.txt.gz"])
def test_public_graphs(name):
    path, graph, arcs = shared(f"graphs/{name}"), undirected(name), read(name)
    scores = np.array(graph.eigenvector_centrality())
    wanted = named(graph, scores / np.linalg.norm(scores))
    assert by_id(chains.eigenvector(path, partitions=2)) == pytest.approx(wanted, abs=1e-7)
    found = by_id(chains.hits(path, partitions=2))
    both = np.column_stack([arcs.hub_score(), arcs.authority_score()])
    assert [found[node] for node in arcs.vs["name"]] == pytest.approx(both / both.sum(0), abs=1e-7)


def fast_rp(graph, dimensions, weights, seed):
    hashes, matrix = hashes_of(Strings.of(graph)), nx.to_numpy_array(graph)
    words = np.column_stack([draw_words(hashes, seed, n) for n in range(0, dimensions, 8)])
    draws, degree = words.view(np.uint8)[:, :dimensions], matrix.sum(1, keepdims=True).clip(1)
    vectors, embedding = (1.0 * (draws >= 213) - (draws < 43)) / np.sqrt(degree), 0
    for weight in weights:
        vectors = matrix @ vectors / degree
        length = np.linalg.norm(vectors, axis=1, keepdims=True)
        embedding += weight * vectors / np.where(length > 1e-12, length, np.inf)
    return embedding


@settings(max_examples=12)
@given(
    edge_lists(),
    few_partitions,
    flags,
    st.sampled_from([1, 5, 43]),
    st.sampled_from([(0, 0, 1, 4), (1,), (0.5, 0, -2, 0)]),
)
def test_embed(run, monkeypatch, edges, partitions, directed, dimensions, weights):
    monkeypatch.setattr("mr_jobs.network.embed._CELLS_AT_ONCE", 70)
    monkeypatch.setattr("mr_jobs.graph.delivery._CELLS_AT_ONCE", 70)
    graph, options = simple_graph(edges), {"dimensions": dimensions, "step_weights": weights}
    options |= {"directed": directed, "random_seed": 3, "runner": "inline"}
    result = run(chains.embed, edges, partitions, **options)
    found = {node: vector for node, *vector in result.rows()}
    assert [found[node] for node in graph] == pytest.approx(fast_rp(graph, dimensions, weights, 3))
    assert result.columns == ["id", *(f"x{n}" for n in range(dimensions))]


def test_an_embedding_goes_into_scikit_learn():
    graph = chains.Graph(SAMPLE, vertices=PEOPLE)
    vectors, teams = graph.embed().frame().set_index("id"), graph.table().set_index("id").team
    assert vectors.shape == (200, 128)
    assert cross_val_score(LogisticRegression(), vectors, teams[vectors.index]).mean() > 0.8


@pytest.mark.parametrize("weights", [[0, 0], ["x"], [], [np.inf], "0,1"])
def test_unusable_step_weights_are_refused(weights):
    with pytest.raises(chains.InputError, match="--step-weights must be"):
        chains.embed(SAMPLE, step_weights=weights)
