"""A `Result` as Arrow, as pandas, in a notebook, and in the place of its folder."""

import os
import pickle

import pyarrow as pa
import pytest

import chains
from tests.cluster.support import assert_same
from tests.released.record import CALLS, GRAPH, TALK
from tests.support import ROOT, SAMPLE


@pytest.mark.parametrize("name", [n for n, c in CALLS.items() if c[1] == GRAPH and n != "profile"])
def test_held_rows_are_those_of_their_folder(name):
    command, _, options = CALLS[name]
    held = getattr(chains, command)(SAMPLE, partitions=2, **options)
    stored = chains.open_result(held)
    assert list(held.rows()) == list(stored.rows()) and held.summary == stored.summary
    assert held.arrow().equals(stored.arrow())
    spelled = [
        tuple("" if c is None else str(c) for c in r.values()) for r in held.arrow().to_pylist()
    ]
    assert spelled == [tuple(map(str, row)) for row in held.rows()]
    assert "id" not in held.columns or held.arrow()["id"].type == pa.int64()


@pytest.mark.parametrize("is_stored", [False, True])
@pytest.mark.parametrize(
    ("other", "kind"),
    [
        (-3, int),
        (2**63 - 1, int),
        (2**63, str),
        ("007", str),
        ("+7", str),
        ("0x7", str),
        ("a", str),
    ],
)
def test_ids_are_integers_only_if_all_of_the_graph_are(tmp_path, other, kind, is_stored):
    pairs = [(2**53 + 1, 1), (1, 2), (5, other)]
    output = tmp_path / "out" if is_stored else None
    frame = chains.paths(pairs, output, start=[2**53 + 1], partitions=3).frame()
    previous = dict(zip(frame.id.tolist(), frame.previous.tolist(), strict=True))
    assert [previous[kind(1)], previous[kind(2)]] == [kind(2**53 + 1), kind(1)]


def test_a_result_without_rows_has_its_columns():
    table = chains.recommend([("a", "b")]).arrow()
    assert len(table) == 0 and table.schema.types == [*[pa.large_string()] * 2, *[pa.int64()] * 2]


def test_messages_are_flat_in_a_frame_and_json_in_arrow():
    result = chains.discussions(ROOT / TALK)
    fields, frame = ["discussion", "id", "author", "text", "weight"], result.frame()
    assert frame[fields].to_numpy().tolist() == [[m[f] for f in fields] for (m,) in result.rows()]
    assert frame.set_index("id").intention[["2", "8", "9"]].tolist() == [
        "attack",
        "support",
        "none",
    ]
    assert result.arrow().equals(chains.open_result(result).arrow())


def test_a_notebook_shows_users_text_as_text():
    page = chains.degree([("<b>$x$", "a")])._repr_html_()
    assert "<td>&lt;b&gt;<span>$</span>x<span>$</span></td>" in page and "nodes 2" in page


def test_it_stands_for_its_folder(tmp_path):
    lists, seeds = chains.neighbors(SAMPLE), chains.seeds(SAMPLE, k=2)
    assert_same(chains.degree(lists), chains.degree(SAMPLE), but=["rows"])
    assert chains.paths(SAMPLE, from_file=seeds).summary["histogram"]["0"] == 2
    assert chains.export(seeds, to=tmp_path / "seeds.csv")["rows"] == 2
    assert chains.export([lists, seeds], to=tmp_path / "graph.gexf")["rows"] == 200
    assert chains.show(seeds)["seeds"] == seeds.summary["seeds"]
    assert chains.report([seeds], output=tmp_path / "page.html")["results"] == ["seeds"]


def test_its_folder_is_whole_and_ends_with_it():
    result = chains.cascade(SAMPLE, start=[1], trace=True, trials=5)
    assert chains.open_result(f"{(folder := result.folder)}/trace").columns[0] == "superstep"
    assert_same(pickle.loads(pickle.dumps(result)), result)
    del result
    assert not os.path.exists(folder)
