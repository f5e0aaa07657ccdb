"""An executor is killed while a reducer on another one is reading its shuffle files."""

import json
import os
import subprocess
import sys

import pytest

import chains
from tests.cluster.support import assert_same
from tests.runners.spark.killing import PARTITIONS
from tests.runners.spark.support import spark_home
from tests.support import ROOT, SAMPLE

pytestmark = pytest.mark.spark

SETTINGS = {
    "spark.executor.memory": "512m",
    "spark.scheduler.minRegisteredResourcesRatio": 1,
    "spark.scheduler.maxRegisteredResourcesWaitingTime": "300s",
    "spark.python.unix.domain.socket.enabled": "true",  # whose buffer is small
    "spark.reducer.maxSizeInFlight": "1m",
    "spark.shuffle.readHostLocalDisk": "false",  # as if the executors were on two machines
    "spark.shuffle.io.maxRetries": 0,
}


def test_a_reducer_whose_shuffle_breaks_off_writes_nothing(tmp_path):
    (home := tmp_path / "spark").mkdir()  # where the executors get their folders
    for name in ("bin", "jars", "python"):
        (home / name).symlink_to(spark_home() / name)
    words = ["degree", SAMPLE, "-o", tmp_path / "out", f"--partitions={PARTITIONS}"]
    words += ["-r", "spark", "--spark-master=local-cluster[2,1,512]", f"--cmdenv=NOTES={tmp_path}"]
    words += [f"-D{name}={value}" for name, value in SETTINGS.items()]
    command = [sys.executable, "-c", "from tests.runners.spark.killing import main; main()", *words]
    variables = os.environ | {"SPARK_HOME": str(home), "NOTES": str(tmp_path)}
    subprocess.run(command, cwd=ROOT, env=variables, check=True)
    assert_same(chains.open_result(tmp_path / "out"), chains.degree(SAMPLE))
    number, lines, ending = json.loads((tmp_path / "cut").read_text())
    assert 0 < lines < int((tmp_path / f"whole-{number}").read_text())
    assert ending == "TransientError"
