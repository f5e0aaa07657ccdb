import math
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from cynetdiff.utils import networkx_to_ic_model
from hypothesis import given
from hypothesis import strategies as st

import chains
from mr_jobs.engine import coins
from mr_jobs.engine.draws import draw_words
from mr_jobs.influence.model import arrivals, spread, trial_sets
from tests.influence import oracles
from tests.support import (
    SAMPLE,
    by_id,
    edge_lists,
    id_order,
    partition_counts,
    simple_graph,
    socialmr,
    write_edges,
)

ESTIMATES = ("mean_spread", "standard_error", "supersteps")


def cascade(path, *start, **options):
    return chains.cascade(path, start=start, runner="inline", **{"directed": True} | options)


def outcome(result):
    return by_id(result), [result.summary[key] for key in ESTIMATES]


@given(edge_lists(max_nodes=6, max_edges=9), partition_counts, st.data())
def test_agrees_with_exact_enumeration(tmp_path_factory, pairs, partitions, data):
    chance = st.sampled_from([0.5, 0.9, 1 / 3, 0.05, 1, 0])
    edges = [(*pair, data.draw(chance)) for pair in dict.fromkeys(pairs)]
    start, trials = {pairs[0][0], pairs[-1][0]}, 5000
    path = write_edges(tmp_path_factory.mktemp("graph") / "edges.tsv", edges)
    result = cascade(path, *start, probability="column", trials=trials, partitions=partitions)
    chances, mean, deviation = oracles.enumerate_cascade(edges, start)
    found = by_id(result)
    assert found.keys() <= {node for node in chances if chances[node]}
    for node, exact in chances.items():
        error = math.sqrt(abs(exact * (1 - exact)) / trials)
        assert found.get(node, 0) == pytest.approx(exact, abs=4.5 * error + 1 / trials)
    error = deviation / math.sqrt(trials)
    assert result.summary["mean_spread"] == pytest.approx(mean, abs=4 * error + 1e-9)
    assert result.summary["standard_error"] == pytest.approx(error, rel=0.15, abs=1e-6)


@pytest.mark.parametrize("chance", [0, 0.001, 0.3, 0.5, 1])
def test_the_coins_of_a_word_are_fair_and_independent(chance):
    keys = draw_words(np.arange(1500), 1)
    with np.errstate(over="ignore"):
        wins = np.bitwise_count([coins.toss(key, chance, ~np.uint64(0)) for key in keys])
    variance = 64 * chance * (1 - chance)
    assert wins.mean() == pytest.approx(64 * chance, abs=4 * math.sqrt(variance / len(keys)))
    assert wins.var() == pytest.approx(variance, rel=0.3)


def test_the_two_directions_of_a_pair_keep_their_own_chances(tmp_path):
    path = write_edges(tmp_path / "edges.tsv", [("a", "b", 1), ("b", "a", 0)])
    spreads = [cascade(path, node, probability="column", partitions=8) for node in "ab"]
    assert [result.summary["mean_spread"] for result in spreads] == [2, 1]


def test_the_default_chance_is_one_over_the_distinct_in_degree(tmp_path):
    plain = write_edges(tmp_path / "plain.tsv", ["ac", "ac", "bc", "cc", "cd", "ad", "bd"])
    thirds = [(source, "d", 1 / 3) for source in "abc"]
    spelled = write_edges(tmp_path / "spelled.tsv", [("a", "c", 0.5), ("b", "c", 0.5), *thirds])
    assert outcome(cascade(plain, "a")) == outcome(cascade(spelled, "a", probability="column"))


def test_yelp_users_pass_influence_on_by_their_own_impact(tmp_path, users, user_file):
    impact = oracles.impacts(users)
    edges = [(a, b, impact[a]) for a, b in oracles.friendships(users).to_directed().edges]
    spelled, star = write_edges(tmp_path / "edges.tsv", edges), max(impact, key=impact.get)
    assert by_id(cascade(user_file, star)) == by_id(cascade(spelled, star, probability="column"))


def test_only_the_random_seed_changes_the_outcome(tmp_path, monkeypatch):
    options = {"directed": False, "trials": 130}
    usual = outcome(cascade(SAMPLE, "1", "70", partitions=1, **options))
    assert outcome(cascade(SAMPLE, "1", "70", random_seed=1, **options)) != usual
    rows = [line.split("\t") for line in SAMPLE.read_text().splitlines()[:1:-1]]
    reordered = write_edges(tmp_path / "edges.tsv", [("0", "ann"), *rows])
    assert outcome(cascade(reordered, "70", "1", partitions=8, **options)) == usual

    monkeypatch.setattr(arrivals, "HELD_CELLS", 30)
    monkeypatch.setattr(arrivals, "_MARKS_PER_RUN", 8)
    monkeypatch.setattr(trial_sets, "BAND_CELLS", 16)
    monkeypatch.setattr(spread, "_TRIES_AT_ONCE", 20)
    for dense_cells in (10**6, 0):
        monkeypatch.setattr(arrivals, "DENSE_CELLS", dense_cells)
        assert outcome(cascade(SAMPLE, "1", "70", partitions=2, **options)) == usual
    assert outcome(cascade(SAMPLE, "1", "70", partitions=1, **options)) == usual


