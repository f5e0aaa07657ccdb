"""Each network analysis gives the local answer on YARN."""

import pandas as pd
import pytest

import chains
from tests.cluster.support import BEYOND_ONE_TASK, assert_same, same_on_yarn, without_room
from tests.support import MAIL, PEOPLE, SAMPLE, expected, shared, write_edges

pytestmark = pytest.mark.cluster


def test_triangles_with_several_mappers_and_reducers(monkeypatch):
    monkeypatch.setattr("chains.engine.splits.SMALLEST_SPLIT_BYTES", 1)
    summary = same_on_yarn(chains.triangles, shared("graphs/wiki-Vote.txt"), partitions=3).summary
    assert all(summary["parts"].values()) and len(summary["parts"]) == 3
    assert summary["triangles"] == expected("graphs/wiki-Vote.txt")["triangles"]


def test_pagerank_from_hdfs_to_hdfs_on_a_python_without_our_libraries(storage, hdfs, tmp_path):
    store = storage.store(hdfs)
    comment, header, *rows = SAMPLE.read_bytes().splitlines(keepends=True)
    store.write_bytes(f"{hdfs}/my [edges]/a #1.tsv", comment + header + b"".join(rows[:300]))
    store.write_bytes(
        f"{hdfs}/my [edges]/b.tsv", (header + b"".join(rows[300:])).decode().encode("utf-16")
    )
    chains.pack_libraries(tmp_path / "libraries.tar")
    result = chains.pagerank(
        f"{hdfs}/my [edges]",
        f"{hdfs}/ranks",
        iterations=2,
        runner="hadoop",
        partitions=2,
        environment=str(tmp_path / "libraries.tar"),
        mrjob_options=["--python-bin=python3 -S", f"--hadoop-tmp-dir={hdfs}/tmp"],
    )
    assert_same(chains.open_result(result.folder), chains.pagerank(SAMPLE, iterations=2))
    assert [entry.name for entry in store.children(hdfs)] == ["my [edges]", "ranks", "tmp"]
    assert store.children(f"{hdfs}/tmp") == []


def test_paths_from_a_file_of_ids(tmp_path):
    (tmp_path / "ids.txt").write_text("1\n70\n")
    result = same_on_yarn(chains.paths, SAMPLE, partitions=1, from_file=tmp_path / "ids.txt")
    assert result.summary["histogram"]["0"] == 2


def test_a_selection_and_its_periods_from_a_graph_stored_on_hdfs(hdfs):
    options = {"vertices": PEOPLE, "where": "age<50", "since": "2024-02"}
    chains.load(MAIL, f"{hdfs}/graph", runner="hadoop", partitions=2, **options)
    asked = {"by": "team", "every": "month"}
    there = chains.mixing(f"{hdfs}/graph", runner="hadoop", partitions=2, **asked)
    assert_same(there, chains.mixing(MAIL, **options, **asked))


@pytest.mark.slow
def test_periods_on_all_partitions_and_a_joined_table(tmp_path):
    options = {"vertices": PEOPLE, "every": "year", "iterations": 2}
    same_on_yarn(chains.pagerank, MAIL, partitions=3, **options)
    results = [PEOPLE, chains.degree(MAIL), chains.cores(MAIL)]
    chains.load(MAIL, tmp_path / "graph", vertices=results, runner="hadoop", partitions=2)
    table = chains.Graph(MAIL, vertices=PEOPLE).table("degree", "cores")
    assert pd.read_parquet(tmp_path / "graph" / "nodes")[[*table]].equals(table)


def test_a_graph_takes_its_calls_to_the_cluster():
    here, there = chains.Graph(SAMPLE), chains.Graph(SAMPLE, runner="hadoop", partitions=1)
    assert there.friends(7) == here.friends(7)
    assert_same(result := there.cores(), here.cores())
    assert result.summary["runner"] == "hadoop"


def test_the_key_people_of_facebook(tmp_path):
    facebook = shared("graphs/facebook_combined.txt.gz")
    summary = chains.profile(facebook, output=tmp_path / "p", runner="hadoop").summary
    assert summary["highest_ranked"] == ["3437", "107", "1684", "0", "1912"]


@pytest.mark.parametrize(("analysis", "options"), BEYOND_ONE_TASK)
@pytest.mark.slow
def test_what_no_task_can_hold(tmp_path, monkeypatch, analysis, options):
    same_on_yarn(analysis, without_room(tmp_path, monkeypatch), **options)


@pytest.mark.slow
def test_profile(tmp_path):
    edges = write_edges(tmp_path / "edges.tsv", [(1, 2), (2, 3), (3, 1)])
    there = chains.profile(edges, output=tmp_path / "there", runner="hadoop", partitions=2)
    chains.profile(edges, output=tmp_path / "here", partitions=2)
    analyses = [name for name in there.summary["contents"] if (tmp_path / "here" / name).is_dir()]
    assert len(analyses) == 6
    for name in analyses:
        assert_same(*(chains.open_result(tmp_path / side / name) for side in ("there", "here")))
    assert len({(tmp_path / side / "network.json").read_text() for side in ("there", "here")}) == 1


@pytest.mark.parametrize(
    ("analysis", "options"),
    [
        (chains.neighbors, {"chunk_size": 2}),
        (chains.clustering, {"method": "two-hop", "directed": True}),
        (chains.components, {}),
        (chains.communities, {"method": "settling", "iterations": 2}),
        (chains.cliques, {}),
        (chains.recommend, {"per_user": True}),
        (chains.recommend, {"bipartite": True, "holdout": 0.1}),
        (chains.project, {"onto": "target", "top": 1}),
        (chains.eigenvector, {"iterations": 2}),
        (chains.hits, {"iterations": 1}),
        (chains.constraint, {}),
        (chains.embed, {"dimensions": 20}),
        (chains.betweenness, {"count": True, "weighted": True, "directed": True}),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
@pytest.mark.slow
def test_same_as_here(tmp_path, analysis, options):
    edges = [("é", "007"), ("007", "a,b"), ("a,b", "é"), ("é", "7"), ("7", "c\\d"), ("x", "x")]
    edges += [("x", "7")]
    same_on_yarn(analysis, write_edges(tmp_path / "edges.tsv", edges), **options)
