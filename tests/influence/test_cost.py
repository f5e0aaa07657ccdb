"""Long, dense and scattered graphs, by the jobs that they take and the cells that they store."""

import itertools
from collections import Counter

import networkx as nx
import pytest

import chains
from chains.influence.sample_size import Guarantee, log_choices
from chains.runners.runner import Capacity, Runner
from mr_jobs.engine.partition import Sender
from mr_jobs.influence.model import arrivals
from tests.support import by_id, write_edges

INLINE = {"runner": "inline"}


def chain_of(folder, nodes):
    return write_edges(folder / "chain.tsv", itertools.pairwise(range(nodes)))


@pytest.fixture
def posted(monkeypatch):
    """The name and the rows of each table that a step sends or keeps."""
    tables, post = [], Sender.post

    def noting(self, table, *partitions, **period):
        tables.append((type(table).__name__, len(table.columns()[0])))
        return post(self, table, *partitions, **period)

    monkeypatch.setattr(Sender, "post", noting)
    return tables


def test_a_small_input_takes_all_hops_in_one_step(tmp_path, monkeypatch, posted):
    monkeypatch.setattr(Runner, "capacity", lambda _: Capacity(4, bytes_worth_a_task=1000))
    result = chains.cascade(chain_of(tmp_path, 10_000), start=["0"], directed=True, **INLINE)
    assert by_id(result) == dict.fromkeys(map(str, range(10_000)), 1)
    summary = result.summary
    assert (summary["partitions"], summary["jobs"], summary["supersteps"]) == (1, 3, 10_000)
    assert sum(rows for name, rows in posted if name == "Active") == 16 * 10_000


@pytest.mark.parametrize(("partitions", "trace"), [(2, False), (1, True)])
def test_a_late_superstep_handles_no_more_tables_than_an_early_one(
    tmp_path, posted, partitions, trace
):
    options = {"directed": True, "partitions": partitions, "trace": trace, "trials": 64, **INLINE}
    summary = chains.cascade(chain_of(tmp_path, 20), start=["0"], **options).summary
    assert summary["jobs"] > summary["supersteps"] == 20
    tables = Counter(name for name, _ in posted)
    assert max(tables["Active"], tables["Joined"]) <= 20 * partitions


def test_a_small_frontier_is_sorted_without_a_word_for_every_cell(monkeypatch):
    monkeypatch.delattr(arrivals, "_unite_in_place")
    (united,) = arrivals.unite([arrivals.Arrivals.of_rows([(7, 1), (3, 4)])] * 2, cells=10_000)
    assert list(united.rows()) == [(3, 4), (7, 1)]


@pytest.mark.parametrize("partitions", [1, 2])
def test_samples_of_separate_triangles_share_their_words(tmp_path, posted, partitions):
    triangles = nx.disjoint_union_all([nx.complete_graph(3)] * 300)
    path = write_edges(tmp_path / "edges.tsv", triangles.edges)
    summary = chains.seeds(path, k=3, directed=False, partitions=partitions, **INLINE).summary
    assert len({int(seed) // 3 for seed in summary["seeds"]}) == 3
    best = 3 * (1 + 2 * (1 - 0.5 * 0.75))
    assert summary["estimated_spread"] == pytest.approx(best, rel=0.05)
    assert summary["samples"] >= Guarantee(900, log_choices(900, 3), 0.1).samples_needed(best)
    assert sum(rows for name, rows in posted if name == "Active") < summary["samples"] / 10


def test_the_jobs_of_seeds_do_not_grow_with_the_hops(tmp_path):
    options = {"k": 1, "directed": True, "partitions": 2, "epsilon": 0.5, **INLINE}
    summary = chains.seeds(chain_of(tmp_path, 200), **options).summary
    assert summary["seeds"] == ["0"] and summary["estimated_spread"] == pytest.approx(200)
    assert summary["jobs"] <= 12


def test_the_jobs_of_influencers_do_not_grow_with_the_hops(tmp_path):
    path, options = chain_of(tmp_path, 40), {"whole_graph": True, "partitions": 2, **INLINE}
    short, long = (
        chains.influencers(path, probability=chance, trials=1, **options).summary
        for chance in (0, 1)
    )
    assert short["supersteps"] == 1 and long["supersteps"] > 30
    assert short["jobs"] == long["jobs"]


@pytest.mark.slow
@pytest.mark.parametrize("model", ["independent", "threshold"])
@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize(
    "graph",
    [
        lambda: nx.Graph((n, n - n % 3 + (n + 1) % 3) for n in range(90_000)),
        lambda: nx.path_graph(10_000),
        lambda: nx.complete_graph(450),
    ],
    ids=["triangles", "chain", "clique"],
)
def test_seeds_of_large_awkward_graphs(tmp_path, posted, graph, directed, model):
    path = write_edges(tmp_path / "edges.tsv", graph().edges)
    options = {"directed": directed, "model": model, **INLINE}
    picked = chains.seeds(path, k=3, partitions=2, **options).summary
    assert picked["jobs"] <= 30
    assert sum(rows for name, rows in posted if name == "Active") < 20_000_000
    simulated = chains.cascade(path, start=picked["seeds"], trials=5000, **options).summary
    assert picked["estimated_spread"] == pytest.approx(simulated["mean_spread"], rel=0.08)
