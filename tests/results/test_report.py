import re
from html import unescape

import pytest

import chains
from chains import InputError
from chains.results.reporting import charts
from chains.results.reporting.pictures import pictures_of
from tests.results.support import HOSTILE, page_of, write_result
from tests.support import ROOT, SAMPLE, write_edges


def captions(page):
    return re.findall(r"<figcaption>(.*)</figcaption>", page)


def test_ids_stay_text_in_charts_tables_and_the_title(ranks, hostile_graph, tmp_path):
    triangles = chains.triangles(hostile_graph)
    page = page_of(tmp_path, ranks, triangles, title=HOSTILE[1])
    assert captions(page) == ["Highest ranks", "Convergence", "Top rows"]
    assert not re.search("<(script|img|b) ?[c>]", page)
    assert all(node in unescape(page) for node in HOSTILE[:2])
    assert f"<dt>triangles</dt><dd>{len(HOSTILE) - 1}</dd>" in page


def test_a_huge_result_gives_a_small_page(tmp_path):
    histogram = {str(degree): 1 + 10**9 // degree**2 for degree in range(1, 50_000)}
    rows = [("x" * 100_000, 49_999)]
    facts = {"histogram": histogram, "directed": False}
    degree = write_result(tmp_path / "degree", "degree", {"id": str, "degree": int}, rows, **facts)
    facts = {"residuals": [1 / step for step in range(1, 50_000)]}
    ranks = write_result(tmp_path / "ranks", "pagerank", {"id": str, "rank": float}, rows, **facts)
    assert len(page_of(tmp_path, degree, ranks)) < 200_000


def test_what_a_log_axis_cannot_show_is_left_out(tmp_path):
    loops = write_edges(tmp_path / "loops.tsv", [(1, 1), (2, 2)])
    page = page_of(tmp_path, chains.degree(loops), chains.pagerank(loops))
    assert captions(page) == ["Top rows", "Highest ranks", "Top rows"]


def test_groups_are_listed_with_their_own_sizes(tmp_path):
    edges = [("a", "b"), ("x", "y"), ("y", "z"), *((f"p{n}", f"q{n}") for n in range(30))]
    page = page_of(tmp_path, chains.components(write_edges(tmp_path / "edges.tsv", edges)))
    assert captions(page) == ["Component sizes, on log axes", "Largest components"]
    assert re.findall(r"<td.*>(.*)</td>", page)[:4] == ["x", "3", "a", "2"]


def test_error_bars_are_95_percent_intervals(monkeypatch):
    summary = chains.cascade(SAMPLE, start=["1"], trials=64, directed=False).summary
    monkeypatch.setattr(charts, "error_bars", lambda *drawn: drawn)
    _, means, errors, _ = pictures_of(summary)[0].svg
    assert means == [summary["mean_spread"]] and errors == [1.96 * summary["standard_error"]]


def test_each_analysis_of_a_campaign_has_its_section(tmp_path):
    graph = chains.Graph(SAMPLE, vertices=ROOT / "data" / "fees.csv")
    results = [
        *(graph.eigenvector(), graph.hits(), graph.constraint(), graph.embed()),
        graph.recommend(holdout=0.1),
        graph.seeds(cost="fee", budget=200, compare=True, epsilon=0.5),
        chains.project(ROOT / "data" / "films.csv", onto="filmId"),
    ]
    page = page_of(tmp_path, *results)
    assert [each for each in captions(page) if each != "Top rows"] == [
        *("Highest centrality", "Highest authority", "Least constrained"),
        f"Share found of {results[4].summary['hidden']} hidden friends",
        *("What each seed adds to the spread", "Reach for what is spent"),
    ]
    assert all(
        f">{text}<" in page for text in ("the most popular", "best-connected", "x3", "shared")
    )
    assert ">x4<" not in page


def test_the_output_is_checked(ranks, tmp_path):
    with pytest.raises(InputError, match=r"ends in \.html"):
        chains.report(ranks.folder, output=tmp_path / "report")
    (tmp_path / "report.html").write_text("mine")
    with pytest.raises(InputError, match="--overwrite"):
        page_of(tmp_path, ranks)
    assert (tmp_path / "report.html").read_text() == "mine"


def test_pictures_of_cores_paths_brokers_and_a_traced_cascade(tmp_path):
    edges = write_edges(tmp_path / "edges.tsv", [(n, n + 1) for n in range(250)])
    (tmp_path / "first.txt").write_text("249\n")
    options = {"from_file": tmp_path / "first.txt", "trials": 1, "trace": True, "directed": True}
    results = [
        chains.cores(edges),
        chains.paths(edges, start=["0"]),
        chains.betweenness(edges, samples=4),
        chains.components(edges, strong=True),
        chains.cascade(edges, **options),
    ]
    folders = [result.folder for result in results]
    page = page_of(tmp_path, *folders, f"{folders[-1]}/trace", f"{folders[-1]}/attempts")
    assert page.count("<svg") - 1 == 6 and page.count("<section") == 7  # one holds arrowheads
    for text in (
        "by their core",
        "is 200 and more",
        "from 4 nodes",
        "Strong comp",
        "from first.txt",
    ):
        assert text in page
