"""Numbers the messages of scattered discussions so that each partition gets a band of depths.

Replies and mentions point toward the root, so a chain of them enters each partition once, and
a verdict takes at most a superstep a partition. Dealt out by hash, it would take one a level.
"""

import numpy as np

from mr_jobs.discussion.threads.keys import hashes, rows_among
from mr_jobs.discussion.threads.pointer_jumping import CLIMBED, climbed
from mr_jobs.discussion.threads.tables import Posts, Scattered
from mr_jobs.engine import BlockJob, Outgoing, Partition, Step
from mr_jobs.engine.arrays import offsets_of, ranges
from mr_jobs.engine.table import Array, Counts, Table

_SAMPLED_LEVELS = 256


class Levels(Table):
    level: Counts  # the depth, then a hash by which a crowded depth is cut


class LevelSample(Levels):
    pass


class Bands(Table):
    partition: Counts  # for each of `Scattered`


class BandSizes(Table):
    asker: Counts
    count: Counts


class FirstPlaces(Table):
    """Where an asker's messages start in each band."""

    first_place: Counts
    count: Counts


class NumberByDepth(BlockJob):
    def steps(self) -> list[Step]:
        return [
            Step(self.sample, reads=[Scattered, *CLIMBED], sends=[Levels, LevelSample]),
            Step(self.choose_bands, reads=[Levels, LevelSample], sends=[Bands, BandSizes]),
            Step(self.make_room, reads=[Posts, BandSizes], sends=[FirstPlaces], carries=[Bands]),
        ]

    def sample(self, here: Partition) -> Outgoing:
        keys, climbers = here.read(Scattered).keys(), climbed(here)
        level = climbers.steps[rows_among(climbers.key, keys)] << 32 | hashes(keys)
        yield here.keep(Levels(level))
        yield here.broadcast(LevelSample(np.sort(level)[:: 1 + len(level) // _SAMPLED_LEVELS]))

    def choose_bands(self, here: Partition) -> Outgoing:
        sample = np.sort(here.read(LevelSample).level)
        bounds = sample[np.arange(1, self.partitions) * len(sample) // self.partitions]
        bands = np.searchsorted(bounds, here.read(Levels).level, "right")
        wanted, counts = np.unique(bands, return_counts=True)
        yield here.keep(Bands(bands))
        yield here.send(BandSizes(np.full(len(wanted), here.number), counts), wanted)

    def make_room(self, here: Partition) -> Outgoing:
        sizes = here.read(BandSizes)
        firsts = len(here.read(Posts).id) + offsets_of(sizes.count)[:-1]
        yield here.send(FirstPlaces(firsts, sizes.count), sizes.asker)


def numbered_nodes(here: Partition) -> Array:
    """The node of each of the partition's `Scattered`."""
    bands, firsts = here.read(Bands).partition, here.read(FirstPlaces)
    places = np.empty(len(bands), np.int64)
    places[np.argsort(bands, kind="stable")] = ranges(firsts.first_place, firsts.count)
    return here.node_at(places, owners=bands)
