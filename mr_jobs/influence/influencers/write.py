"""Each candidate with the mean size of the cascades that start from that candidate alone.

The shuffle is a number for each trial, candidate and partition that the candidate reaches.
"""

from mr_jobs.engine import Array, Outgoing, Partition, ResultSchema, Step, by_node
from mr_jobs.graph import Labels, NodeIds
from mr_jobs.influence.influencers.candidates import Candidates, cascade_number
from mr_jobs.influence.model.tally import Tallies, TallyJob
from mr_jobs.influence.model.trial_sets import Active


class WriteInfluencers(TallyJob):
    whole_graph: bool = False
    # Dropping users without friends only scales the others' PageRank, to a sum of 1.
    befriended_rank: float = 1.0

    def result_schema(self) -> ResultSchema:
        figures = dict.fromkeys(("pagerank", "impact", "mean_spread", "standard_error"), float)
        return by_node("-mean_spread", community=str, **figures)

    def steps(self) -> list[Step]:
        return [
            Step(self.tally, reads=[Active, Labels], sends=[Tallies]),
            Step(self.write, reads=[NodeIds, Candidates, Tallies]),
        ]

    def cascades(self, here: Partition, track: Array, place: Array) -> Array:
        if self.whole_graph:
            return track
        return cascade_number(here.read(Labels).label[place], track, self.nodes, self.partitions)

    def write(self, here: Partition) -> Outgoing:
        chosen = here.read(Candidates)
        community = here.read(NodeIds).id[here.place(chosen.community)]
        mean, error = self.spread_of(here, chosen.cascade)
        figures = chosen.rank / self.befriended_rank, chosen.impact, mean, error
        yield here.write(chosen.id, community, *figures, order=chosen.node)
