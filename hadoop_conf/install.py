"""Fill the state directory: jars, site files, the client and the nodes' Python."""

from __future__ import annotations

import sys
from pathlib import Path

from hadoop_conf import class_archive, runtime_jar, site_files
from hadoop_conf.layout import Layout
from hadoop_conf.state import State
from hadoop_conf.toolchain import Hadoop, Java, call
from mr_jobs import libraries


def install(state: State, layout: Layout, java: Java, hadoop: Hadoop) -> None:
    _link(state.streaming_jar, hadoop.streaming_jar)
    _link(state.lib / "jdk", java.home)
    _link(state.lib / "native", hadoop.native)
    _refresh_runtime_jar(state, java, hadoop)
    _refresh_python(state)
    class_archive.write_options(state)
    site_files.write(state, layout)


def _refresh_python(state: State) -> None:
    """As on a real node, it has the libraries that tasks import, and nothing of socialmr."""
    floors = libraries.floors_for() | libraries.SOLVER
    python, wanted = state.home / "python", libraries.requirements(floors)
    stamp, fingerprint = python / "installed", " ".join([str(python), *wanted])
    if stamp.exists() and stamp.read_text() == fingerprint and (python / "bin/python3").exists():
        return
    print("Installing the nodes' Python libraries (about 150 MB, once)", flush=True)
    call([sys.executable, "-m", "venv", "--clear", python])
    call([python / "bin" / "python3", "-m", "pip", "install", "--quiet", *wanted])
    stamp.write_text(fingerprint)


def _link(link: Path, target: Path) -> None:
    link.unlink(missing_ok=True)
    link.symlink_to(target)


def _refresh_runtime_jar(state: State, java: Java, hadoop: Hadoop) -> None:
    """Rebuild the jar, and drop the archive made from it, if anything behind them has changed."""
    sources = [*hadoop.jars, hadoop.streaming_jar, java.binary, Path(runtime_jar.__file__)]
    lines = [f"{path} {path.stat().st_mtime_ns}" for path in sources]
    fingerprint = "\n".join([str(state.home), java.version, *lines]).encode(errors="replace")
    stamp = state.lib / "runtime.sources"
    if stamp.exists() and stamp.read_bytes() == fingerprint:
        return
    stamp.unlink(missing_ok=True)
    class_archive.archive_path(state).unlink(missing_ok=True)
    runtime_jar.merge(hadoop.jars, state.lib / "runtime.jar", state.lib / "resources")
    stamp.write_bytes(fingerprint)
