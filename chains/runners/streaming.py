"""What Hadoop and EMR share: a task is a container, which holds a JVM and Python."""

import math
import re
from abc import abstractmethod
from typing import Any

from chains.runners.mrjob_internals import ClusterStepByStep
from chains.runners.room import CONTAINER_MB, Room
from chains.runners.runner import PARTITION_BYTES, Capacity, Runner

# Hadoop takes other names for patterns, lists or variables, or hides or shortens them.
PLAIN_PATH = re.compile(r"\w+://[\w.:-]*(/[\w+=@-][\w.+=@-]*)*/[A-Za-z0-9][\w.+=@-]*", re.ASCII)
_JVM_MB = 512
_BYTES_PER_MB = PARTITION_BYTES / (CONTAINER_MB["reduce"] - _JVM_MB)  # of text, for Python
_MOST_LONE_BYTES = 256 << 20  # one core needs about as long for that as a job takes to start
_BYTES_WORTH_A_CONTAINER = 8 << 20


class StreamingRunner(Runner):
    writes_every_part = True
    _streaming: ClusterStepByStep

    @property
    @abstractmethod
    def room(self) -> Room: ...

    def capacity(self) -> Capacity:
        usual, lone = (
            int((mb - _JVM_MB) * _BYTES_PER_MB) for mb in (self.room.reducer_mb, self.room.lone_mb)
        )
        usual = min(PARTITION_BYTES, max(PARTITION_BYTES // 10, usual))
        lone = min(lone, _MOST_LONE_BYTES)
        return Capacity(self.room.slots, _BYTES_WORTH_A_CONTAINER, usual, lone)

    def make_room_for_lone_task(self, text_bytes: int) -> None:
        needed_mb = min(self.room.lone_mb, _JVM_MB + math.ceil(text_bytes / _BYTES_PER_MB))
        self._streaming.tuning["mapreduce.reduce.memory.mb"] = max(self.room.reducer_mb, needed_mb)

    def describe(self) -> dict[str, Any]:
        return {"nodes": self.room.nodes, "container_mb": self.room.reducer_mb} | super().describe()
