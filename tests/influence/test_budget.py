"""Seeds on a budget, among some nodes, and beside their baselines."""

import itertools
import math
from collections import Counter

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import chains
from chains.influence.sample_size import Guarantee
from mr_jobs.influence.seeds import greedy
from tests.influence import oracles
from tests.support import PEOPLE, ROOT, SAMPLE, edge_lists, id_order, partition_counts, write_edges

FEES = ROOT / "data" / "fees.csv"


def seeds(edges, costs, **options):
    table = pd.DataFrame({"id": list(costs), "fee": list(costs.values())})
    return chains.seeds(edges, vertices=table, cost="fee", **{"directed": True} | options)


@settings(max_examples=12)
@given(edge_lists(max_nodes=7, max_edges=7), partition_counts, st.data())
def test_the_guarantee_holds_by_exact_enumeration(tmp_path, pairs, partitions, data):
    edges = [(*pair, data.draw(st.sampled_from([0.6, 0.2, 1]))) for pair in dict.fromkeys(pairs)]
    nodes = sorted(set(itertools.chain(*pairs)), key=id_order)
    costs = {node: data.draw(st.sampled_from([1, 0, 0.5, 3, 4])) for node in nodes}
    options = {"budget": 4, "probability": "column", "compare": True, "partitions": partitions}
    summary = seeds(write_edges(tmp_path / "edges.tsv", edges), costs, **options).summary
    worlds = list(oracles.worlds(edges))

    def spread(start):
        return sum(chance * len(oracles.reached(live, start)) for live, chance in worlds)

    def cost(start):
        return sum(map(costs.get, start))

    sets = [s for k in range(8) for s in itertools.combinations(nodes, k) if cost(s) <= 4]
    best, reached = max(map(spread, sets)), spread(summary["seeds"])
    assert summary["cost"] == cost(summary["seeds"]) <= 4
    assert reached >= (1 - math.exp(-0.5)) * best
    assert summary["samples"] >= Guarantee(len(nodes), math.log(len(sets)), 0.1).samples_needed(
        best
    )
    out_degree, connected = Counter(a for a, b, _ in edges if a != b), []
    for node in sorted(nodes, key=lambda node: -out_degree[node]):
        connected += [node] * (cost([*connected, node]) <= 4)
    noise = 2.5 * len(nodes) / math.sqrt(summary["samples"])  # five deviations, at least
    assert summary["estimated_spread"] == pytest.approx(reached, abs=noise)
    assert summary["degree_spread"] == pytest.approx(spread(connected), abs=noise)
    assert summary["reach"]["degree"][-1] == pytest.approx(
        [cost(connected), summary["degree_spread"]]
    )
    assert 1 - noise <= summary["random_spread"] <= best + noise


def stars(**fans):
    return [(hub, f"{hub}{n}") for hub, count in fans.items() for n in range(count)]


def test_cheap_seeds_that_reach_more_together_are_preferred():
    result = seeds(stars(a=9, b=5, c=5), {"a": 0.3, "b": 0.1, "c": 0.2}, budget=0.3, probability=1)
    assert (result.summary["seeds"], result.summary["cost"]) == (["b", "c"], 0.3)
    assert result.summary["notes"][-1] == "19 nodes without a fee could not be chosen."


def test_a_cheap_seed_does_not_crowd_out_a_far_better_one():
    costs = {"a": 100, "b": 2, "c": 1}
    summary = seeds(stars(a=50, b=3, c=1), costs, budget=101, probability=1).summary
    assert summary["seeds"] == ["a", "c"]


def test_no_money_goes_to_a_seed_that_adds_nothing():
    summary = seeds(stars(a=3), {"a": 1, "a0": 1, "a1": 1}, budget=9, probability=1).summary
    assert (summary["seeds"], summary["cost"]) == (["a"], 1)


def test_among_limits_the_seeds_but_not_their_reach():
    options = {"vertices": PEOPLE, "k": 3, "epsilon": 0.3, "compare": True}
    summary = chains.seeds(SAMPLE, among=["team=Legal,Finance", "age<40"], **options).summary
    allowed = pd.read_csv(PEOPLE).query("team in ('Legal', 'Finance') and age < 40")
    assert set(map(int, summary["seeds"])) < set(allowed.id) and summary["nodes"] == 200
    forced = chains.seeds(SAMPLE, among="id=4,5,6", **options).summary
    assert sorted(forced["seeds"]) == ["4", "5", "6"]
    assert forced["degree_spread"] == forced["random_spread"] == forced["estimated_spread"]


def test_partitions_and_rounds_change_nothing(monkeypatch):
    options = {"vertices": FEES, "cost": "fee", "budget": 150, "compare": True, "epsilon": 0.5}
    usual = chains.seeds(SAMPLE, **options)
    monkeypatch.setattr(greedy, "OFFERED_CELLS", 900)
    cramped = chains.seeds(SAMPLE, partitions=3, runner="inline", **options)
    assert list(cramped.rows()) == list(usual.rows())
    assert cramped.summary["reach"] == usual.summary["reach"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Give either -k, or both --cost and a --budget"),
        ({"k": 1, "cost": "age", "budget": 50}, "Give either"),
        ({"cost": "age"}, "Give either"),
        ({"cost": "fee", "budget": 5}, "--cost fee: nodes have no such attribute"),
        ({"cost": "team", "budget": 5}, "The team of '1' is 'Sales', but a cost is a number"),
        ({"cost": "age", "budget": 5}, "has only 0 nodes that cost no more"),
        ({"k": 3, "among": ["id=1,2"]}, "has only 2 nodes that pass --among"),
        ({"k": 1, "among": ["team>3"]}, "cannot be compared by --among"),
    ],
)
def test_a_wrong_call_is_refused(options, message):
    with pytest.raises(chains.InputError, match=message):
        chains.seeds(SAMPLE, vertices=PEOPLE, **options)


@pytest.mark.slow
def test_a_budget_of_200_on_nethept():
    path, edges = oracles.nethept()
    out_degree = Counter(source for source, target, _ in edges if source != target)
    costs = {node: 1 + out_degree[node] for edge in edges for node in edge[:2]}
    summary = seeds(path, costs, budget=200, compare=True).summary
    mean, error = oracles.simulate(edges, summary["seeds"], 3000)
    assert mean - 2 * error >= 830 and summary["cost"] <= 200
    assert summary["estimated_spread"] == pytest.approx(mean, rel=0.02)
    assert mean > 2 * max(summary["degree_spread"], summary["random_spread"])
