"""Fill the state directory: jars, site files, the client and an mrjob configuration."""

from __future__ import annotations

import getpass
import json
import os
import re
from pathlib import Path
from xml.etree import ElementTree

from hadoop_conf import class_archive, runtime_jar
from hadoop_conf.state import SOURCE, State
from hadoop_conf.toolchain import Hadoop, Java

_TASK_MB = 1024
_MASTERS_MB = 7 * 128


def install(state: State, java: Java, hadoop: Hadoop) -> None:
    _link(state.streaming_jar, hadoop.streaming_jar)
    _link(state.lib / "jdk", java.home)
    _link(state.lib / "native", hadoop.native)
    _refresh_runtime_jar(state, java, hadoop)
    class_archive.write_options(state)
    write_configuration(state)


def write_configuration(state: State) -> None:
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    values = {
        "HOME": str(state.home),
        "USER": getpass.getuser(),
        "CLASSPATH": class_archive.classpath(state),
        "NATIVE": str(state.lib / "native"),
        "NODE_MB": str(task_slots(os.cpu_count() or 1, memory) * _TASK_MB + _MASTERS_MB),
    }
    for template in (SOURCE / "single").iterdir():
        text = re.sub(r"@([A-Z_]+)@", lambda word: values[word[1]], template.read_text())
        target = state.client if template.name == "hadoop.sh" else state.conf / template.name
        target.write_text(text)
    state.client.chmod(0o755)
    runner = {"hadoop_bin": [str(state.client)], "hadoop_streaming_jar": str(state.streaming_jar)}
    mrjob_conf = json.dumps({"runners": {"hadoop": runner}}, indent=2)
    (state.root / "mrjob.conf").write_text(mrjob_conf + "\n")


def task_slots(cores: int, memory_bytes: int) -> int:
    """Two tasks a core, as a task often waits, if each can have 2 GB and 4 GB remain.

    >>> task_slots(2, 24 << 30), task_slots(16, 16 << 30), task_slots(4, 4 << 30)
    (4, 6, 2)
    """
    return max(2, min(2 * cores, (memory_bytes >> 31) - 2))


def settings(directory: Path) -> dict[str, str]:
    """The properties of all site files in a directory."""
    return {
        item.findtext("name", ""): item.findtext("value", "")
        for path in sorted(directory.glob("*.xml"))
        for item in ElementTree.parse(path).iter("property")
    }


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
