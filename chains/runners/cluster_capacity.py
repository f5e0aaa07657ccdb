"""What a cluster has room for."""

import math
from dataclasses import dataclass
from typing import Any

from chains.runners.runner import PARTITION_BYTES, Capacity

CONTAINER_MB = {"map": 2048, "reduce": 3072}
ENOUGH_MB = 2048  # for a container of either kind
SORT_MB = 100
MOST_SLOTS = 256  # every partition sends a table to every other
# YARN counts reserved address space too, and the default reserves 1 GB.
SMALL_CLASS_SPACE = "-XX:CompressedClassSpaceSize=128m"
BYTES_WORTH_A_TASK = 8 << 20

_JVM_MB = 512
_BYTES_PER_MB = PARTITION_BYTES / (CONTAINER_MB["reduce"] - _JVM_MB)  # of text, for Python
_MOST_LONE_BYTES = 256 << 20  # one core needs about as long for that as a job takes to start


@dataclass(frozen=True)
class ClusterCapacity:
    nodes: int
    slots: int  # reducers that are sure to run at once
    jobconf: dict[str, Any]  # the containers, unless the user says otherwise
    reducer_mb: int
    lone_mb: int  # the largest container that a job's only reducer is sure to get
    queue: str = "default"

    def capacity(self) -> Capacity:
        usual, lone = (
            int((mb - _JVM_MB) * _BYTES_PER_MB) for mb in (self.reducer_mb, self.lone_mb)
        )
        usual = min(PARTITION_BYTES, max(PARTITION_BYTES // 10, usual))
        return Capacity(self.slots, BYTES_WORTH_A_TASK, usual, min(lone, _MOST_LONE_BYTES))

    def mb_for_lone(self, text_bytes: int) -> int:
        needed_mb = _JVM_MB + math.ceil(text_bytes / _BYTES_PER_MB)
        return max(self.reducer_mb, min(self.lone_mb, needed_mb))
