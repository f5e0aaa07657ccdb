"""What Hadoop Streaming would do with a step, without Java."""

import os
import shlex
import subprocess
import sys
import tarfile
from collections import defaultdict

from mr_jobs.engine.protocol import hadoop_hash


def switches_of(arguments):
    given, words = defaultdict(list), arguments[arguments.index("-files") :]
    for flag, value in zip(words[::2], words[1::2], strict=True):
        given[flag].append(value)
    return given


def jobconf_of(arguments):
    return dict(item.split("=", 1) for item in switches_of(arguments)["-D"])


def imitate_streaming(aws, arguments, folder):
    assert arguments[0] == "hadoop-streaming"
    given = switches_of(arguments)
    (output,) = given["-output"]
    assert not aws.keys(f"{output}/")
    run = _container(aws, given, folder)
    reducers = int(jobconf_of(arguments)["mapreduce.job.reduces"])
    shuffled = defaultdict(list)
    for key in [key for uri in given["-input"] for key in aws.keys(f"{uri}/")]:
        for line in run(given["-mapper"], aws.read(key)).splitlines(keepends=True):
            shuffled[hadoop_hash(line.split(b"\t")[0]) % reducers].append(line)
    for number in range(reducers):
        lines = shuffled[number][::-1]  # values come in no promised order
        by_key = sorted(lines, key=lambda line: line.split(b"\t")[0])
        written = run(given["-reducer"], b"".join(by_key)) if lines else b""
        aws.write(f"{output}/part-{number:05}", written)
    return "COMPLETED"


def _container(aws, given, folder):
    """Put the step's files into the folder in which its commands run."""
    for uri, name in (item.split("#") for item in given["-files"][0].split(",")):
        (folder / name).write_bytes(aws.read(uri))
    for uri, name in (item.split("#") for item in given["-archives"][0].split(",")):
        (folder / "archive").write_bytes(aws.read(uri))
        with tarfile.open(folder / "archive") as archive:
            archive.extractall(folder / name)
    environment = os.environ | dict(item.split("=", 1) for item in given["-cmdenv"])

    def run(command, lines):
        words = [
            sys.executable if word == "python3.11" else word for word in shlex.split(command[0])
        ]
        options = {"cwd": folder, "env": environment, "stdout": subprocess.PIPE, "check": True}
        return subprocess.run(words, input=lines, **options).stdout

    return run
