"""`--every` gives each period the answer of its own rows, in shared jobs."""

import json

import networkx as nx
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import chains
from chains import InputError
from chains.commands.cli.main import run
from chains.runners.local import LocalRunner
from mr_jobs.graph import rank_ids
from tests.cluster.support import ABOUT_THE_RUN, _nearly, assert_same
from tests.graph.logs import graph_of, logs, saved, times_of
from tests.results.support import page_of
from tests.support import HOPS, MAIL, PEOPLE, by_id, partition_counts

pytestmark = pytest.mark.usefixtures("many_mappers")

LABELS = {
    "day": lambda time: f"{time:%Y-%m-%d}",
    "week": lambda time: f"{time:%G-W%V}",
    "month": lambda time: f"{time:%Y-%m}",
    "quarter": lambda time: f"{time.year}-Q{time.quarter}",
    "year": lambda time: f"{time.year}",
}
QUARTERS = {"2024-Q1": {"until": "2024-04"}, "2024-Q2": {"since": "2024-Q2"}}
CALLS = {
    "pagerank": {"count": True, "weighted": True},
    "communities": {},
    "mixing": {"by": "team"},
    "paths": {"start": ["1"], "to": "70"},
    "cliques": {},
}
SLOW_CALLS = {
    **{name: {} for name in ("neighbors", "triangles", "clustering", "cores", "recommend")},
    "components": {"strong": True},
    **{name: {} for name in ("betweenness", "eigenvector", "hits", "constraint", "embed")},
    "project": {"onto": "sender", "top": 2, "vertices": None},
    "closeness": {"samples": 20},
    "cascade": {"start": ["1"], "trials": 64},
    "influencers": {"trials": 64},
    "seeds": {"k": 2, "epsilon": 0.5},
}


@given(logs(), st.sampled_from(list(LABELS)), partition_counts, st.sampled_from([None, "inline"]))
def test_periods_agree_with_pandas(tmp_path, log, every, partitions, runner):
    (edges, people), (file, options) = log, saved(tmp_path, *log)
    nodes, options = (people.id, options) if partitions % 2 else ((), {})
    result = chains.triangles(file, every=every, partitions=partitions, runner=runner, **options)
    periods = edges.groupby(times_of(edges).map(LABELS[every]))
    graphs = {period: graph_of(rows, nodes) for period, rows in periods}
    expected = {(p, *row) for p, graph in graphs.items() for row in nx.triangles(graph).items()}
    assert sorted(result.rows()) == sorted(expected)
    sizes = [(each["period"], each["nodes"], each["edges"]) for each in result.summary["periods"]]
    assert sizes == [(period, len(graph), graph.size()) for period, graph in graphs.items()]
    assert result.summary["nodes"] == len({node for _, node, _ in expected})


@pytest.mark.parametrize(
    "name", [*CALLS, *(pytest.param(name, marks=pytest.mark.slow) for name in SLOW_CALLS)]
)
@pytest.mark.parametrize("partitions", [1, 3, 5])  # with 3, each period is on one alone
def test_each_period_has_the_answer_of_its_rows(name, partitions):
    analyse, options = (
        getattr(chains, name),
        {"vertices": PEOPLE, "partitions": partitions} | (CALLS | SLOW_CALLS)[name],
    )
    whole = analyse(MAIL, every="quarter", runner="inline" if partitions > 1 else None, **options)
    jobs = []
    for figures, (period, times) in zip(whole.summary["periods"], QUARTERS.items(), strict=True):
        alone = analyse(MAIL, **times, **options)
        rows = sorted(list(row[1:]) for row in whole.rows() if row[0] == period)
        assert rows == _nearly(sorted(map(list, alone.rows())))
        assert figures.pop("period") == period and figures.keys() > {"nodes", "edges", "top"}
        assert figures == {key: _nearly(alone.summary[key]) for key in figures}
        assert figures.keys() >= alone.summary.keys() - whole.summary.keys() - ABOUT_THE_RUN
        jobs.append(alone.summary["jobs"])
    assert whole.summary["jobs"] <= max(jobs) + 2
    ranked, top = chains.show(whole, top=10)["top"], whole.summary["top"]
    assert [row[:2] for row in ranked] == [row[:2] for row in top]


def test_the_input_is_read_once_and_all_rows_take_one_job(monkeypatch):
    read, readings = rank_ids.read_edges, []
    monkeypatch.setattr(rank_ids, "read_edges", lambda *given: readings.append(1) or read(*given))
    weeks = chains.degree(MAIL, every="week", partitions=3)  # of a split each
    assert len(readings) == 3 and len(weeks.summary["periods"]) == 26
    assert (
        weeks.summary["jobs"]
        == chains.pagerank(MAIL, every="week", partitions=3).summary["jobs"]
        == 3
    )
    assert weeks.frame().dtypes.astype(str).tolist()[1:] == ["int64", "int64"]


def test_a_program_of_ones_own_runs_on_each():
    hops = chains.run(HOPS, MAIL, settings={"start": "1"}, every="quarter")
    alone = chains.run(HOPS, MAIL, settings={"start": "1"}, since="2024-04")
    assert {row[1]: row[2] for row in hops.rows() if row[0] == "2024-Q2"} == by_id(alone)