@given(edge_lists(), partition_counts)
def test_a_certain_cascade_is_traced_as_a_breadth_first_search(tmp_path_factory, pairs, partitions):
    path = write_edges(tmp_path_factory.mktemp("graph") / "edges.tsv", pairs)
    graph, start = simple_graph(pairs, directed=True), pairs[0][0]
    result = cascade(path, start, probability=1, trials=3, trace=True, partitions=partitions)
    hops = nx.shortest_path_length(graph, start)
    assert by_id(result) == dict.fromkeys(hops, 1)
    assert set(chains.open_result(f"{result.folder}/trace").rows()) == {
        (hop, node, min((n for n in graph.pred[node] if hops.get(n) == hop - 1), key=id_order))
        for node, hop in hops.items()
        if hop
    }


@pytest.mark.parametrize("model", [{"probability": 0.4}, {"model": "threshold", "random_seed": 2}])
def test_the_trace_is_of_the_first_trial_and_has_every_attempt(model):
    options = {"directed": False, "partitions": 3, **model}
    traced = cascade(SAMPLE, "1", trace=True, **options)
    trace = list(chains.open_result(f"{traced.folder}/trace").rows())
    joined = {"1": 0} | {node: superstep for superstep, node, _ in trace}
    assert len(trace) > 5
    assert sorted(joined) == sorted(by_id(cascade(SAMPLE, "1", trials=1, **options)))

    graph = nx.parse_edgelist(SAMPLE.read_text().splitlines()[2:])
    attempts = list(chains.open_result(f"{traced.folder}/attempts").rows())
    assert sorted(row[:4] for row in attempts) == sorted(
        (superstep + 1, friend, node, model.get("probability", 1 / graph.degree[friend]))
        for node, superstep in joined.items()
        for friend in graph[node]
        if joined.get(friend, math.inf) > superstep
    )
    won = {row[:3] for row in attempts if row[4] == "succeeded"}
    assert set(trace) <= won and all(joined[node] == superstep for superstep, node, _ in won)


def test_a_result_with_a_trace_can_be_replaced(tmp_path):
    path, output = write_edges(tmp_path / "edges.tsv", ["ab"]), tmp_path / "result"
    cascade(path, "a", output=output, trace=True)
    assert by_id(cascade(path, "b", output=output, overwrite=True)) == {"b": 1}
    assert not (output / "trace").exists()


def test_the_command_line_tells_the_trace(tmp_path):
    edges = [("-a", "b", 1), ("-a", "c", 1), ("c", "d", 1), ("c", "e", 1e-9), ("c", "b", 1e-9)]
    path = write_edges(tmp_path / "edges.tsv", edges)
    shown = socialmr("cascade", path, "--from=-a", "--probability", "column", "--trace").stdout
    assert "Superstep 2: c fails to activate e (1e-09)\n" in shown
    assert "Superstep 1: -a activates b, c\nSuperstep 2: c activates d\n" in shown


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": ["1", "nobody"]}, "--from: the graph has no node 'nobody'"),
        ({"start": []}, "at least one id"),
        ({"probability": 1.5}, "number from 0 to 1"),
        ({"probability": "-0.1"}, "number from 0 to 1"),
        ({"probability": "nan"}, "number from 0 to 1"),
        ({"probability": "often"}, "column, weighted, impact"),
        ({"probability": "impact"}, "not a Yelp user file"),
        ({"probability": "column"}, r"friends\.tsv"),
        ({"weights": ["fans=1"]}, "not a Yelp user file"),
        ({"trials": 0}, "--trials must be"),
    ],
)
def test_a_wrong_call_is_refused(options, message):
    with pytest.raises(chains.InputError, match=message):
        chains.cascade(SAMPLE, **{"start": ["1"]} | options)


def test_yelp_users_have_no_probability_column(user_file):
    with pytest.raises(chains.InputError, match="no column of probabilities"):
        cascade(user_file, "a", probability="column")


def test_a_probability_above_one_in_the_file_is_refused_by_row(tmp_path):
    path = write_edges(tmp_path / "edges.tsv", [("a", "b", 0.5), ("b", "c", 2)])
    with pytest.raises(chains.InputError, match=r"edges\.tsv, row 3"):
        cascade(path, "a", probability="column")


@pytest.mark.slow
def test_nethept_agrees_with_a_plain_simulator():
    path, edges = oracles.nethept()
    start = [str(node) for node in range(50)]
    summary = cascade(path, *start, probability="column", trials=10_000, partitions=8).summary
    mean, error = oracles.simulate(edges, start, 4000)
    assert abs(summary["mean_spread"] - mean) < 4 * math.hypot(error, summary["standard_error"])
    assert summary["standard_error"] == pytest.approx(error * math.sqrt(0.4), rel=0.1)


@pytest.mark.slow
def test_nethept_agrees_with_cynetdiff_node_by_node():
    path, edges = oracles.nethept()
    start, trials = [str(node) for node in range(50)], 4000
    graph = nx.DiGraph((a, b, {"activation_prob": p}) for a, b, p in edges if a != b)
    model, numbers = networkx_to_ic_model(graph, rng=0)
    model.set_seeds([numbers[node] for node in start])
    reached = Counter()
    for _ in range(trials):
        model.reset_model()
        model.advance_until_completion()
        reached.update(model.get_activated_nodes())
    ours = by_id(cascade(path, *start, probability="column", trials=trials))
    for node, number in numbers.items():
        one, other = ours.get(node, 0), reached[number] / trials
        pooled = (one + other) / 2
        # Five standard errors, since there are 15,000 comparisons.
        assert abs(one - other) <= 5 * math.sqrt(2 * pooled * (1 - pooled) / trials), node
