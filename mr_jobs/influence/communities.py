"""Weighs edges as `WeighEdges` does, and leaves out those between communities."""

from mr_jobs.blocks.partition import Partition
from mr_jobs.blocks.table import Array
from mr_jobs.influence.chances import WeighEdges
from mr_jobs.network.labels import Labels


class WeighEdgesWithinCommunities(WeighEdges):
    def regions(self, here: Partition, places: int) -> Array:
        return here.read(Labels).label
