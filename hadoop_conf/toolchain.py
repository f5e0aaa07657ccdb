"""Find the JDK and Hadoop's jars."""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hadoop_conf.state import SOURCE, ClusterError, State

# Argument files and class-data sharing need 11. Hadoop 3.4 cannot log in from 23 on.
JAVA_VERSIONS = range(11, 23)
_JAVA_ADVICE = "Install JDK 17 (Debian, Ubuntu: openjdk-17-jdk-headless) or set JAVA_HOME to one."


@dataclass(frozen=True)
class Java:
    home: Path
    version: str

    @property
    def binary(self) -> Path:
        return self.home / "bin" / "java"


@dataclass(frozen=True)
class Hadoop:
    jars: list[Path]
    streaming_jar: Path
    #: Class path directories: a distribution keeps the HDFS web applications outside its jars.
    directories: list[Path]
    native: Path


def call(command: Sequence[str | Path], **options: Any) -> None:
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    if done.returncode:
        raise ClusterError(f"{command[0]} failed:\n{done.stdout}{done.stderr}")


def find_java() -> Java:
    java_home = os.environ.get("JAVA_HOME")
    binary = shutil.which(str(Path(java_home, "bin", "java")) if java_home else "java")
    if binary is None:
        where = f"in JAVA_HOME ({java_home})" if java_home else "on the PATH"
        raise ClusterError(f"There is no java {where}. {_JAVA_ADVICE}")
    command = [binary, "-XshowSettings:properties", "-version"]
    report = subprocess.run(command, capture_output=True, text=True, check=False).stderr
    found = dict(re.findall(r"^\s*java\.(home|version) = (.+)$", report, re.MULTILINE))
    if len(found) < 2:
        raise ClusterError(f"{binary} does not run. {_JAVA_ADVICE}")
    if int(re.split(r"\D", found["version"])[0]) not in JAVA_VERSIONS:
        raise ClusterError(
            f"{binary} is Java {found['version']}, and the cluster needs "
            f"{JAVA_VERSIONS[0]} to {JAVA_VERSIONS[-1]}. {_JAVA_ADVICE}"
        )
    return Java(Path(found["home"]), found["version"])


def find_hadoop(state: State) -> Hadoop:
    hadoop_home = os.environ.get("HADOOP_HOME")
    return _from_distribution(Path(hadoop_home).resolve()) if hadoop_home else _from_maven(state)


def _from_distribution(home: Path) -> Hadoop:
    share = home / "share" / "hadoop"
    jars = [
        jar
        for part in ("common", "hdfs", "yarn", "mapreduce")
        for pattern in ("*.jar", "lib/*.jar")
        for jar in sorted((share / part).glob(pattern))
    ]
    streaming = sorted(share.glob("tools/lib/hadoop-streaming-*.jar"))
    if not jars or not streaming:
        raise ClusterError(
            f"HADOOP_HOME ({home}) is not a Hadoop distribution: it needs share/hadoop/common and "
            "share/hadoop/tools/lib/hadoop-streaming-*.jar. Unset it to get Hadoop from Maven."
        )
    return Hadoop(jars, streaming[0], [share / "hdfs"], home / "lib" / "native")


def _from_maven(state: State) -> Hadoop:
    directory = fetch_jars(state, SOURCE / "pom.xml")
    streaming = next(directory.glob("hadoop-streaming-*.jar"))
    jars = sorted(set(directory.glob("*.jar")) - {streaming})
    return Hadoop(jars, streaming, [], directory)


def fetch_jars(state: State, pom: Path) -> Path:
    directory = state.lib / f"maven-{hashlib.sha256(pom.read_bytes()).hexdigest()[:12]}"
    if not directory.is_dir():
        _download(pom, directory)
    return directory


def _download(pom: Path, directory: Path) -> None:
    maven = shutil.which("mvn")
    if maven is None:
        raise ClusterError(
            "There is no mvn on the PATH. Install Maven (Debian, Ubuntu: maven), "
            "or set HADOOP_HOME to a Hadoop 3 distribution."
        )
    print("Fetching Hadoop with Maven (about 100 MB, once)", flush=True)
    # An interrupted download must not look like a finished one.
    partial = directory.with_suffix(".partial")
    shutil.rmtree(partial, ignore_errors=True)
    command = [maven, "-B", "-q", "-f", str(pom), "dependency:copy-dependencies"]
    call([*command, "-DincludeScope=runtime", f"-DoutputDirectory={partial}"])
    partial.rename(directory)
