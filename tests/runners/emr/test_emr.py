"""Whole chains, and the life of the cluster."""

import os
import signal
import subprocess
import sys
import tarfile
from functools import partial

import pytest
from botocore.exceptions import EndpointConnectionError, ReadTimeoutError
from botocore.httpsession import URLLib3Session

import chains
from chains.engine.output.workspace import Workspace
from chains.runners.code_archive import write_code_archive
from tests.cluster.support import assert_same, wait_for
from tests.engine.output.interrupted import interrupted
from tests.formats.graphs.layouts import sample_in_formats
from tests.runners.emr.account import refusal
from tests.runners.emr.streaming import jobconf_of
from tests.support import HOPS, ROOT, SAMPLE, by_id, write_edges


def press_ctrl_c(_, step):
    if step.args[0] == "hadoop-streaming":
        os.kill(os.getpid(), signal.SIGINT)


@pytest.mark.slow
def test_supersteps_on_one_cluster(aws):
    aws.write("in/friends.tsv", SAMPLE.read_bytes())
    options = {"iterations": 2, "partitions": 2}
    result = aws.run(chains.pagerank, f"{aws.root}/in", f"{aws.root}/out", **options)
    assert_same(chains.open_result(f"{aws.root}/out"), chains.pagerank(SAMPLE, **options))
    assert len(aws.steps) == result.summary["jobs"] == 6
    assert aws.terminated() == [True]
    parts = ["out/_SUCCESS", "out/_summary.json", "out/part-00000", "out/part-00001"]
    assert aws.keys() == ["in/friends.tsv", *parts]


@pytest.mark.slow
def test_nodes_get_the_libraries_of_the_input(aws):
    aws.write("in", sample_in_formats()["day=1/c.parquet"])
    scripts, run_step = [], aws.on_step

    def on_step(*given):
        (action,) = aws.asked("RunJobFlow")[0]["BootstrapActions"]
        scripts.append(aws.read(action["ScriptBootstrapAction"]["Path"]).decode())
        return run_step(*given)

    aws.on_step = on_step
    assert aws.run(source=f"{aws.root}/in").summary["input"][0]["format"] == "parquet"
    assert "pyarrow>=" in scripts[0] and "networkx" not in scripts[0]


@pytest.mark.slow
def test_a_program_of_the_users_own(aws, tmp_path):
    edges = write_edges(tmp_path / "edges.tsv", [(1, 2), (3, 4)])
    assert by_id(aws.run(partial(chains.run, HOPS), edges, partitions=2)) == {"1": 0, "2": 1}


@pytest.mark.slow
def test_a_named_cluster_with_local_files_and_long_settings(aws, tmp_path, monkeypatch):
    monkeypatch.setattr("chains.runners.mrjob_internals._LONGEST_WORD", 10)
    result = aws.run(output=tmp_path / "out", switches=[aws.start_cluster()])
    assert_same(result, chains.degree(SAMPLE))
    assert aws.terminated() == [False] and aws.keys() == []


@pytest.mark.slow
@pytest.mark.parametrize("analysis", [chains.degree, chains.profile])
def test_the_cluster_has_ended_when_rows_are_copied(aws, monkeypatch, tmp_path, analysis):
    states, stage = [], Workspace.stage
    monkeypatch.setattr(Workspace, "stage", lambda *a: (states.extend(aws.terminated()), stage(*a)))
    aws.run(analysis, output=tmp_path / "out")
    assert states and all(states)


@pytest.mark.slow
def test_shipped_boto3_reads_s3_with_the_standard_library_alone(aws, tmp_path):
    aws.write("file", b"rows")
    write_code_archive(tmp_path / "code.tar.gz", with_boto3=True)
    with tarfile.open(tmp_path / "code.tar.gz") as archive:
        archive.extractall(tmp_path)
    read = "from mr_jobs.storage import Storage\n"
    read += f"print(Storage().store('s3://').read_bytes('{aws.root}/file'))"
    command = [sys.executable, "-S", "-E", "-c", read]
    assert subprocess.check_output(command, cwd=tmp_path) == b"b'rows'\n"


