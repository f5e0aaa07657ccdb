"""Failures on YARN: bad rows, killed tasks, killed drivers and Ctrl-C."""

import contextlib
import signal
import subprocess
import sys

import psutil
import pytest

import chains
from chains.runners.hadoop import HadoopRunner
from tests.cluster.cable import Cable
from tests.cluster.support import (
    STATE,
    after_job,
    applications,
    assert_same,
    before_each_task,
    hadoop,
    wait_for,
)
from tests.engine.output.interrupted import interrupted
from tests.support import ROOT, SAMPLE

pytestmark = pytest.mark.cluster


def start_degree(output, *switches):
    command = ["-m", "chains", "degree", SAMPLE, "-o", output, "-r", "hadoop", "--partitions=2"]
    return subprocess.Popen(
        [sys.executable, *command, *switches], cwd=ROOT, stderr=subprocess.PIPE, text=True
    )


def test_a_bad_row_is_the_same_message_and_no_task_fails(tmp_path, tag):
    (tmp_path / "bad.csv").write_text("1,2\n1,\n")
    messages = []
    for options in (
        {},
        {"runner": "hadoop", "mrjob_options": [f"-Dmapreduce.job.tags={tag}"]},
    ):
        with pytest.raises(chains.InputError) as refused:
            chains.degree(tmp_path / "bad.csv", partitions=2, **options)
        messages.append(str(refused.value))
    assert messages[0] == messages[1]
    wait_for(lambda: [app["finalStatus"] for app in applications(tag)] == ["SUCCEEDED"])


def test_killing_a_running_task_changes_nothing(tmp_path):
    # The first reducer to start writes its process id, and stalls with half of its output written.
    script = """if [ "$3" = reducer ] && mkdir first; then
        (cd "$OLDPWD" && python3 "$@" | head -c 700)
        echo $$ > first/new && mv first/new first/pid
        exec sleep 300
    fi"""
    with start_degree(tmp_path / "out", before_each_task(tmp_path, script)) as driver:
        wait_for((tmp_path / "first" / "pid").exists)
        psutil.Process(int((tmp_path / "first" / "pid").read_text())).kill()
        assert driver.wait() == 0, driver.stderr.read()
    assert_same(chains.open_result(tmp_path / "out"), chains.degree(SAMPLE))


def test_a_killed_driver_resumes(hdfs, monkeypatch):
    switches = [f"--hadoop-tmp-dir={hdfs}/tmp"]
    arguments = ["degree", SAMPLE, "-o", f"{hdfs}/out", "-r", "hadoop", "--partitions=2", *switches]
    # Its third job has finished on YARN, but is not yet in the journal.
    assert interrupted("chains.runners.hadoop.HadoopRunner.submit", 3, *arguments).returncode == -9
    run, steps = HadoopRunner.submit, []
    monkeypatch.setattr(HadoopRunner, "submit", lambda *a: steps.append(a[1]) or run(*a))
    options = {"runner": "hadoop", "partitions": 2, "mrjob_options": switches}
    result = chains.degree(SAMPLE, f"{hdfs}/out", resume=True, **options)
    assert (result.summary["resumed_jobs"], len(steps)) == (2, 1)
    assert_same(result, chains.degree(SAMPLE))


def test_ctrl_c_stops_the_job(tmp_path, hdfs, tag):
    switches = [
        f"-Dmapreduce.job.tags={tag}",
        f"--hadoop-tmp-dir={hdfs}",
        "--setup=sleep 100",
    ]
    with start_degree(tmp_path / "out", *switches) as driver:
        try:
            wait_for(lambda: applications(tag))
            driver.send_signal(signal.SIGINT)
            assert "--resume" in driver.stderr.read()
        finally:
            with contextlib.suppress(ProcessLookupError):
                driver.kill()
    wait_for(lambda: [app["finalStatus"] for app in applications(tag)] == ["KILLED"])


def test_a_container_over_its_memory(tmp_path):
    hog = "import time; held = b'x' * (2048 << 20); time.sleep(3)"
    second_job = """case $mapreduce_job_name in *count) python3 -c "%s";; esac"""
    switches = [before_each_task(tmp_path, second_job % hog), "-Dmapreduce.reduce.maxattempts=2"]

    def degree(megabytes, **options):
        sized = [*switches, f"-Dmapreduce.reduce.memory.mb={megabytes}"]
        options |= {"runner": "hadoop", "partitions": 1, "mrjob_options": sized}
        return chains.degree(SAMPLE, tmp_path / "out", **options)

    with pytest.raises(chains.SocialmrError, match=r"outgrew.*mapreduce\.reduce\.memory") as failed:
        degree(2048)
    assert len(str(failed.value).splitlines()) <= 6
    result = degree(3072, resume=True)
    assert result.summary["resumed_jobs"] == 1
    assert_same(result, chains.degree(SAMPLE))


def test_a_fault_that_passes_is_retried_however_many_attempts_were_preempted(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import platform\ndef fail(): raise ConnectionError\nplatform.python_version = fail\n"
    )
    script = f"""if mkdir failed; then
        export PYTHONPATH=$PYTHONPATH:{tmp_path} mapreduce_task_attempt_id=attempt_1_1_m_0_1007
    fi"""
    assert chains.doctor(runner="hadoop", mrjob_options=[before_each_task(tmp_path, script)])
    assert (tmp_path / "failed").exists()


@pytest.mark.slow
def test_a_part_that_is_missing_when_its_job_ends(tmp_path, storage, monkeypatch):
    after_job(monkeypatch, 2, lambda job: hadoop("fs", "-rm", f"{job.output}/part-00001"))
    options = {"runner": "hadoop", "partitions": 2}
    with pytest.raises(chains.SocialmrError, match=r"is incomplete.*--resume"):
        chains.degree(SAMPLE, tmp_path / "out", **options)
    result = chains.degree(SAMPLE, tmp_path / "out", resume=True, **options)
    assert result.summary["resumed_jobs"] == 1
    assert_same(result, chains.degree(SAMPLE))


def test_the_driver_is_cut_off_from_hdfs_for_half_a_minute(tmp_path, hdfs, monkeypatch):
    hosts = (STATE.conf / "hosts").read_text().replace(" namenode", "")
    (tmp_path / "hosts").write_text(f"{hosts}{Cable.HOST} namenode\n")
    with Cable(8020, 8021) as cable, monkeypatch.context() as patch:
        patch.setenv("HADOOP_OPTS", f"-Djdk.net.hosts.file={tmp_path}/hosts")
        after_job(patch, 1, lambda _: cable.cut(30))
        result = chains.degree(SAMPLE, f"{hdfs}/out", runner="hadoop", partitions=1)
    assert cable.refused
    assert_same(result, chains.degree(SAMPLE))
