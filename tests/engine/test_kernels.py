"""Every kernel gives the same answer compiled as in the interpreter."""

import gc
import math

import chains
from mr_jobs.engine import Kernel, kernel
from tests.cluster.support import assert_same
from tests.support import MAIL, ROOT, SAMPLE

CALLS = [
    (chains.clustering, SAMPLE, {"directed": True}),
    (chains.clustering, SAMPLE, {"method": "two-hop"}),
    (chains.communities, SAMPLE, {"method": "settling", "iterations": 3, "directed": True}),
    (chains.cliques, SAMPLE, {}),
    (chains.recommend, SAMPLE, {"max_hops": 3, "top": 60}),
    (chains.recommend, SAMPLE, {"top": 3}),
    (chains.cascade, SAMPLE, {"start": ["1"], "trials": 70, "directed": False, "trace": True}),
    (chains.cascade, SAMPLE, {"start": ["1"], "trials": 9, "model": "threshold"}),
    (chains.communities, SAMPLE, {}),
    (chains.cascade, SAMPLE, {"start": ["1"], "trials": 70, "directed": False, "partitions": 1}),
    (chains.components, SAMPLE, {"strong": True, "directed": True}),
    (chains.cores, SAMPLE, {}),
    (chains.paths, SAMPLE, {"start": ["1"]}),
    (chains.betweenness, SAMPLE, {"samples": 3}),
    (chains.betweenness, SAMPLE, {"partitions": 1}),
    (chains.closeness, SAMPLE, {"samples": 3, "directed": True}),
    (chains.betweenness, MAIL, {"samples": 3, "count": True, "weighted": True}),
    (chains.closeness, MAIL, {"samples": 3, "count": True, "weighted": True}),
    (chains.embed, SAMPLE, {"dimensions": 3}),
    (chains.constraint, SAMPLE, {}),
    (chains.recommend, SAMPLE, {"top": 3, "score": "resource"}),
    (chains.recommend, SAMPLE, {"top": 3, "score": "jaccard"}),
    (chains.defeaters, ROOT / "data" / "discussion.jsonl", {}),
    (chains.stance_review, ROOT / "data" / "threads.csv", {}),
]


def test_both_forms_of_every_kernel(monkeypatch):
    kernels = {each for each in gc.get_objects() if type(each) is Kernel}
    for_work, used = Kernel.for_work, set()

    def noting_the_form(self, work):
        form = for_work(self, work)
        used.add((self, form != self._interpreted))
        return form

    monkeypatch.setattr(Kernel, "for_work", noting_the_form)
    monkeypatch.setattr("mr_jobs.network.recommend.search.LONG_LIST", 12)
    monkeypatch.setattr("mr_jobs.network.recommend.search.CROWD", 2)
    monkeypatch.setattr("mr_jobs.graph.partition.ARCS_FOR_ONE_TASK", 1000)
    monkeypatch.setattr("mr_jobs.network.centrality.whole.WHOLE_BYTES", 15_000)
    for analysis, sample, options in CALLS:
        results = []
        for threshold in (math.inf, 0):
            monkeypatch.setattr(kernel, "WORTH_COMPILING", threshold)
            results.append(analysis(sample, runner="inline", **{"partitions": 2} | options))
        assert_same(*results)
    assert used == {(each, is_compiled) for each in kernels for is_compiled in (False, True)}
