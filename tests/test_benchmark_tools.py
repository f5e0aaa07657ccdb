"""The benchmark harness: its graphs, its measurements, and checks that are able to fail."""

import json
import os
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from benchmarks import agreement, graphs
from benchmarks.__main__ import main, suites
from benchmarks.agreement import Answer, DisagreementError
from benchmarks.contenders import Contender, Outcome, textbook
from benchmarks.contest import COLUMNS, Contest
from benchmarks.measure import CommandError, Run, Table, run


@pytest.fixture
def edges(tmp_path: Path) -> Path:
    """A small R-MAT graph, and a lone edge whose labels meet no tie."""
    sources, targets = graphs.rmat(7, 300)
    path = tmp_path / "edges.tsv"
    graphs.write_edges(path, np.append(sources, 500), np.append(targets, 501))
    return path


def read_graph(edges: Path) -> "nx.DiGraph[int]":
    graph: nx.DiGraph[int] = nx.DiGraph(np.loadtxt(edges, np.int64).tolist())
    return graph


def as_answer(values: dict[int, float]) -> Answer:
    return Answer(np.array(sorted(values)), np.array([values[node] for node in sorted(values)]))


def converged(edges: Path) -> Answer:
    return as_answer(nx.pagerank(read_graph(edges), tol=1e-14, max_iter=1000))


def test_rmat_is_seeded_distinct_and_skewed(tmp_path: Path) -> None:
    rows = np.loadtxt(graphs.rmat_file("10k", tmp_path), np.int64)
    assert np.array_equal(rows.T, graphs.rmat(*graphs.SIZES["10k"]))
    assert not np.array_equal(rows.T, graphs.rmat(*graphs.SIZES["10k"], seed=1))
    assert len(np.unique(rows, axis=0)) == len(rows) == 10_000
    assert (rows[:, 0] != rows[:, 1]).all()
    degrees = np.bincount(rows.ravel())
    assert degrees.max() > 10 * degrees.mean()


def test_hub_has_the_friends_asked_for(tmp_path: Path) -> None:
    graph = read_graph(graphs.hub_file("10k", 5000, tmp_path))
    assert graph.number_of_edges() == 15_000
    assert len(set(nx.all_neighbors(graph, 5000))) == 5000


def test_peak_memory_is_the_workers_not_the_harness() -> None:
    ballast = b"x" * 150_000_000
    assert run([sys.executable, "-c", "pass"]).peak_bytes < len(ballast) / 2
    worker = [sys.executable, "-c", "print(len(b'x' * 100_000_000))"]
    result = run([sys.executable, "-c", f"import subprocess; subprocess.run({worker!r})"])
    assert result.stdout == "100000000\n"
    assert 100_000_000 < result.peak_bytes < len(ballast)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux lets the launcher reap orphans")
def test_timeout_ends_the_whole_tree() -> None:
    result = run(["sh", "-c", "sleep 600 & echo $!; wait"], timeout=1)
    assert result.time == "over 1 s"
    with pytest.raises(ProcessLookupError):
        os.kill(int(result.stdout), 0)


def test_failure_says_why() -> None:
    with pytest.raises(CommandError, match="ZeroDivisionError"):
        run([sys.executable, "-c", "1 / 0"])
    with pytest.raises(CommandError, match="FileNotFoundError"):
        run(["no-such-program"])


def test_suites_are_found_by_name(capsys: pytest.CaptureFixture[str]) -> None:
    assert {"graphx", "scale", "textbook"} <= set(suites())
    assert main(["measure"]) == 2
    assert "no such suite: measure" in capsys.readouterr().err


def test_textbook_triangles_match_networkx(edges: Path, tmp_path: Path) -> None:
    textbook(["-r", "inline"]).solve("triangles", edges, tmp_path / "answer", None)
    expected = as_answer(nx.triangles(read_graph(edges).to_undirected()))
    assert expected.values.any()
    agreement.compare(agreement.equal, agreement.read_answer(tmp_path / "answer"), expected, edges)


