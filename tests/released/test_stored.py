"""What users stored with a release opens whole, and the same calls give the same answers."""

import json
import shutil
from pathlib import Path

import pytest

import chains
from chains.results.ranking import schema_of
from tests.cluster.support import ABOUT_THE_RUN, assert_same
from tests.released import record
from tests.results.support import page_of
from tests.support import ROOT

RELEASES = [Path(__file__).parent / commit for commit in ("8ea9d43", "fed1086")]
LATEST = RELEASES[-1]
ANSWERS = {release: json.loads((release / "answers.json").read_text()) for release in RELEASES}
# What CHANGELOG.md says to pass for the answers of those releases.
UPGRADES = {
    "pagerank": {"directed": True},
    "pagerank-classic": {"directed": True},
    "seeds": {"directed": True},
    "betweenness": {"samples": 256},
    "closeness": {"samples": 256},
    "influencers": {"communities": "settling"},
    "profile": {"communities": "settling"},
}
every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


def each(names_of):
    cases = [(release, name) for release in RELEASES for name in names_of(release)]
    ids = [f"{release.name}-{name}" for release, name in cases]
    return pytest.mark.parametrize(("release", "name"), cases, ids=ids)


def calls_of(release):
    return [name for name in record.CALLS if (release / "results" / name).exists()]


@pytest.fixture(autouse=True)
def in_the_checkout(monkeypatch):
    monkeypatch.chdir(ROOT)


@each(lambda release: ANSWERS[release]["results"])
def test_show_and_export_read_a_result_as_the_release_did(release, name):
    assert record.reading_of(release / "results" / name) == ANSWERS[release]["results"][name]


@pytest.mark.parametrize("name", record.GRAPHS)
def test_a_stored_graph_keeps_its_nodes_edges_and_weights(name):
    assert record.content_of(LATEST / "graphs" / name) == ANSWERS[LATEST]["graphs"][name]


@pytest.mark.slow
@pytest.mark.parametrize(("release", "in_a_profile"), [(RELEASES[0], 6), (RELEASES[1], 8)])
def test_the_report_draws_every_result(tmp_path, release, in_a_profile):
    page = page_of(tmp_path, *(release / "results" / name for name in calls_of(release)))
    # Messages are drawn with their verdicts.
    assert page.count("<section") == len(calls_of(release)) - 1 + in_a_profile - 1


@pytest.mark.slow
@each(lambda release: [name for name in calls_of(release) if name != "defeaters-per-author"])
def test_columns_summary_keys_and_answers_stay(release, name, tmp_path):
    results = release / "results"
    record.analyse(name, tmp_path / name, **UPGRADES.get(name, {}))
    for folder in {results / name, *record.with_rows(results / name)}:
        then = chains.open_result(folder)
        place = folder.relative_to(results)
        if place == Path("profile/pagerank"):  # which now knows that the sample is undirected
            now = record.analyse("pagerank", tmp_path / "ranks", directed=True)
        elif place == Path("profile/louvain"):
            now = record.analyse("communities-louvain", tmp_path / "louvain")
        else:
            now = chains.open_result(tmp_path / place)
        assert (now.columns, now.types) == (then.columns, then.types)
        assert now.summary.keys() >= {key for key in then.summary if "louvain_" not in key}
        if place.parts[0] != "profile":
            assert now.summary["options"].items() >= then.summary["options"].items()
        is_to_tolerance = then.summary["command"] in ("pagerank", "influencers")
        if release != LATEST and is_to_tolerance and name != "pagerank-classic":
            # To a tolerance, PageRank now takes other steps than the first release took.
            assert_same(now, then, within=1e-6, but=("iterations", "residuals"))
        elif name == "seeds":  # from other samples, of the same number
            assert now.summary["samples"] == then.summary["samples"]
            spread = then.summary["estimated_spread"]
            assert now.summary["estimated_spread"] == pytest.approx(spread, rel=0.1)
        elif then.columns:
            assert_same(now, then, but=("contents",))
        assert {*now.summary.get("contents", ()), "louvain"} >= {*then.summary.get("contents", ())}
        if then.columns:
            assert schema_of(now) == schema_of(then)


def test_authors_gain_the_last_column_that_the_changelog_names_and_nothing_else(tmp_path):
    then = chains.open_result(LATEST / "results" / "defeaters-per-author")
    now = record.analyse("defeaters-per-author", tmp_path / "authors")
    columns, *order = schema_of(then)
    assert schema_of(now) == ({**columns, "unchallenged": int}, *order)
    assert now.columns == [*then.columns, "unchallenged"]
    assert sorted(row[:5] for row in now.rows()) == sorted(then.rows())
    assert now.summary.keys() >= then.summary.keys()
    assert now.summary["options"].items() >= then.summary["options"].items()
    for key in then.summary.keys() - ABOUT_THE_RUN - {"columns", "types"}:
        assert now.summary[key] == then.summary[key], key


def test_a_given_number_of_power_steps_gives_the_ranks_of_the_release():
    then = chains.open_result(RELEASES[0] / "results" / "pagerank")
    now = chains.pagerank(record.GRAPH, directed=True, iterations=then.summary["iterations"])
    assert_same(now, then)


@every_release
def test_a_result_is_replaced_with_overwrite(tmp_path, release):
    folder = shutil.copytree(release / "results" / "profile", tmp_path / "profile")
    assert chains.degree(record.GRAPH, folder, overwrite=True).summary["command"] == "degree"


@each(lambda release: ["neighbors", "neighbors-chunks"])
def test_friend_lists_are_input(release, name):
    triangles = chains.open_result(release / "results" / "triangles")
    assert sorted(chains.triangles(release / "results" / name).rows()) == sorted(triangles.rows())


@each(lambda release: ["discussion.jsonl", "results/discussions"])
def test_discussion_lines_keep_every_field(release, name):
    lines = (release / name).read_text() if name.endswith("jsonl") else _parts(release / name)
    stored = sorted(map(json.loads, lines.splitlines()), key=lambda message: message["id"])
    read = [message for (message,) in chains.discussions(release / name, no_stance=True).rows()]
    assert sorted(read, key=lambda message: message["id"]) == stored


@every_release
def test_a_stance_model_labels_as_it_did(release):
    scored = chains.stance_evaluate(record.PAIRS, model=release / "stance.json")
    assert scored == ANSWERS[release]["stance"]


@pytest.mark.slow
@pytest.mark.parametrize("name", record.SCRIPTS)
def test_a_plain_script_prints_what_it_did(name):
    printed = sorted(record.script(name, record.GRAPH).splitlines())
    assert all(printed == answers["scripts"][name] for answers in ANSWERS.values())


def _parts(folder):
    return "".join(part.read_text() for part in folder.glob("part-*"))
