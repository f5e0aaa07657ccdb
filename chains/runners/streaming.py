"""What Hadoop and EMR share: a task is a container, which holds a JVM and Python."""

import re
from abc import abstractmethod
from typing import Any

from chains.runners.cluster_capacity import ClusterCapacity
from chains.runners.mrjob_internals import ClusterStepByStep
from chains.runners.on_lines import LineRunner
from chains.runners.runner import Capacity

# Hadoop takes other names for patterns, lists or variables, or hides or shortens them.
PLAIN_PATH = re.compile(r"\w+://[\w.:-]*(/[\w+=@-][\w.+=@-]*)*/[A-Za-z0-9][\w.+=@-]*", re.ASCII)


class StreamingRunner(LineRunner):
    _streaming: ClusterStepByStep

    @property
    @abstractmethod
    def cluster_capacity(self) -> ClusterCapacity: ...

    def capacity(self) -> Capacity:
        return self.cluster_capacity.capacity()

    def make_room_for_lone_task(self, text_bytes: int) -> None:
        super().make_room_for_lone_task(text_bytes)
        self.make_room(self.cluster_capacity.mb_for_lone(text_bytes))

    def make_room(self, task_mb: int) -> None:
        name, tuning = "mapreduce.reduce.memory.mb", self._streaming.tuning
        tuning[name] = max(int(tuning[name]), min(task_mb, self.cluster_capacity.lone_mb))

    def describe(self) -> dict[str, Any]:
        return {
            "nodes": self.cluster_capacity.nodes,
            "container_mb": self.cluster_capacity.reducer_mb,
        } | super().describe()
