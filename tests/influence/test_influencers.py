from collections import defaultdict

import networkx as nx
import pytest
from hypothesis import assume, given, settings

import chains
from tests.influence import oracles
from tests.support import by_id, edge_lists, id_order, partition_counts, simple_graph, write_edges


def influencers(path, **options):
    return chains.influencers(path, runner="inline", **options)


def members_by_community(path, graph):
    members = defaultdict(set)
    for node, community in chains.communities(path, runner="inline").rows():
        if graph.degree[node]:
            members[community].add(node)
    return members


@pytest.mark.parametrize("whole_graph", [False, True])
def test_equals_its_stages_run_one_by_one(tmp_path, users, user_file, whole_graph):
    result = influencers(user_file, candidates=2, trials=100, whole_graph=whole_graph, partitions=3)
    graph, impact = oracles.friendships(users), oracles.impacts(users)
    graph.remove_nodes_from(list(nx.isolates(graph)))
    rank = nx.pagerank(graph, tol=1e-12, max_iter=1000)
    communities, wanted = members_by_community(user_file, oracles.friendships(users)), {}
    for community, members in communities.items():
        arcs = (graph if whole_graph else graph.subgraph(members)).to_directed().edges
        path = write_edges(tmp_path / "edges.tsv", [(a, b, impact[a]) for a, b in arcs])
        for user in sorted(members, key=lambda user: (-round(rank[user], 9), user))[:2]:
            alone = chains.cascade(path, start=[user], probability="column", trials=100).summary
            aggregates = rank[user], impact[user], alone["mean_spread"], alone["standard_error"]
            wanted[user] = pytest.approx((community, *aggregates), abs=2e-6)
    assert by_id(result) == wanted
    assert result.summary["communities"] == len(communities) > 1
    assert result.summary["candidates"] == len(wanted)


@settings(max_examples=8)
@given(edge_lists(max_edges=14), partition_counts)
def test_a_certain_cascade_fills_its_part_of_the_community(tmp_path_factory, pairs, partitions):
    graph = simple_graph(pairs)
    assume(graph.edges)
    path = write_edges(tmp_path_factory.mktemp("graph") / "edges.tsv", pairs)
    result = influencers(path, probability=1, candidates=12, trials=65, partitions=partitions)
    assert {node: (row[0], *row[2:]) for node, row in by_id(result).items()} == {
        node: (community, 0, len(oracles.reached(graph.subgraph(members), [node])), 0)
        for community, members in members_by_community(path, graph).items()
        for node in members
    }


def test_equal_ranks_go_to_the_smallest_ids(tmp_path):
    path = write_edges(tmp_path / "edges.tsv", nx.complete_graph(["10", "9", "a", "007"]).edges)
    found = by_id(influencers(path, candidates=2, partitions=3))
    assert sorted(found, key=id_order) == ["007", "9"]


def test_partitions_and_batches_of_candidates_change_nothing(user_file, monkeypatch):
    one = by_id(influencers(user_file, partitions=1))
    monkeypatch.setattr("mr_jobs.influence.model.tally._SIZES_AT_ONCE", 2048)
    eight = by_id(influencers(user_file, partitions=8))
    assert eight == {user: pytest.approx(row, abs=1e-12) for user, row in one.items()}
    monkeypatch.setattr("chains.influence.spreading.fits_one_task", lambda size: False)
    hop_by_hop = by_id(influencers(user_file, partitions=2))
    assert hop_by_hop == {user: pytest.approx(row, abs=1e-12) for user, row in one.items()}


def test_a_file_without_friendships_is_refused(tmp_path):
    path = oracles.write_users(tmp_path / "u.json", [{"user_id": "a", "friends": "gone"}])
    with pytest.raises(chains.InputError, match="No two users"):
        influencers(path)
