"""How many jobs a command takes, and what they shuffle."""

from collections import Counter

import numpy as np
import pytest

import chains
from benchmarks.graphs import rmat_file
from chains.runners.local import LocalRunner
from chains.runners.runner import Capacity
from mr_jobs.network.triangles import Triangles
from tests.cluster.support import assert_same
from tests.on_lines import ShufflingRunner
from tests.support import HOPS, ROOT, SAMPLE, shared, write_edges

NETWORK = [
    ("neighbors", {}),
    ("degree", {}),
    ("triangles", {}),
    ("clustering", {}),
    ("clustering", {"method": "two-hop"}),
    ("pagerank", {}),
    ("pagerank", {"variant": "classic"}),
    ("components", {}),
    ("communities", {}),
    ("communities", {"method": "settling"}),
    ("components", {"strong": True}),
    ("cores", {}),
    ("paths", {"start": ["1"], "to": "9"}),
    ("betweenness", {"samples": 8}),
    ("cliques", {}),
    ("constraint", {}),
    ("hits", {"iterations": 3}),
    ("embed", {"dimensions": 20}),
    ("recommend", {"max_hops": 4, "top": 80, "users": ["1", "2"]}),
]


@pytest.fixture
def enron():
    return shared("graphs/email-Enron.txt.gz")


@pytest.fixture
def shuffles(monkeypatch):
    """For each job that runs, the lines that its reducers were given."""
    jobs, shuffle = [], ShufflingRunner.shuffle

    def noting(runner, lines):
        shuffled = shuffle(runner, lines)
        jobs.append([line for own in shuffled.values() for line in own])
        return shuffled

    monkeypatch.setattr(ShufflingRunner, "shuffle", noting)
    return jobs


def kinds_in(lines):
    return Counter(line.split(b"\t")[1].rpartition(b".")[2].decode() for line in lines)


@pytest.mark.parametrize(("command", "most"), [("degree", 3), ("triangles", 6), ("pagerank", 30)])
def test_jobs_on_four_partitions(enron, shuffles, command, most):
    summary = getattr(chains, command)(enron, partitions=4, runner="inline").summary
    assert summary["jobs"] == len(shuffles) <= most


@pytest.mark.slow
@pytest.mark.parametrize(("command", "options"), NETWORK)
def test_jobs_on_one_partition(enron, shuffles, command, options):
    summary = getattr(chains, command)(enron, partitions=1, runner="inline", **options).summary
    assert summary["jobs"] == len(shuffles) <= 3


def test_jobs_of_a_stored_graph(enron, tmp_path):
    chains.load(enron, tmp_path / "graph")
    for partitions in (1, 4):
        assert chains.degree(tmp_path / "graph", partitions=partitions).summary["jobs"] == 1


def test_profile_shares_its_jobs_and_finds_triangles_once(enron, tmp_path, monkeypatch):
    monkeypatch.setattr("chains.results.reporting.sections.pictures_of", lambda summary: [])
    searches, count = [], Triangles.count
    monkeypatch.setattr(Triangles, "count", lambda *given: searches.append(1) or count(*given))
    assert chains.profile(enron, output=tmp_path / "one", partitions=1).summary["jobs"] <= 12
    assert len(searches) == 1
    together = chains.profile(SAMPLE, output=tmp_path / "four", partitions=4).summary["jobs"]
    alone = [
        each(SAMPLE, partitions=4).summary["jobs"] for each in (chains.pagerank, chains.communities)
    ]
    assert together <= max(alone) + 6  # a job for each other result's rows, and for the sketch


def test_a_lone_partition_loops_in_one_job_unless_supersteps_are_the_point():
    assert chains.run(HOPS, SAMPLE).summary["jobs"] == 3
    assert chains.seeds(SAMPLE, k=2).summary["jobs"] <= 5  # the driver sizes the samples
    cascade = chains.cascade(SAMPLE, start=["1"], directed=False, trace=True).summary
    assert cascade["jobs"] > cascade["supersteps"] > 3
    for algorithm in ("optimized", "original"):
        summary = chains.defeaters(ROOT / "data" / "discussion.jsonl", algorithm=algorithm).summary
        assert summary["jobs"] > summary["supersteps"] > 1


def test_a_pagerank_step_shuffles_messages_only_and_all_are_counted(tmp_path, shuffles):
    edges = rmat_file("1M", tmp_path)
    summary = chains.pagerank(edges, directed=True, partitions=8, runner="inline").summary
    for step in shuffles[3:-1]:
        assert set(kinds_in(step)) == {"Combined", "state_locations"}
        assert sum(map(len, step)) < 5e6
    assert summary["shuffled_bytes"] == pytest.approx(
        sum(len(line) for job in shuffles for line in job), rel=0.01
    )


def test_loading_sends_tables_in_proportion_to_the_partitions(shuffles):
    chains.degree(SAMPLE, partitions=200, runner="inline")
    assert max(map(len, shuffles)) < 10 * 200


def test_recommend_sends_one_table_of_lists_for_a_pair_of_partitions(shuffles, monkeypatch):
    monkeypatch.setattr("mr_jobs.network.recommend.lists.ARCS_PER_RANGE", 50)
    chains.recommend(SAMPLE, partitions=4, runner="inline")
    assert max(kinds_in(job)["FriendLists"] for job in shuffles) == 4 * 4


def test_only_light_work_is_left_to_a_lone_task(monkeypatch):
    monkeypatch.setattr(LocalRunner, "capacity", lambda _: Capacity(3, 10, lone_bytes=10**6))
    assert chains.pagerank(SAMPLE).summary["partitions"] == 1
    assert chains.cliques(SAMPLE).summary["partitions"] == 3


@pytest.mark.slow
@pytest.mark.parametrize("is_seen", [True, False])
def test_a_sorted_file_is_ranked_evenly(tmp_path, monkeypatch, shuffles, is_seen):
    """By the driver's probes, or at the cost of a job where it cannot look inside the file."""
    edges = write_edges(tmp_path / "path.tsv", [(n, n + 1) for n in range(200_000)])
    if not is_seen:
        edges.write_text(edges.read_text(), encoding="utf-16")
    monkeypatch.setattr("chains.graph.ranking.PARTITION_BYTES", 1000)
    result = chains.degree(edges, partitions=4, runner="inline")
    assert result.summary["jobs"] == (3 if is_seen else 4)
    asked = Counter()
    for line in shuffles[-3]:
        asked[line[0]] += len(line) * (b".Asked\t" in line[:80])
    assert max(asked.values()) < 1.7 * np.sum(list(asked.values())) / 4
    assert_same(result, chains.degree(edges, partitions=1))
