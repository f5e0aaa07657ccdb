"""The running local cluster: its sockets, its client and WebHDFS."""

from __future__ import annotations

import getpass
import ipaddress
import json
import subprocess
import time
import uuid
from collections.abc import Iterator
from http.client import HTTPConnection
from urllib.parse import urlsplit

import psutil
import pytest

from hadoop_conf import cluster, health, install
from hadoop_conf.daemons import DAEMONS, NODEMANAGER, Daemon
from hadoop_conf.state import State

pytestmark = pytest.mark.cluster

STATE = State.from_environment()


def pid(daemon: Daemon) -> int:
    process = daemon.process(STATE)
    assert process, f"the {daemon.name} is not running: run `make cluster-up`"
    return process.pid


def hadoop(*arguments: str) -> subprocess.CompletedProcess[str]:
    command = [str(STATE.root / "bin" / "hadoop"), *arguments]
    return subprocess.run(command, env={}, capture_output=True, text=True, timeout=300, check=False)


def webhdfs(method: str, path: str, query: str, body: bytes | None = None) -> bytes:
    address = install.settings(STATE.conf)[health.NAMENODE_WEB]
    url: str | None = f"http://{address}/webhdfs/v1{path}?{query}&user.name={getpass.getuser()}"
    while url:
        parts = urlsplit(url)
        assert parts.hostname == "127.0.0.1"
        connection = HTTPConnection(parts.netloc, timeout=60)
        connection.request(
            method, f"{parts.path}?{parts.query}", None if parts.netloc == address else body
        )
        response = connection.getresponse()
        content = response.read()
        connection.close()
        assert response.status < 400, content
        url = response.getheader("Location") if response.status == 307 else None
    return content


@pytest.fixture
def directory() -> Iterator[str]:
    path = f"/user/{getpass.getuser()}/test-{uuid.uuid4().hex}"
    yield path
    webhdfs("DELETE", path, "op=DELETE&recursive=true")


@pytest.mark.parametrize("daemon", DAEMONS, ids=lambda daemon: daemon.name)
def test_only_the_shuffle_port_is_open_beyond_loopback(daemon: Daemon) -> None:
    settings = install.settings(STATE.conf)
    sockets = psutil.Process(pid(daemon)).net_connections("inet")
    listening = [item.laddr for item in sockets if item.status == psutil.CONN_LISTEN]
    assert {address.port for address in listening} >= set(daemon.ports(settings))
    exposed = {item.port for item in listening if not ipaddress.ip_address(item.ip).is_loopback}
    assert exposed <= (
        {int(settings["mapreduce.shuffle.port"])} if daemon is NODEMANAGER else set()
    )


def test_a_second_up_changes_nothing(directory: str) -> None:
    webhdfs("PUT", f"{directory}/file", "op=CREATE", b"kept")
    before = [pid(daemon) for daemon in DAEMONS]
    assert cluster.main(["up"]) == 0
    assert [pid(daemon) for daemon in DAEMONS] == before
    assert webhdfs("GET", f"{directory}/file", "op=OPEN") == b"kept"


def test_webhdfs_truncates(directory: str) -> None:
    webhdfs("PUT", f"{directory}/file", "op=CREATE", b"abcdef")
    webhdfs("POST", f"{directory}/file", "op=TRUNCATE&newlength=2")
    # A cut inside a block takes effect after the DataNode's next heartbeat.
    deadline = time.monotonic() + 30
    while True:
        status = json.loads(webhdfs("GET", f"{directory}/file", "op=GETFILESTATUS"))
        if status["FileStatus"]["length"] == 2:
            break
        assert time.monotonic() < deadline
        time.sleep(0.1)
    assert webhdfs("GET", f"{directory}/file", "op=OPEN") == b"ab"


def test_client_prints_nothing_ahead_of_an_error(directory: str) -> None:
    assert (
        hadoop("fs", "-ls", directory).stderr == f"ls: `{directory}': No such file or directory\n"
    )


def test_a_task_finds_the_client_and_counters_reach_the_log(directory: str) -> None:
    webhdfs("PUT", f"{directory}/in", "op=CREATE", b"line\n")
    job = hadoop(
        *("jar", str(STATE.root / "hadoop-streaming.jar"), "-numReduceTasks", "0"),
        *("-input", f"{directory}/in", "-output", f"{directory}/out", "-mapper", "hadoop version"),
    )
    assert job.returncode == 0, job.stderr
    assert " INFO mapreduce.Job: Counters: " in job.stderr
    assert webhdfs("GET", f"{directory}/out/part-00000", "op=OPEN").startswith(b"Hadoop 3.")