def test_a_refusal_names_its_period():
    for partitions in (1, 2, 30):
        with pytest.raises(
            InputError, match=r"^In 2024-01-\d\d: --from: the graph has no node '1'"
        ):
            chains.paths(MAIL, start=["1"], every="day", until="2024-01-09", partitions=partitions)
    with pytest.raises(InputError, match=r"^In 2024-01-01: -k is 100"):
        chains.seeds(MAIL, k=100, every="day")
    log = pd.DataFrame({"source": 1, "target": 2, "date": pd.date_range("2020", periods=1001)})
    with pytest.raises(InputError, match="more than 1,000 periods"):
        chains.degree(log, every="day")


def test_one_period_shows_the_direction_of_all():
    rows = [(n, n + 1, 2020) for n in range(30)] + [(1, 2, 2021), (2, 1, 2021)]
    log = pd.DataFrame(rows, columns=["source", "target", "year"])
    for partitions in (1, 2, 5):
        assert chains.pagerank(log, every="year", partitions=partitions).summary["directed"]
        with pytest.raises(InputError, match="--undirected"):
            chains.pagerank(log[:-1], every="year", partitions=partitions)


def test_an_interrupted_run_resumes(tmp_path, monkeypatch):
    options, real, jobs = {"every": "quarter", "partitions": 5}, LocalRunner.run, []

    def interrupted(self, *given):
        jobs.append(1)
        if len(jobs) == 4:
            raise KeyboardInterrupt
        return real(self, *given)

    monkeypatch.setattr(LocalRunner, "run", interrupted)
    with pytest.raises(KeyboardInterrupt):
        chains.communities(MAIL, tmp_path / "out", **options)
    resumed = chains.communities(MAIL, tmp_path / "out", resume=True, **options)
    assert resumed.summary["resumed_jobs"] == 3
    assert_same(resumed, chains.communities(MAIL, **options), but=["periods"])


def test_the_terminal_and_the_report_follow_the_leaders(tmp_path, capsys):
    words = ["betweenness", MAIL, "--vertices", PEOPLE, "--every", "month", "-o", tmp_path / "b"]
    assert run(list(map(str, words))) == 0
    assert "Azure Fox (150)" in capsys.readouterr().out.partition("2024-06")[2]
    page = page_of(tmp_path, tmp_path / "b")
    sizes, places = page.split("<svg")[2:]
    assert ">edges<" in sizes and ">2024-01<" in sizes and ">Azure Fox (150)<" in places


@pytest.mark.slow
@pytest.mark.parametrize("partitions", [2, 5])
def test_a_profile_of_each_period(tmp_path, partitions):
    profile = chains.profile(
        MAIL, tmp_path / "p", vertices=PEOPLE, every="quarter", partitions=partitions
    )
    alone = chains.profile(MAIL, tmp_path / "q", vertices=PEOPLE, since="2024-04")
    last, table = profile.summary["periods"][-1], profile.frame()
    assert last == {"period": "2024-Q2"} | {k: _nearly(alone.summary[k]) for k in [*last][1:]}
    table = table[table.pop("period") == "2024-Q2"].reset_index(drop=True)
    pd.testing.assert_frame_equal(table, alone.frame())
    assert "Modularity over time" in (tmp_path / "p" / "report.html").read_text()
    with pytest.raises(InputError, match="attributes has a row for each node in each period"):
        chains.export(profile, to=tmp_path / "all.csv")


def test_replies_are_limited_and_split_by_their_messages_times(tmp_path):
    seconds = {"2": 1704067200, "3": 1706745600, "4": 1706832000, "5": None}
    messages = [{"id": "1", "author": "ann", "text": "x"}] + [
        {
            "id": n,
            "parent": "1",
            "author": "bob" if n < "4" else "cy",
            "properties": {"created_utc": t},
        }
        for n, t in seconds.items()
    ]
    (file := tmp_path / "thread.jsonl").write_text("\n".join(map(json.dumps, messages)))
    months = chains.replies(file, every="month", partitions=2, runner="inline")
    rows = [("2024-01", "bob", "ann"), ("2024-02", "bob", "ann"), ("2024-02", "cy", "ann")]
    assert sorted(row[:3] for row in months.rows()) == rows
    assert [each["pairs"] for each in months.summary["periods"]] == [1, 2]
    assert months.summary["replies_without_time"] == 1
    assert "Each period" in page_of(tmp_path, months)
    assert [row[:3] for row in chains.replies(file, until="2024-02").rows()] == [("bob", "ann", 1)]
    assert by_id(chains.degree(months, weighted=True)) == {"ann": 3, "bob": 2, "cy": 1}
    assert ("2024-02", "ann", 2) in chains.degree(months, every="month").rows()
    with pytest.raises(InputError, match=r"No reply .* from 2024-01-01 to 2024-02-02"):
        chains.replies(file, since="2025")
    with pytest.raises(InputError, match="Give --time one of: created_utc"):
        chains.replies(file, time="when")


def test_replies_with_local_dates_are_asked_about():
    forum = MAIL.with_name("forum.csv")
    fields = {"id": "Nr", "parent": "Antwort auf", "author": "Verfasser", "text": "Beitrag"}
    options = {"fields": fields, "time": "Datum", "every": "day", "no_stance": True}
    with pytest.raises(InputError, match=r"--time-format '%d\.%m\.%Y' or '%m\.%d\.%Y'"):
        chains.replies(forum, **options)
    days = chains.replies(forum, time_format="%d.%m.%Y", **options).summary["periods"]
    assert [(day["period"], day["replies"]) for day in days] == [
        ("2024-03-01", 1),
        ("2024-03-02", 2),
    ]
