"""The influence commands on YARN. The graph is tiny and regular, to keep the jobs few."""

import pytest

import chains
from tests.cluster.support import same_on_yarn
from tests.influence.oracles import write_users

pytestmark = pytest.mark.cluster


@pytest.fixture
def two_couples(tmp_path):
    users = [
        {"user_id": "-a", "friends": "b, gone", "fans": 9, "elite": "2019,20,20"},
        {"user_id": "b", "friends": "-a", "useful": 4},
        {"user_id": "c", "friends": "d", "fans": 3, "review_count": 7},
        {"user_id": "d", "friends": "c", "useful": 1},
    ]
    return write_users(tmp_path / "users.json", users)


def test_impact(two_couples):
    same_on_yarn(chains.impact, two_couples)


@pytest.mark.slow
def test_cascade(two_couples):
    result = same_on_yarn(chains.cascade, two_couples, start=["-a", "d"])
    assert 2 < result.summary["mean_spread"] < 4


@pytest.mark.slow
def test_influencers(two_couples):
    assert same_on_yarn(chains.influencers, two_couples).summary["communities"] == 2


@pytest.mark.slow
def test_seeds(two_couples):
    assert same_on_yarn(chains.seeds, two_couples, k=2).summary["seeds"] == ["-a", "c"]


@pytest.mark.slow
def test_seeds_of_a_graph_too_large_to_copy(two_couples, monkeypatch):
    monkeypatch.setattr("mr_jobs.graph.partition.ARCS_FOR_ONE_TASK", 0)
    assert same_on_yarn(chains.seeds, two_couples, k=2).summary["seeds"] == ["-a", "c"]


@pytest.mark.slow
def test_a_traced_threshold_cascade(two_couples):
    options = {"start": ["-a", "d"], "model": "threshold", "trace": True}
    assert 2 < same_on_yarn(chains.cascade, two_couples, **options).summary["mean_spread"] < 4


@pytest.mark.slow
def test_seeds_on_a_budget(two_couples, tmp_path):
    (fees := tmp_path / "fees.csv").write_text("id,fee\n-a,5\nc,2\n")
    options = {"vertices": fees, "cost": "fee", "budget": 4, "compare": True}
    assert same_on_yarn(chains.seeds, two_couples, **options).summary["seeds"] == ["c"]
