"""The settings of an application that socialmr starts. Its JVMs only pass bytes to Python."""

import os
from collections.abc import Mapping
from typing import Any
from urllib.parse import unquote, urlparse

from chains.runners.cluster_capacity import SMALL_CLASS_SPACE
from chains.runners.spark.master import Master
from mr_jobs.storage.jvm import Jvm

_HEAP_MB = 512
# They start sooner without the optimising compiler.
_JVM = f"-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:ReservedCodeCacheSize=64m {SMALL_CLASS_SPACE}"
_EVERYWHERE = {
    "spark.app.name": "socialmr",
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
    "spark.log.level": "WARN",
    "spark.shuffle.compress": "false",  # blocks are arrays in base64
    "spark.shuffle.reduceLocality.enabled": "false",  # a reducer belongs where its graph is
    "spark.driver.extraJavaOptions": _JVM,
    "spark.executor.extraJavaOptions": _JVM,
}
_ON_THIS_MACHINE = {
    "spark.driver.host": "127.0.0.1",
    "spark.driver.bindAddress": "127.0.0.1",
}
_AS_SPARK_CALLS_IT = {
    "mapreduce.job.queuename": "spark.yarn.queue",
    "mapreduce.job.tags": "spark.yarn.tags",
}


def of_any_master(master: Master) -> dict[str, str]:
    on_loopback = _ON_THIS_MACHINE if master.is_on_this_machine else {}
    return _EVERYWHERE | on_loopback | {"spark.master": master.url}


def of_the_user(jobconf: Mapping[str, Any]) -> dict[str, str]:
    """From `-D`, which may be meant for Hadoop."""
    names = {name: f"spark.hadoop.{name}" for name in jobconf if not name.startswith("spark.")}
    names |= _AS_SPARK_CALLS_IT
    return {names.get(name, name): str(value) for name, value in jobconf.items()}


def of_executors(count: int, container_mb: int) -> dict[str, str]:
    """On YARN, each is what a reducer's container is on Hadoop."""
    return {
        "spark.executor.instances": str(count),
        "spark.executor.cores": "1",
        "spark.executor.memory": f"{_HEAP_MB}m",
        "spark.executor.memoryOverhead": f"{container_mb - _HEAP_MB}m",
        "spark.scheduler.minRegisteredResourcesRatio": "0.5",  # the master may take one's room
        "spark.yarn.am.extraJavaOptions": _JVM,
        "spark.yarn.report.interval": "200ms",
    }


def site_variables(jvm: Jvm) -> dict[str, str]:
    """Spark gets the site files of the Hadoop client, and its own if they lie there too."""
    site = jvm.conf.getResource("core-site.xml")
    folder = os.path.dirname(unquote(urlparse(site.toString()).path)) if site else ""
    files = {"HADOOP_CONF_DIR": "core-site.xml", "SPARK_CONF_DIR": "spark-defaults.conf"}
    return {
        name: folder
        for name, file in files.items()
        if name not in os.environ and os.path.isfile(f"{folder}/{file}")
    }
