"""What Python callers pass is taken for what it means, or refused."""

import decimal
import json

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import chains
from chains import InputError
from chains.commands.declaration import COMMANDS
from tests.support import SAMPLE, by_id, edge_lists, partition_counts, write_edges

PATH = [(1, 2), (2, 3), (3, 4), (4, 5)]
MISSING = [
    pd.NA, pd.NaT, np.nan, np.datetime64("NaT", "s"), np.ma.masked, decimal.Decimal("NaN"),
    pyarrow.scalar(None, pyarrow.int64()), None,
]  # fmt: skip


@pytest.mark.parametrize("missing", MISSING, ids=repr)
def test_a_missing_value_is_no_node(missing):
    pairs = [("a", "b"), ("b", missing), ("b", "c")]
    with pytest.raises(InputError, match="row 2"):
        chains.degree(pairs)
    assert by_id(chains.degree(pairs, skip_bad_rows=True)) == {"a": 1, "b": 2, "c": 1}


def test_nor_in_a_networkx_graph():
    with pytest.raises(InputError, match="missing value"):
        chains.degree(nx.Graph([("a", "b"), ("b", np.nan)]))


def test_an_array_with_an_edge_in_each_column():
    edges = np.array(PATH)
    assert by_id(chains.degree(edges.T)) == {"1": 1, "2": 2, "3": 2, "4": 2, "5": 1}
    assert by_id(chains.degree(edges[:1].T)) == {"1": 1, "2": 1}
    with pytest.raises(InputError, match=r"pass array\.T"):
        chains.degree(edges[:3].T)
    assert by_id(chains.degree(np.array([[1, 2, 0.5], [2, 3, 1]]))) == {"1": 1, "2": 2, "3": 1}


@pytest.mark.parametrize("wrong", ["no", "False", 0, 1, [], pd.NA], ids=repr)
def test_every_switch_takes_only_a_bool(wrong):
    parameters = (each for command in COMMANDS.values() for each in command.parameters.values())
    for switch in (each for each in parameters if each.kind is bool):
        with pytest.raises(InputError, match=f"{switch.name} must be True or False"):
            switch.accept(wrong)
    with pytest.raises(InputError, match="directed must be True or False"):
        chains.degree(SAMPLE, directed=wrong)


@pytest.mark.parametrize(
    "start", [2, np.int64(2), [2], (2.0,), np.array([2]), {"2"}, pd.Series([2]), range(2, 3)]
)
def test_ids_may_be_numbers(start):
    summary = chains.paths(PATH, start=start, to=np.float64(4)).summary
    assert (summary["path"], summary["options"]["start"]) == (["2", "3", "4"], ["2"])


@pytest.mark.parametrize("start", [2.5, [True], [pd.NA], {"2": 0}, "2"], ids=repr)
def test_other_things_are_no_ids(start):
    with pytest.raises(InputError, match="start must be a list"):
        chains.paths(PATH, start=start)


def test_numpy_numbers_reach_the_summary_as_plain_ones():
    options = {"iterations": np.int64(2), "damping": np.float32(0.5), "directed": np.False_}
    summary = chains.pagerank(PATH, partitions=np.int8(2), **options).summary
    assert [type(summary["options"][name]) for name in options] == [int, float, bool]
    assert json.loads(json.dumps(summary))["iterations"] == 2
    with pytest.raises(InputError, match="whole number"):
        chains.pagerank(PATH, iterations=True)


@settings(max_examples=6)
@given(edges=edge_lists(), partitions=partition_counts, data=st.data())
def test_personalize_weighs_as_networkx_does(tmp_path_factory, edges, partitions, data):
    graph = nx.DiGraph(edges)
    weights = {node: data.draw(st.sampled_from([0, 0.25, 3])) for node in graph} | {edges[0][0]: 1}
    file = write_edges(tmp_path_factory.mktemp("graph") / "edges.tsv", edges)
    options = {"directed": True, "tolerance": 1e-10, "partitions": partitions, "runner": "inline"}
    ranks = chains.pagerank(file, personalize=weights, **options)
    wanted = nx.pagerank(graph, personalization=weights, tol=1e-12, max_iter=1000)
    assert by_id(ranks) == pytest.approx(wanted, abs=1e-8)
    assert ranks.summary["options"]["personalize"] == weights


def test_a_weight_of_zero_is_no_restart():
    weighed, listed = (
        by_id(chains.pagerank(PATH, directed=False, personalize=each))
        for each in ({np.int64(1): np.float32(1), "3": 0}, [1])
    )
    assert weighed == listed


@pytest.mark.parametrize(
    "weights",
    [{1: 0}, {1: -1, 2: 2}, {1: np.inf}, {1: "2"}, {1: 1, "1": 2}, {9: 1}, pd.Series({1: 2, 2: 1})],
)
def test_unusable_weights_are_refused(weights):
    with pytest.raises(InputError, match="personalize"):
        chains.pagerank(PATH, directed=False, personalize=weights)