@pytest.mark.parametrize("how", ["environment", "cluster", "bootstrap"])
@pytest.mark.slow
def test_boto3_is_installed_or_shipped(aws, tmp_path, how):
    tarfile.open(tmp_path / "libraries.tar", "w").close()
    options = {"environment": str(tmp_path / "libraries.tar")} if how == "environment" else {}
    aws.on_step = lambda *_: "FAILED"
    with pytest.raises(chains.SocialmrError, match="FAILED"):
        switches = [aws.start_cluster()] if how == "cluster" else []
        aws.run(output=tmp_path / "out", switches=switches, **options)
    files = {key.rpartition("/")[2]: aws.read(key) for key in aws.keys("tmp")}
    (tmp_path / "code").write_bytes(files["code.tar.gz"])
    with tarfile.open(tmp_path / "code") as code:
        is_shipped = "boto3/__init__.py" in code.getnames()
    assert is_shipped != (b"boto3" in files.get("b.sh", b"")) == (how == "bootstrap")


@pytest.mark.parametrize(
    ("on_step", "error"),
    [(lambda *_: "FAILED", chains.SocialmrError), (press_ctrl_c, KeyboardInterrupt)],
)
def test_our_own_cluster_is_terminated(aws, on_step, error):
    aws.on_step = on_step
    with pytest.raises(error):
        aws.run()
    assert aws.terminated() == [True] and len(aws.steps) == 1


@pytest.mark.parametrize("error", [KeyboardInterrupt, chains.SocialmrError])
def test_our_job_does_not_outlive_the_driver_on_their_cluster(aws, error):
    aws.on_step = press_ctrl_c if error is KeyboardInterrupt else lambda *_: None
    if error is chains.SocialmrError:
        aws.answers["DescribeStep"] = refusal("AccessDeniedException")
    with pytest.raises(error):
        aws.run(switches=[aws.start_cluster()])
    job, killing = aws.steps
    assert [asked["StepIds"] for asked in aws.asked("CancelSteps")] == [[job.id]]
    assert killing.args[-1] == jobconf_of(job.args)["mapreduce.job.tags"]
    assert aws.terminated() == [False]


@pytest.mark.slow
def test_a_failed_step_leaves_their_cluster_alone(aws):
    aws.on_step = lambda *_: "FAILED"
    with pytest.raises(chains.SocialmrError, match="socialmr doctor"):
        aws.run(switches=[aws.start_cluster()])
    assert aws.terminated() == [False] and len(aws.steps) == 1


@pytest.mark.parametrize(
    ("operation", "remedy"),
    [("TerminateJobFlows", "aws emr terminate-clusters"), ("CancelSteps", "yarn application")],
)
@pytest.mark.slow
def test_what_could_not_be_ended_is_always_said(aws, capsys, operation, remedy):
    aws.on_step, aws.answers[operation] = press_ctrl_c, refusal("AccessDeniedException")
    with pytest.raises(KeyboardInterrupt):
        aws.run(switches=[aws.start_cluster()] if operation == "CancelSteps" else [])
    assert remedy in capsys.readouterr().err


@pytest.mark.slow
@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGHUP, signal.SIGKILL])
def test_whatever_ends_the_driver(aws, tmp_path, ending):
    stand_in, aws.on_step = aws.on_step, lambda *_: None
    words = ["degree", SAMPLE, "-o", tmp_path / "out", "-r", "emr", *aws.switches]
    start = "import signal; signal.signal(signal.SIGHUP, signal.SIG_DFL)\n"  # even under nohup
    start += "from chains.__main__ import main; main()"
    with subprocess.Popen([sys.executable, "-c", start, *words], cwd=ROOT) as driver:
        wait_for(lambda: aws.asked("DescribeStep"))
        driver.send_signal(ending)
    assert aws.asked("RunJobFlow")[0]["AutoTerminationPolicy"] == {"IdleTimeout": 900}
    assert aws.terminated() == [ending != signal.SIGKILL]
    if ending == signal.SIGKILL:
        aws.on_step = stand_in
        assert aws.run(output=tmp_path / "out", resume=True).summary["nodes"] == 200
        assert aws.terminated() == [True, True]


