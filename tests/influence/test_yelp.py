"""Yelp's user file as input, and the impact of its users."""

import json

import networkx as nx
import pytest

import chains
from data import make_yelp
from tests.influence import oracles
from tests.influence.oracles import YELP_SAMPLE, write_users
from tests.support import SAMPLE, by_id


def as_mongoexport(user):
    def wrapped(value):
        if isinstance(value, dict):
            return {key: wrapped(item) for key, item in value.items()}
        if isinstance(value, list):
            return [wrapped(item) for item in value]
        return {"$numberInt": str(value)} if isinstance(value, int) else value

    return {"_id": {"$oid": "0" * 24}, **wrapped(user)}


@pytest.mark.parametrize("export", [dict, as_mongoexport])
@pytest.mark.parametrize("generation", make_yelp.GENERATIONS)
def test_every_generation_gives_the_defined_impact(tmp_path, users, generation, export):
    written = (export(make_yelp.in_generation(user, generation)) for user in users)
    result = chains.impact(write_users(tmp_path / "u.json", written), runner="inline", partitions=3)
    assert by_id(result) == pytest.approx(oracles.impacts(users))
    assert result.summary["maxima"]["elite"] == max(len(user["elite"]) for user in users)
    assert result.summary["edges"] == 200
    assert result.summary["outside_friends"] > 0


def test_graph_commands_read_users_as_an_undirected_graph(users, user_file):
    graph = oracles.friendships(users)
    assert by_id(chains.degree(user_file)) == dict(graph.degree)
    assert by_id(chains.triangles(user_file)) == nx.triangles(graph)
    ranks = nx.pagerank(graph, tol=1e-12, max_iter=1000)
    assert by_id(chains.pagerank(user_file)) == pytest.approx(ranks, abs=1e-6)


def test_a_figure_that_nobody_has_counts_for_nothing(tmp_path):
    users = [
        {"user_id": "-a", "friends": "b, gone", "fans": 4, "elite": "2019,20,20"},
        {"user_id": "b", "friends": "None", "fans": 1, "elite": "2020"},
        {"user_id": "c", "friends": ["None"], "elite": ["None"]},
    ]
    path = write_users(tmp_path / "u.json", users)
    result = chains.impact(path, runner="inline", partitions=8)
    assert by_id(result) == pytest.approx({"-a": 0.4, "b": 0.25, "c": 0})
    assert result.summary["maxima"]["friends"] == 1
    assert by_id(chains.impact(path, weights=["fans=1"])) == {"-a": 1, "b": 0.25, "c": 0}
    everyone = chains.impact(path, all_friends=True, runner="inline", partitions=8)
    assert by_id(everyone)["gone"] == pytest.approx(0.075)


@pytest.mark.parametrize(
    "weights", [[], ["fame=1"], ["fans"], ["fans=-1"], ["fans=nan"], ["fans=0", "fans=1"]]
)
def test_unusable_weights_are_refused(weights):
    with pytest.raises(chains.InputError, match="Give NAME=WEIGHT"):
        chains.impact(YELP_SAMPLE, weights=weights)


def test_weights_above_one_in_all_are_refused():
    with pytest.raises(chains.InputError, match=r"add up to 1\.2"):
        chains.impact(YELP_SAMPLE, weights=["fans=0.6", "cool=0.6"])


def test_an_edge_list_has_no_impact():
    with pytest.raises(chains.InputError, match=r"friends\.tsv is not a Yelp user file"):
        chains.impact([YELP_SAMPLE, SAMPLE])


def test_the_generator_repeats_itself_for_a_seed(tmp_path):
    def written(seed):
        make_yelp.write_users(tmp_path / "u.json", 50, 40, 2014, seed)
        return list(map(json.loads, (tmp_path / "u.json").read_text().splitlines()))

    assert written(1) == written(1) != written(2)
    assert len({user["user_id"] for user in written(1)}) == 50
