"""The encoded path of a cluster, in this process: lines, parts, and values in no order."""

import os
from collections import defaultdict
from pathlib import Path

import numpy as np

from chains.runners.on_lines import LineRunner
from mr_jobs.engine.protocol import MAX_LINE_BYTES, addressee
from mr_jobs.engine.streaming import map_lines, reduce_lines
from mr_jobs.storage.temporary import task_folder


class ShufflingRunner(LineRunner):
    name, cores, keeps_kernels = "inline", 1, True

    def submit(self, step, scratch, remember):
        earlier = task_folder.set(scratch)
        try:
            os.makedirs(step.output)
            for key, lines in sorted(self.shuffle(self.mapped(step)).items()):
                written = reduce_lines(step.spec, lines, lambda status: None, None)
                with open(f"{step.output}/part-{key:05}", "wb") as part:
                    part.writelines(line + b"\n" for _, line in written)
        finally:
            task_folder.reset(earlier)

    def mapped(self, step):
        for file in (file for folder in step.inputs for file in sorted(Path(folder).iterdir())):
            lines = file.read_bytes().split(b"\n")[:-1]
            yield from (line for _, line in map_lines(step.spec, lines)) if step.maps else lines

    def shuffle(self, lines):
        """Each reducer's lines."""
        shuffled = defaultdict(list)
        for line in lines:
            assert len(line) <= MAX_LINE_BYTES
            shuffled[addressee(line)].append(line)
        shuffled.pop(None, None)
        for key, own in shuffled.items():
            np.random.default_rng(key).shuffle(own)
        return shuffled
