"""Tasks as processes of their own, with shipped code, as on a cluster."""

import subprocess
import sys

import pytest

import chains
from chains.runners import local
from mr_jobs.engine.protocol import hadoop_hash
from mr_jobs.engine.task import JobSpec, JobStage, first_failure
from tests.support import ROOT, SAMPLE, by_id

# Without site-packages: neither socialmr nor NumPy is installed.
BARE_PYTHON = ["--python-bin", f"{sys.executable} -S", "--num-cores", "1"]


def task(phase, lines):
    order = JobSpec(
        1, [JobStage("mr_jobs.network.degree", "", "Degree", {"stage_tag": 1}, [], [0])], {}
    )
    command = [sys.executable, "-m", "mr_jobs.engine.task", order.to_word(), phase]
    return subprocess.run(command, input=lines, capture_output=True, cwd=ROOT, check=True).stdout


def test_a_crash_reaches_the_driver_as_python():
    error = first_failure(
        [task("reducer", b"0.x\tmr_jobs.graph.graph.Graph\t0.0.0.0\tnot base64!\n")]
    )
    assert not isinstance(error, chains.InputError)
    assert "Traceback" in str(error) and "protocol.py" in str(error)


def test_a_reducer_passes_on_the_earliest_failure():
    failures = b'!\t[[false, 10], true, "later"]\n!\t[[false, 9], true, "earlier"]\n'
    assert (
        str(first_failure([task("reducer", failures + b"0.x\tGraph\t0.0.0.0\tAAAA\n")]))
        == "earlier"
    )


@pytest.mark.slow
def test_nodes_without_numpy(tmp_path):
    with pytest.raises(chains.SocialmrError, match=r"(?s)No module named .*--environment"):
        chains.degree(SAMPLE, runner="local", mrjob_options=BARE_PYTHON)


def test_the_hash_is_hadoops():
    """As `Text.hashCode` gave them, without the sign. The cluster tests ask Hadoop itself."""
    keys = [b"0.<<<<", b"7.<<=>", b"999.<=AZ", b"9999.ZZZZ"]
    assert list(map(hadoop_hash, keys)) == [158548287, 358952377, 1620264496, 1138954893]


def test_an_inbox_that_spills_and_tables_cut_small(monkeypatch):
    wanted = by_id(chains.triangles(SAMPLE))
    monkeypatch.setattr(local, "MEMORY_BYTES", 500)
    monkeypatch.setattr("mr_jobs.engine.protocol.PIECE_BYTES", 99)
    monkeypatch.setattr("chains.runners.on_lines._TAIL_BYTES", 4)
    assert by_id(chains.triangles(SAMPLE, runner="inline", partitions=4)) == wanted