@pytest.mark.parametrize("operation", ["RunJobFlow", "AddJobFlowSteps"])
def test_what_emr_may_have_started_is_not_asked_for_again(aws, operation):
    aws.answers[operation] = refusal("InternalServerError", 500)
    with pytest.raises(chains.SocialmrError, match=r"may have.*--resume"):
        aws.run()
    assert len(aws.asked(operation)) == 1 and all(aws.terminated())


def test_what_emr_has_throttled_is_asked_for_again(aws):
    def throttle_each_once(request):
        operation = request.headers.get("X-Amz-Target", "").partition(".")[2]
        is_first = operation in ("RunJobFlow", "AddJobFlowSteps") and len(aws.asked(operation)) == 1
        return is_first and refusal("ThrottlingException")

    aws.intercept, aws.on_step = throttle_each_once, lambda *_: "FAILED"
    with pytest.raises(chains.SocialmrError, match="is FAILED"):
        aws.run()
    assert len(aws.asked("RunJobFlow")) == len(aws.asked("AddJobFlowSteps")) == 2
    assert len(aws.clusters) == len(aws.steps) == 1


@pytest.mark.slow
def test_a_request_is_repeated_only_if_it_never_left(aws, monkeypatch):
    faults = [EndpointConnectionError(endpoint_url=""), ReadTimeoutError(endpoint_url="")]
    send = URLLib3Session.send

    def failing(session, request):
        if b"AddJobFlowSteps" in request.headers.get("X-Amz-Target", b""):
            raise faults.pop(0)
        return send(session, request)

    monkeypatch.setattr(URLLib3Session, "send", failing)
    with pytest.raises(chains.SocialmrError, match=r"Read timeout.*may have"):
        aws.run()
    assert not faults


@pytest.mark.slow
def test_a_killed_run_may_be_resumed_on_the_cluster_that_it_left(aws, tmp_path):
    words = ["degree", SAMPLE, "-o", tmp_path / "out", "-r", "emr", *aws.switches]
    stand_in, aws.on_step = aws.on_step, lambda *_: None
    assert interrupted("chains.runners.emr.cluster.Cluster.describe", 1, *words).returncode == -9
    aws.on_step = lambda _, step: "COMPLETED" if step.args[0] == "bash" else stand_in(aws, step)
    aws.run(output=tmp_path / "out", resume=True, switches=[f"--cluster-id={aws.clusters[0].id}"])
    left, killing, *_ = aws.steps
    assert killing.args[-1] == jobconf_of(left.args)["mapreduce.job.tags"]
    assert aws.terminated() == [False]


@pytest.mark.slow
def test_a_failed_bootstrap_is_explained(aws):
    change = {"Code": "BOOTSTRAP_FAILURE", "Message": "action 1 returned 1"}
    status = {"State": "TERMINATING", "StateChangeReason": change}
    aws.answers["DescribeCluster"] = {"Cluster": {"Status": status, "LogUri": "s3://logs"}}
    aws.on_step = lambda *_: None
    with pytest.raises(chains.SocialmrError, match=r"(?s)action 1 returned 1.*s3://logs.*PyPI"):
        aws.run()


@pytest.mark.slow
def test_a_bad_row_is_the_same_message(aws):
    aws.write("bad.csv", b"1,2\n1,\n")
    with pytest.raises(chains.InputError, match=rf"{aws.root}/bad.csv, row 2"):
        aws.run(source=f"{aws.root}/bad.csv")
    assert aws.terminated() == [True] and aws.keys() == ["bad.csv"]
