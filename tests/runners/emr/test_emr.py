import json
import os
import signal
import socket
from functools import partial

import pytest

import chains
from chains.cli.main import run
from tests.cluster.support import assert_same
from tests.support import HOPS, ROOT, SAMPLE, by_id, write_edges


def on_emr(aws, analysis=chains.degree, source=SAMPLE, output=None, switches=(), **options):
    return analysis(
        source, output, runner="emr", mrjob_options=[*aws.switches, *switches], **options
    )


def start_cluster(aws):
    instances = {
        "MasterInstanceType": "m5.xlarge",
        "SlaveInstanceType": "m5.xlarge",
        "InstanceCount": 1,
    }
    instances["KeepJobFlowAliveWhenNoSteps"] = True
    return aws.emr.run_job_flow(Name="theirs", ReleaseLabel="emr-7.13.0", Instances=instances)[
        "JobFlowId"
    ]


def press_ctrl_c(_):
    os.kill(os.getpid(), signal.SIGINT)


@pytest.mark.slow
def test_supersteps_on_one_cluster(aws):
    aws.write("in/friends.tsv", SAMPLE.read_bytes())
    options = {"iterations": 2, "partitions": 2}
    result = on_emr(aws, chains.pagerank, f"{aws.root}/in", f"{aws.root}/out", **options)
    assert_same(chains.open_result(f"{aws.root}/out"), chains.pagerank(SAMPLE, **options))
    (cluster,) = aws.clusters
    assert len(cluster.steps) == result.summary["jobs"] == 6
    assert aws.terminated() == [True]
    parts = ["out/_SUCCESS", "out/_summary.json", "out/part-00000", "out/part-00001"]
    assert aws.keys() == ["in/friends.tsv", *parts]


@pytest.mark.slow
def test_a_program_of_the_users_own(aws, tmp_path):
    edges = write_edges(tmp_path / "edges.tsv", [(1, 2), (3, 4)])
    result = on_emr(aws, partial(chains.run, HOPS), edges, partitions=2)
    assert by_id(result) == {"1": 0, "2": 1}


@pytest.mark.slow
def test_a_named_cluster_with_local_files_and_long_settings(aws, tmp_path, monkeypatch):
    monkeypatch.setattr("chains.runners.mrjob_internals._LONGEST_WORD", 10)
    switches = ["--cluster-id", start_cluster(aws)]
    result = on_emr(aws, output=tmp_path / "out", switches=switches)
    assert_same(result, chains.degree(SAMPLE))
    assert aws.terminated() == [False] and aws.keys() == []


@pytest.mark.parametrize("is_ours", [True, False])
@pytest.mark.parametrize(
    ("on_step", "error"),
    [(lambda _: "FAILED", chains.SocialmrError), (press_ctrl_c, KeyboardInterrupt)],
)
def test_only_our_own_cluster_is_terminated(aws, is_ours, on_step, error):
    aws.on_step = on_step
    switches = [] if is_ours else ["--cluster-id", start_cluster(aws)]
    with pytest.raises(error):
        on_emr(aws, switches=switches)
    assert aws.terminated() == [is_ours]
    assert aws.cancelled == (error is KeyboardInterrupt and not is_ours)


def test_a_bad_row_is_the_same_message(aws):
    aws.write("bad.csv", b"1,2\n1,\n")
    with pytest.raises(chains.InputError, match=rf"{aws.root}/bad.csv, row 2"):
        on_emr(aws, source=f"{aws.root}/bad.csv")
    assert aws.terminated() == [True] and aws.keys() == ["bad.csv"]


def test_a_dry_run_calls_nothing(monkeypatch, capsys):
    monkeypatch.setattr(socket.socket, "connect", lambda *_: pytest.fail("it opened a connection"))
    configuration = str(ROOT / "hadoop_conf" / "mrjob-emr.conf")
    assert (
        run(
            [
                "pagerank",
                "s3://b/in",
                "-o",
                "s3://b/out",
                "-r",
                "emr",
                "-c",
                configuration,
                "--dry-run",
            ]
        )
        == 0
    )
    plan = json.loads(capsys.readouterr().out)
    request = plan["creates_cluster"]
    assert request["ReleaseLabel"].startswith("emr-7.")
    assert request["AutoTerminationPolicy"] == {"IdleTimeout": 900}
    assert request["Instances"]["KeepJobFlowAliveWhenNoSteps"]
    assert request["BootstrapActions"] and "numpy" in plan["bootstrap"][-1]


@pytest.mark.parametrize(
    ("switches", "said"),
    [
        (["--cloud-tmp-dir=s3://absent/tmp"], "no bucket absent"),
        (["--iam-service-role=Nobody"], "IAM has no Nobody.*--iam-service-role"),
        (["--iam-instance-profile=Nobody"], "IAM has no Nobody.*--iam-instance-profile"),
        (["--cluster-id=j-ABSENT"], "--cluster-id j-ABSENT"),
    ],
)
def test_what_is_missing_is_named_before_anything_starts(aws, switches, said):
    with pytest.raises(chains.InputError, match=said):
        on_emr(aws, switches=switches)
    assert not aws.clusters


def test_missing_credentials(aws, monkeypatch):
    monkeypatch.delenv("AWS_ACCESS_KEY_ID")
    monkeypatch.delenv("AWS_SECRET_ACCESS_KEY")
    with pytest.raises(chains.InputError, match="No AWS credentials"):
        on_emr(aws)
