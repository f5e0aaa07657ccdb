"""The jobs of a round of searches, for `betweenness` and `closeness`."""

from dataclasses import dataclass, field, replace
from typing import Any

from chains.engine import JobOutput, Loaded
from mr_jobs.graph import IN, OUT, BuildReverseIndex
from mr_jobs.network.centrality.levels import HopBackwards, HopForwards, batch_size
from mr_jobs.network.centrality.scores import SampledJob
from mr_jobs.network.centrality.whole import SearchWhole, ShareLists

_OPPOSITE = {IN: OUT, OUT: IN}


@dataclass
class Searches:
    graph: Loaded
    is_whole: bool  # else they go hop by hop
    sample: dict[str, Any]  # the measure and the seed
    edges: dict[int, JobOutput] = field(default_factory=dict)  # by direction, for every round

    def run(self, searched: int, samples: int) -> list[JobOutput]:
        """The credit from the samples that follow those already *searched*."""
        settings = self.graph.settings | self.sample | {"searched": searched, "samples": samples}
        credit: list[JobOutput] = []
        for direction in SampledJob.configured(settings).directions:
            graph = replace(self.graph, settings=settings | {"direction": direction})
            forwards = graph.with_tables(self._along(direction))
            if self.is_whole:
                credit.append(forwards.run(SearchWhole))
                continue
            backwards = None
            if graph.chain.command == "betweenness":
                backwards = graph.with_tables(self._along(_OPPOSITE[direction]))
            count = len(SampledJob.configured(graph.settings).sources())
            size = batch_size(settings["nodes"], graph.chain.partitions)
            for first in range(0, count, size):
                credit.append(_search(forwards, backwards, [first, min(first + size, count)]))
        return credit

    def _along(self, direction: int) -> JobOutput:
        """The edges of one direction, in the form that the searches need."""
        direction = direction if self.graph.settings["directed"] else OUT
        if direction not in self.edges:
            self.edges[direction] = (
                self.graph.run(ShareLists, direction=direction, **self.sample)
                if self.is_whole
                else self.graph.run(BuildReverseIndex, direction=_OPPOSITE[direction])
            )
        return self.edges[direction]


def _search(forwards: Loaded, backwards: Loaded | None, batch: list[int]) -> JobOutput:
    """Each hop is a job of its own, so what it reached is not rewritten until the way back."""
    levels = [forwards.run(HopForwards, batch=batch)]
    while reached := levels[-1].aggregates.count("reached"):
        hop = {"batch": batch, "hops": len(levels)}
        _note(forwards, batch, f"{reached:,} reached at hop {len(levels) - 1}")
        if backwards:
            levels.append(forwards.with_tables(levels[-1]).run(HopForwards, **hop))
        else:
            levels.append(forwards.run(HopForwards, levels[-1], **hop))
    later: list[JobOutput] = []
    if backwards:
        for hops in range(len(levels) - 2, 0, -1):
            _note(forwards, batch, f"going back from hop {hops}")
            later = [backwards.run(HopBackwards, levels[hops], *later, batch=batch, hops=hops)]
            later[0].wait()
    return (later or levels)[-1]


def _note(graph: Loaded, batch: list[int], state: str) -> None:
    graph.chain.progress.note(f"a round's searches {batch[0] + 1:,} to {batch[1]:,}: {state}")
