"""Run HDFS and YARN on this machine: python3 -m hadoop_conf.cluster up|status|down."""

from __future__ import annotations

import argparse
import sys
import time

from hadoop_conf import class_archive, daemons, health, install, toolchain
from hadoop_conf.daemons import DAEMONS, Daemon
from hadoop_conf.state import SOURCE, ClusterError, State

_START_SECONDS = 180


def up(state: State) -> int:
    """Start the daemons that are not running, and wait until the cluster can take a job."""
    state.create()
    with state.locked():
        missing = [daemon for daemon in DAEMONS if daemon.process(state) is None]
        if missing:
            _start(state, missing)
        else:
            _wait_until_ready(state)
    return status(state)


def status(state: State) -> int:
    """Describe the cluster. The exit status is 0 only if it can take a job."""
    processes = {daemon.name: daemon.process(state) for daemon in DAEMONS}
    for name, process in processes.items():
        print(f"{name:<16}", f"running, pid {process.pid}" if process else "stopped")
    if not all(processes.values()):
        print("The cluster is not running. Start it with `make cluster-up`.")
        return 1
    settings = install.settings(state.root / "conf")
    if obstacle := health.obstacle(settings):
        print(f"The cluster is not ready: {obstacle}.")
        return 1
    print("The cluster is ready.")
    print(f"  HDFS    http://{settings[health.NAMENODE_WEB]}")
    print(f"  YARN    http://{settings[health.RESOURCEMANAGER_WEB]}")
    print(f"  client  {state.root / 'bin' / 'hadoop'}")
    return 0


def down(state: State) -> int:
    """Stop the daemons and their containers. The data on HDFS stays."""
    if state.root.is_dir():
        with state.locked():
            for daemon in reversed(DAEMONS):
                daemons.stop(daemon, state)
    print("The cluster is stopped.")
    return 0


def _start(state: State, missing: list[Daemon]) -> None:
    # Files that running daemons and jobs depend on are left as they are.
    from_cold = len(missing) == len(DAEMONS)
    java = toolchain.find_java()
    settings = install.settings(SOURCE / "single" if from_cold else state.conf)
    for daemon in missing:
        daemons.require_free_ports(daemon, settings)
    hadoop = toolchain.find_hadoop(state)
    if from_cold:
        install.install(state, java, hadoop)
        daemons.format_hdfs_if_new(state, hadoop)
    print("Starting", ", ".join(daemon.name for daemon in missing), flush=True)
    try:
        for daemon in missing:
            # Clears away what a crash left behind.
            daemons.stop(daemon, state)
            daemons.start(daemon, state, hadoop)
        _wait_until_ready(state)
        if not class_archive.archive_path(state).exists():
            print("Running a trial job to make later jobs start faster (once)", flush=True)
            class_archive.build(state, java)
    except BaseException:
        for daemon in reversed(missing):
            daemons.stop(daemon, state)
        raise


def _wait_until_ready(state: State) -> None:
    settings = install.settings(state.conf)
    deadline = time.monotonic() + _START_SECONDS
    while obstacle := health.obstacle(settings):
        for daemon in DAEMONS:
            if daemon.process(state) is None:
                raise daemons.failure(daemon, state, "has exited")
        if time.monotonic() > deadline:
            raise ClusterError(f"After {_START_SECONDS} s, {obstacle}. See {state.logs}.")
        time.sleep(0.25)
    health.make_home_directory(settings)


def main(argv: list[str] | None = None) -> int:
    commands = {"up": up, "status": status, "down": down}
    parser = argparse.ArgumentParser(prog="python3 -m hadoop_conf.cluster", description=__doc__)
    parser.add_argument("command", choices=commands)
    command = commands[parser.parse_args(argv).command]
    try:
        return command(State.from_environment())
    except (ClusterError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main())
