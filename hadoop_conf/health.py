"""Ask the daemons' web ports whether the cluster can take work."""

from __future__ import annotations

import getpass
import json
from http.client import HTTPConnection, HTTPException
from typing import Any
from urllib.parse import quote

from hadoop_conf.state import ClusterError

NAMENODE_WEB = "dfs.namenode.http-address"
RESOURCEMANAGER_WEB = "yarn.resourcemanager.webapp.address"
_NO_ANSWER = (OSError, HTTPException, ValueError, LookupError, TypeError)


def obstacle(settings: dict[str, str]) -> str | None:
    """Why the cluster is not ready, or None if it is."""
    query = "/jmx?qry=Hadoop:service=NameNode,name=FSNamesystemState"
    try:
        hdfs = _call(settings[NAMENODE_WEB], "GET", query)["beans"][0]
        if not hdfs["NumLiveDataNodes"]:
            return "the DataNode has not registered"
        if hdfs["FSState"] != "Operational":
            return "HDFS is in safe mode"
    except _NO_ANSWER:
        return "the NameNode does not answer"
    try:
        yarn = _call(settings[RESOURCEMANAGER_WEB], "GET", "/ws/v1/cluster/metrics")
        if not yarn["clusterMetrics"]["activeNodes"]:
            return "the NodeManager has not registered"
    except _NO_ANSWER:
        return "the ResourceManager does not answer"
    return None


def make_home_directory(settings: dict[str, str]) -> None:
    user = quote(getpass.getuser())
    path = f"/webhdfs/v1/user/{user}?op=MKDIRS&user.name={user}"
    try:
        answer = _call(settings[NAMENODE_WEB], "PUT", path)
    except _NO_ANSWER as error:
        raise ClusterError(f"WebHDFS does not answer: {error}") from error
    if answer != {"boolean": True}:
        raise ClusterError(f"Could not create /user/{user} on HDFS: {answer}")


def _call(address: str, method: str, path: str) -> Any:
    # Not urllib, which would send a loopback request to the user's proxy.
    connection = HTTPConnection(address, timeout=20)
    try:
        connection.request(method, path, headers={"Accept": "application/json"})
        return json.load(connection.getresponse())
    finally:
        connection.close()
