"""What a cluster has room for."""

from dataclasses import dataclass
from typing import Any

CONTAINER_MB = {"map": 2048, "reduce": 3072}
ENOUGH_MB = 2048  # for a container of either kind
SORT_MB = 100
MOST_SLOTS = 256  # every partition sends a table to every other
# YARN counts reserved address space too, and the default reserves 1 GB.
SMALL_CLASS_SPACE = "-XX:CompressedClassSpaceSize=128m"


@dataclass(frozen=True)
class Room:
    nodes: int
    slots: int  # reducers that are sure to run at once
    jobconf: dict[str, Any]  # the containers, unless the user says otherwise
    reducer_mb: int
    lone_mb: int  # the largest container that a job's only reducer is sure to get
    queue: str = "default"
