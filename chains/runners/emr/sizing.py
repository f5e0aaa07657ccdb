"""Containers and partitions from a cluster's instances.

EMR's own settings suit Java's tasks: on an m5.xlarge, a reducer and the job's master get half of
the node each, and nearly all of it as heap. An instance's size is read from its name, a little
low if anything, so that a dry run needs no call and shows what a real run does.
"""

import math
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from chains.runners.cluster_capacity import (
    CONTAINER_MB,
    ENOUGH_MB,
    MOST_SLOTS,
    SMALL_CLASS_SPACE,
    SORT_MB,
    ClusterCapacity,
)
from mr_jobs.errors import InputError

MASTER_MB = 1536
_MASTER_JVM = (  # Hadoop 3.3 on Java 17 needs the module, and Java 8 must pass over the option
    f"-Xmx768m {SMALL_CLASS_SPACE} -XX:+IgnoreUnrecognizedVMOptions "
    "--add-opens=java.base/java.lang=ALL-UNNAMED"
)
_GB_PER_CORE = {"c": 1.85, "r": 7.4, r"i\d|p|z": 7.6, "x": 14.8, "": 3.7}  # by family
_ALLOCATION_MB = 32  # YARN's unit on EMR
_NODE_MB = "yarn.nodemanager.resource.memory-mb"
_REDUCER_MB = "mapreduce.reduce.memory.mb"


class Instances(NamedTuple):
    """A group or a fleet."""

    role: str
    type: str
    number: int

    @property
    def cores(self) -> int:
        if not (size := re.fullmatch(r"[\w-]+\.(?:(\d*)(x?)large|medium|small)", self.type)):
            raise InputError(f"EMR has no instances of type {self.type}. Name one like m5.xlarge.")
        return 1 if size[1] is None else int(size[1] or 1) * (4 if size[2] else 2)

    @property
    def memory_mb(self) -> int:
        per_core = next(gb for family, gb in _GB_PER_CORE.items() if re.match(family, self.type))
        return int(self.cores * per_core * 1024)

    @property
    def yarn_mb(self) -> int:
        return self.memory_mb - min(self.memory_mb // 4, 8192)

    @property
    def processor(self) -> str:
        return "aarch64" if re.match(r"[a-z]+\dg", self.type) else "x86_64"


def instances_in(described: Mapping[str, Any]) -> list[Instances]:
    """From a request for a cluster, or from EMR's list of a running one's groups or fleets."""
    found = [
        Instances(
            group.get("InstanceRole") or group["InstanceGroupType"],
            group["InstanceType"],
            group.get("InstanceCount") or group.get("RequestedInstanceCount", 0),
        )
        for group in described.get("InstanceGroups", ())
    ]
    for fleet in described.get("InstanceFleets", ()):
        target = fleet.get("TargetOnDemandCapacity", 0) + fleet.get("TargetSpotCapacity", 0)
        choices = [
            Instances(
                fleet["InstanceFleetType"],
                choice["InstanceType"],
                math.ceil(target / (choice.get("WeightedCapacity") or 1)),
            )
            for choice in fleet.get("InstanceTypeConfigs") or fleet["InstanceTypeSpecifications"]
        ]
        found.append(min(choices, key=lambda choice: choice.memory_mb))  # EMR may take any
    return [instances for instances in found if instances.number]


def workers_among(instances: list[Instances]) -> list[Instances]:
    return [each for each in instances if each.role != "MASTER"] or instances


def measure_capacity(
    workers: list[Instances], configurations: list[dict[str, Any]], given: Mapping[str, Any]
) -> ClusterCapacity:
    """A reducer for each core, as far as memory goes. *given* is the user's `-D`."""
    sites = (site for site in configurations if site.get("Classification") == "yarn-site")
    set_mb = int(next(sites, {}).get("Properties", {}).get(_NODE_MB, 0))
    free_mb = {each: (set_mb or each.yarn_mb) - MASTER_MB for each in workers}
    smallest = min(workers, key=free_mb.__getitem__)
    if free_mb[smallest] < ENOUGH_MB:
        raise InputError(f"{smallest.type} has too little memory. Use m5.xlarge or larger.")
    even_mb = min(mb // min(each.cores, mb // ENOUGH_MB) for each, mb in free_mb.items())
    reducer_mb = _given_mb(given) or even_mb // _ALLOCATION_MB * _ALLOCATION_MB
    slots = sum(each.number * min(each.cores, mb // reducer_mb) for each, mb in free_mb.items())
    if not slots:
        raise InputError(
            f"No node has room for -D {_REDUCER_MB}={reducer_mb}. Ask for at most "
            f"{max(free_mb.values())}, or use larger instances."
        )
    # Half, which is also what HBase would leave. A size that the user gave is kept.
    lone_mb = max(reducer_mb, 0 if _REDUCER_MB in given else (free_mb[smallest] + MASTER_MB) // 2)
    nodes = sum(each.number for each in workers)
    return ClusterCapacity(
        nodes, min(slots, MOST_SLOTS), _containers(reducer_mb), reducer_mb, lone_mb
    )


def _given_mb(given: Mapping[str, Any]) -> int:
    if not str(size := given.get(_REDUCER_MB, 0)).isdecimal():
        raise InputError(f"-D {_REDUCER_MB} takes a whole number.")
    return int(size)


def _containers(reducer_mb: int) -> dict[str, Any]:
    return {
        "mapreduce.map.memory.mb": CONTAINER_MB["map"],
        _REDUCER_MB: reducer_mb,
        "yarn.app.mapreduce.am.resource.mb": MASTER_MB,
        # With no -Xmx here, a task's heap follows its container.
        "mapreduce.map.java.opts": SMALL_CLASS_SPACE,
        "mapreduce.reduce.java.opts": SMALL_CLASS_SPACE,
        "yarn.app.mapreduce.am.command-opts": _MASTER_JVM,
        "mapreduce.task.io.sort.mb": SORT_MB,
    }
