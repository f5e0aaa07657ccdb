"""Start and stop the four Hadoop daemons."""

from __future__ import annotations

import os
import shutil
import socket
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

from hadoop_conf.class_archive import COMMON_OPTIONS
from hadoop_conf.processes import Process
from hadoop_conf.state import ClusterError, State
from hadoop_conf.toolchain import Hadoop


@dataclass(frozen=True)
class Daemon:
    name: str
    main_class: str
    #: The settings that hold its ports.
    port_settings: tuple[str, ...]

    def marker(self, state: State) -> str:
        return f"-Dsocialmr.daemon={state.key}.{self.name}"

    def pid_file(self, state: State) -> Path:
        return state.root / "pids" / f"{self.name}.pid"

    def log(self, state: State) -> Path:
        return state.root / "logs" / f"{self.name}.log"

    def process(self, state: State) -> Process | None:
        return Process.from_file(self.pid_file(state), self.marker(state))

    def ports(self, settings: dict[str, str]) -> list[int]:
        return [int(settings[name].rpartition(":")[2]) for name in self.port_settings]


NAMENODE = Daemon(
    "namenode",
    "org.apache.hadoop.hdfs.server.namenode.NameNode",
    ("fs.defaultFS", "dfs.namenode.http-address"),
)
DATANODE = Daemon(
    "datanode",
    "org.apache.hadoop.hdfs.server.datanode.DataNode",
    ("dfs.datanode.address", "dfs.datanode.http.address", "dfs.datanode.ipc.address"),
)
RESOURCEMANAGER = Daemon(
    "resourcemanager",
    "org.apache.hadoop.yarn.server.resourcemanager.ResourceManager",
    (
        "yarn.resourcemanager.address",
        "yarn.resourcemanager.admin.address",
        "yarn.resourcemanager.resource-tracker.address",
        "yarn.resourcemanager.scheduler.address",
        "yarn.resourcemanager.webapp.address",
    ),
)
NODEMANAGER = Daemon(
    "nodemanager",
    "org.apache.hadoop.yarn.server.nodemanager.NodeManager",
    (
        "yarn.nodemanager.address",
        "yarn.nodemanager.localizer.address",
        "yarn.nodemanager.webapp.address",
        "mapreduce.shuffle.port",
    ),
)
DAEMONS = (NAMENODE, DATANODE, RESOURCEMANAGER, NODEMANAGER)


def require_free_ports(daemon: Daemon, settings: dict[str, str]) -> None:
    for name, port in zip(daemon.port_settings, daemon.ports(settings), strict=True):
        with socket.socket() as probe:
            # Like the daemons, do not mind connections that are still closing.
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            try:
                probe.bind(("127.0.0.1", port))
            except OSError as error:
                raise ClusterError(
                    f"Port {port} is taken, and the {daemon.name} needs it. Stop what is using it "
                    f"(the cluster of another checkout?) or change {name} in hadoop_conf/single."
                ) from error


def format_hdfs_if_new(state: State, hadoop: Hadoop) -> None:
    if (state.root / "hdfs" / "name" / "current").exists():
        return
    if _launch(NAMENODE, state, hadoop, "-format", "-nonInteractive").wait():
        raise failure(NAMENODE, state, "could not format HDFS")


def start(daemon: Daemon, state: State, hadoop: Hadoop) -> None:
    if daemon.log(state).exists():
        daemon.log(state).replace(daemon.log(state).with_suffix(".log.old"))
    child = _launch(daemon, state, hadoop)
    daemon.pid_file(state).write_text(f"{child.pid}\n")
    # The command line reads as empty for a moment while a program is being loaded.
    while child.poll() is None and daemon.process(state) is None:
        time.sleep(0.01)


def stop(daemon: Daemon, state: State) -> None:
    if daemon is NODEMANAGER:
        # It deletes the containers' pid files as it goes, and waits for those still running.
        _kill_containers(state)
    if process := daemon.process(state):
        # YARN has nothing to save.
        process.stop(patience=20 if daemon in (NAMENODE, DATANODE) else 0)
    daemon.pid_file(state).unlink(missing_ok=True)
    if daemon is NODEMANAGER:
        _kill_containers(state)
        shutil.rmtree(state.root / "containers", ignore_errors=True)


def failure(daemon: Daemon, state: State, what: str) -> ClusterError:
    log = daemon.log(state)
    tail = "\n".join(log.read_text(errors="replace").splitlines()[-25:])
    return ClusterError(f"The {daemon.name} {what}. The end of {log}:\n{tail}")


def _kill_containers(state: State) -> None:
    """Containers have sessions of their own, so they would outlive the NodeManager."""
    # Unlike glob, walk does not mind directories that vanish under it.
    for directory, _, names in os.walk(state.root / "containers" / "nmPrivate"):
        for name in names:
            if name.endswith(".pid") and (
                container := Process.from_file(Path(directory, name), f"{state.logs}/containers/")
            ):
                container.kill()


def _launch(
    daemon: Daemon, state: State, hadoop: Hadoop, *arguments: str
) -> subprocess.Popen[bytes]:
    jdk = state.lib / "jdk"
    classpath = [state.conf, *hadoop.directories, *hadoop.jars]
    environment = {
        **os.environ,
        "JAVA_HOME": str(jdk),
        "HADOOP_CONF_DIR": str(state.conf),
        "CLASSPATH": os.pathsep.join(map(str, classpath)),
        "LC_ALL": "C.UTF-8",
    }
    command = [str(jdk / "bin" / "java"), daemon.marker(state), "-Xmx1g", *COMMON_OPTIONS]
    command += [f"-Djava.io.tmpdir={state.home / 'tmp'}", f"-Dhadoop.log.dir={state.logs}"]
    command += [f"-Dhadoop.home.dir={state.home}", f"-Djava.library.path={state.lib / 'native'}"]
    with daemon.log(state).open("ab") as log:
        return subprocess.Popen(
            [*command, daemon.main_class, *arguments],
            cwd=state.home,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
