import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import chains
from chains.influence.sample_size import Guarantee, log_choices
from mr_jobs.influence.model import arrivals, trial_sets
from mr_jobs.influence.seeds import greedy
from mr_jobs.influence.seeds.sampling import SampleStep
from tests.influence import oracles
from tests.support import SAMPLE, edge_lists, partition_counts, write_edges


def seeds(path, k, **options):
    return chains.seeds(path, k=k, runner="inline", **{"directed": True} | options)


@settings(max_examples=12)
@given(edge_lists(max_nodes=7, max_edges=8), partition_counts, st.data())
def test_each_seed_adds_the_most_by_exact_enumeration(tmp_path_factory, pairs, partitions, data):
    edges = [(*pair, data.draw(st.sampled_from([0.6, 0.2, 1]))) for pair in dict.fromkeys(pairs)]
    nodes = set(itertools.chain(*pairs))
    k = data.draw(st.integers(1, len(nodes)))
    path = write_edges(tmp_path_factory.mktemp("graph") / "edges.tsv", edges)
    result = seeds(path, k, probability="column", epsilon=0.05, partitions=partitions)
    worlds = list(oracles.worlds(edges))

    def spread(start):
        return sum(chance * len(oracles.reached(live, start)) for live, chance in worlds)

    noise = 2.5 * len(nodes) / math.sqrt(result.summary["samples"])  # five deviations, at least
    picked = []
    for rank, node, gain in result.rows():
        before = spread(picked)
        gains = {other: spread([*picked, other]) - before for other in nodes - set(picked)}
        assert gain == pytest.approx(gains[node], abs=noise)
        assert gains[node] >= max(gains.values()) - noise
        picked.append(node)
        assert rank == len(picked)
    assert result.summary["seeds"] == picked and len(picked) == k
    assert result.summary["estimated_spread"] == pytest.approx(spread(picked), abs=noise)


def test_a_second_hub_with_the_same_audience_is_passed_over(tmp_path):
    edges = [(hub, f"fan{n}") for hub in ("a", "b") for n in range(20)]
    edges += [("c", f"other{n}") for n in range(5)]
    picked = seeds(write_edges(tmp_path / "edges.tsv", edges), 2, probability=1).summary["seeds"]
    assert picked in (["a", "c"], ["b", "c"])


def test_partitions_and_small_memory_change_nothing(monkeypatch):
    options = {"directed": False, "probability": 0.05, "epsilon": 0.5}
    usual = seeds(SAMPLE, 8, partitions=1, **options)
    assert list(seeds(SAMPLE, 8, partitions=8, **options).rows()) == list(usual.rows())

    monkeypatch.setattr(greedy, "OFFERED_CELLS", 300)
    monkeypatch.setattr(trial_sets, "BAND_CELLS", 1000)
    assert list(seeds(SAMPLE, 8, partitions=1, **options).rows()) == list(usual.rows())

    monkeypatch.setattr("mr_jobs.graph.partition.ARCS_FOR_ONE_TASK", 0)
    monkeypatch.setattr(arrivals, "DENSE_CELLS", 0)
    monkeypatch.setattr(arrivals, "HELD_CELLS", 500)
    cramped = seeds(SAMPLE, 8, partitions=3, **options)
    assert list(cramped.rows()) == list(usual.rows())
    assert cramped.summary["jobs"] > usual.summary["jobs"]


def test_a_pilot_saves_samples_and_leaves_enough(tmp_path):
    star = write_edges(tmp_path / "edges.tsv", [("hub", n) for n in range(499)])
    summary = seeds(star, 1, probability=0.2).summary
    guarantee, best = Guarantee(500, log_choices(500, 1), 0.1), 1 + 0.2 * 499
    assert summary["seeds"] == ["hub"]
    assert guarantee.samples_needed(best) <= summary["samples"] < guarantee.samples_needed(best / 3)


@pytest.mark.parametrize(("nodes", "samples"), [(1, 70), (7, 3), (50, 130), (3, 1000)])
def test_each_sample_has_one_root_and_each_node_its_share(nodes, samples):
    runs, times = 200, np.zeros(nodes)
    for seed in range(runs):
        job = SampleStep.configured({"nodes": nodes, "trials": samples, "random_seed": seed})
        roots = job.starts_in(None, np.arange(job.words))
        by_word = [0] * job.words
        for word, node, trials in roots.rows():
            by_word[word] += trials
            times[node] += trials.bit_count()
        assert sum(bits << 64 * word for word, bits in enumerate(by_word)) == 2**samples - 1
    # Only the two samples at the ends of a node's stretch are left to chance.
    assert times / runs == pytest.approx(samples / nodes, abs=4 * math.sqrt(0.5 / runs))


def test_the_sample_count_is_that_of_imm():
    n, k, epsilon, share = 1000, 10, 0.2, 1 - 1 / math.e
    power = 1 + math.log(2) / math.log(n)  # the paper's l, for a failure chance of 1 / 2n
    alpha = math.sqrt(power * math.log(n) + math.log(2))
    beta = math.sqrt(share * (math.log(math.comb(n, k)) + alpha**2))
    expected = 2 * n * (share * alpha + beta) ** 2 / epsilon**2 / 50
    assert Guarantee(n, log_choices(n, k), epsilon).samples_needed(50) == math.ceil(expected)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k": 201}, "has only 200 nodes"),
        ({"k": 0}, "-k must be a whole number, 1 or more"),
        ({"k": 1, "epsilon": 0}, "--epsilon must be"),
    ],
)
def test_a_wrong_call_is_refused(options, message):
    with pytest.raises(chains.InputError, match=message):
        chains.seeds(SAMPLE, **options)


@pytest.mark.slow
def test_fifty_seeds_on_nethept_spread_as_far_as_those_of_imm():
    path, edges = oracles.nethept()
    summary = seeds(path, 50).summary
    mean, error = oracles.simulate(edges, summary["seeds"], 5000)
    assert mean - 2 * error >= 1290
    assert summary["estimated_spread"] == pytest.approx(mean, rel=0.015)