def test_textbook_pagerank_passes_until_a_rank_is_changed(edges: Path, tmp_path: Path) -> None:
    textbook(["-r", "inline"]).solve("pagerank", edges, tmp_path / "answer", None)
    answer = agreement.read_answer(tmp_path / "answer")
    agreement.compare(agreement.ranks_without_sinks, answer, converged(edges), edges)
    answer.values[3] *= 1 + 1e-8
    with pytest.raises(DisagreementError, match="1 of"):
        agreement.compare(agreement.ranks_without_sinks, answer, converged(edges), edges)


@pytest.mark.parametrize("check", [agreement.equal, agreement.close, agreement.converged_ranks])
def test_one_wrong_or_missing_node_is_caught(check: agreement.Check, edges: Path) -> None:
    reference, answer = converged(edges), converged(edges)
    agreement.compare(check, answer, reference, edges)
    with pytest.raises(DisagreementError, match="other nodes"):
        agreement.compare(check, Answer(answer.ids[1:], answer.values[1:]), reference, edges)
    answer.values[-1] *= 1.0001
    with pytest.raises(DisagreementError, match="first 501"):
        agreement.compare(check, answer, reference, edges)


def test_groups_may_be_renamed_but_not_merged_or_split(edges: Path) -> None:
    reference = as_answer({1: 1, 2: 1, 3: 3})
    agreement.same_groups(np.array([9, 9, 0]), reference, edges)
    for wrong in ([9, 9, 9], [7, 8, 9]):
        with pytest.raises(DisagreementError):
            agreement.same_groups(np.array(wrong), reference, edges)


def test_labels_may_differ_only_after_a_tie(tmp_path: Path) -> None:
    edges = tmp_path / "edges.tsv"
    edges.write_text("1\t2\n1\t3\n8\t9\n")
    reference = as_answer({1: 2, 2: 1, 3: 1, 8: 9, 9: 8})
    agreement.labels_up_to_ties(np.array([3, 1, 1, 9, 8]), reference, edges)
    for wrong in ([8, 1, 1, 9, 8], [2, 1, 1, 8, 8], [4, 1, 1, 9, 8]):
        with pytest.raises(DisagreementError):
            agreement.labels_up_to_ties(np.array(wrong), reference, edges)


def stub(rows: str, seconds: float, timed_out: bool = False) -> Contender:
    def solve(task: str, edges: Path, output: Path, timeout: float | None) -> Outcome:
        output.mkdir()
        (output / "part-00000").write_text(rows)
        return Run(seconds, 0, "", timed_out), {}

    return Contender("stub", solve, {"triangles": agreement.equal})


def test_contest_prints_and_logs_every_outcome(
    edges: Path, tmp_path: Path, capsys: pytest.CaptureFixture[str]
) -> None:
    log = tmp_path / "results.jsonl"
    contest = Contest(Table("Title", *COLUMNS, log=log), "triangles", edges, 60)
    lacking = Contender("lacking", stub("", 0).solve, {})
    assert contest.hold([stub("1\t5\n", 2), stub("1\t5\n", 6), stub("", 60, True), lacking])
    assert not contest.hold([stub("1\t6\n", 1)])
    rows = [json.loads(line) for line in log.read_text().splitlines()]
    assert [row["time"] for row in rows] == ["2.0 s", "6.0 s", "over 60 s", "absent", "1.0 s"]
    assert [row["time over first"] for row in rows[:3]] == ["1.00", "3.00", "over 30.00"]
    assert "| DISAGREES: 1 of 1 nodes, first 1 |" in capsys.readouterr().out


def test_the_median_round_counts_and_a_long_run_is_not_repeated(edges, tmp_path):
    log, times = tmp_path / "results.jsonl", iter([9, 2, 4])
    varying = Contender(
        "varying", lambda *a: stub("1\t5\n", next(times)).solve(*a), stub("", 0).checks
    )
    contest = Contest(Table("Title", *COLUMNS, log=log), "triangles", edges, None, rounds=3)
    assert contest.hold([varying, stub("1\t5\n", 400)])
    rows = [json.loads(line) for line in log.read_text().splitlines()]
    assert [row["all runs"] for row in rows] == ["9.0, 2.0, 4.0", "400.0"]
    assert rows[1]["time over first"] == "100.00"
