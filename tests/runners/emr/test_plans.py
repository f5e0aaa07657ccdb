"""Dry runs: what options do to the cluster, and how it is sized."""

import json
import socket

import pytest
from moto.core import DEFAULT_ACCOUNT_ID
from moto.emr.models import emr_backends

import chains
from chains.commands.cli.main import run
from chains.runners.emr import options as emr_options
from chains.runners.emr.sizing import Instances
from chains.runners.mrjob_internals import RUNNER_OPTIONS
from chains.runners.mrjob_options import flag_of, known_to
from tests.runners.emr.account import refusal
from tests.support import ROOT

REDUCER = "mapreduce.reduce.memory.mb"
TAG = {"Key": "for-use-with-amazon-emr-managed-policies", "Value": "true"}


def plan(*switches, conf="--no-conf", **options):
    words = [conf, "--cloud-tmp-dir=s3://b/tmp", *switches]
    given = {"runner": "emr", "dry_run": True, "mrjob_options": words}
    return chains.pagerank("s3://b/in", **given, **options).summary


def conf(folder, **options):
    (path := folder / "mrjob.conf").write_text(json.dumps({"runners": {"emr": options}}))
    return f"--conf-path={path}"


def fleet(role, target, key="InstanceTypeConfigs", **weights):
    types = [{"InstanceType": f"m5.{k[1:]}", "WeightedCapacity": w} for k, w in weights.items()]
    return {"InstanceFleetType": role, "TargetOnDemandCapacity": target, key: types}


def test_a_dry_run_calls_nothing(monkeypatch, capsys):
    monkeypatch.setattr(socket.socket, "connect", lambda *_: pytest.fail("it opened a connection"))
    words = ["pagerank", "s3://b/in", "-o", "s3://b/out", "-r", "emr", "--dry-run"]
    assert run([*words, "-c", str(ROOT / "hadoop_conf" / "mrjob-emr.conf")]) == 0
    shown = json.loads(capsys.readouterr().out)
    request = shown["creates_cluster"]
    assert request["ReleaseLabel"].startswith("emr-7.") and request["Tags"] == [TAG]
    assert request["AutoTerminationPolicy"] == {"IdleTimeout": 900}
    assert request["Instances"]["KeepJobFlowAliveWhenNoSteps"]
    assert request["BootstrapActions"] and "numpy" in shown["bootstrap"][-1]
    assert shown["partitions"] == 8


@pytest.mark.parametrize(
    ("switches", "partitions", "container_mb"),
    [
        ("", 4, 2432),
        ("--instance-type=c5.xlarge --num-core-instances=3", 6, 2048),
        ("--instance-type=r5.4xlarge --num-core-instances=2", 32, 6944),
        ("--instance-type=r5.4xlarge --num-core-instances=20", 256, 6944),
        ("--num-core-instances=1 --num-task-instances=2 --task-instance-type=m5.2xlarge", 20, 2432),
        (f"--num-core-instances=5 -D{REDUCER}=4900", 10, 4900),
    ],
)
def test_sizes(switches, partitions, container_mb):
    shown = plan(*switches.split())
    assert shown["partitions"] == partitions
    assert int(shown["containers"][REDUCER]) == shown["container_mb"] == container_mb


def test_sizes_that_are_given():
    assert plan(partitions=7)["partitions"] == 7
    site = {"yarn.nodemanager.resource.memory-mb": "6000"}
    configuration = json.dumps({"Classification": "yarn-site", "Properties": site})
    assert plan(f"--emr-configuration={configuration}")["partitions"] == 2
    fleets = [fleet("MASTER", 1, _xlarge=1), fleet("CORE", 24, _xlarge=4, _4xlarge=16)]
    assert plan(f"--instance-fleets={json.dumps(fleets)}")["partitions"] == 24


def test_no_instance_that_emr_offers_is_overrated():
    offered = emr_backends[DEFAULT_ACCOUNT_ID]["us-east-1"].list_supported_instance_types
    types = offered("emr-7.13.0")
    assert len(types) > 500
    for each in types:
        instances = Instances("CORE", each["Type"], 1)
        assert instances.memory_mb <= each["MemoryGB"] * 1024 + 1, each
        assert instances.cores <= each["VCPU"], each
        assert (instances.processor == "aarch64") == (each["Architecture"] == "AARCH64"), each


@pytest.mark.slow
def test_a_named_cluster_is_sized_too(aws):
    named = aws.start_cluster("r5.4xlarge", 3)
    assert plan(named)["partitions"] == 48
    assert {name for name, _ in aws.calls} == {"DescribeCluster", "ListInstanceGroups"}
    aws.answers["ListInstanceGroups"] = refusal("AccessDeniedException")
    assert "taken for one m5.xlarge" in plan(named)["notes"][0]
    aws.answers["DescribeCluster"] = {"Cluster": {"InstanceCollectionType": "INSTANCE_FLEET"}}
    fleets = [fleet("CORE", 10, "InstanceTypeSpecifications", _2xlarge=2)]
    aws.answers["ListInstanceFleets"] = {"InstanceFleets": fleets}
    assert plan(named)["partitions"] == 40


GROUP = '{"InstanceRole": "MASTER", "InstanceType": "m5.2xlarge", "InstanceCount": %d}'
# A value for each option of a new cluster, and what it leaves in the request.
EFFECTS = {
    "--additional-emr-info=remark": "remark",
    "--applications=Hive": "Hive",
    "--bootstrap=echo": '["echo", ',
    "--bootstrap-action=s3://b/act": "s3://b/act",
    "--cloud-log-dir=s3a://b/logs": '"s3://b/logs/"',
    "--core-instance-bid-price=0.21 --num-core-instances=1": "0.21",
    "--core-instance-type=r5.xlarge --num-core-instances=1": "r5.xlarge",
    "--ebs-root-volume-gb=77": "77",
    "--ec2-key-pair=pair": "pair",
    '--emr-configuration={"Classification":"hdfs-site","Properties":{"a":"b"}}': "hdfs-site",
    '--extra-cluster-param=Tags=[{"Key":"a","Value":"b"}]': '"true"}, {"Key": "a"',
    "--iam-instance-profile=Nodes": "Nodes",
    "--iam-service-role=Mine": "Mine",
    "--image-id=ami-1": "ami-1",
    "--image-version=7.5.0": "emr-7.5.0",
    f"--instance-fleets={json.dumps([fleet('MASTER', 1, _4xlarge=1)]).replace(' ', '')}": "4xlarge",
    f"--instance-groups=[{GROUP.replace(' ', '') % 1}]": "m5.2xlarge",
    "--instance-type=m6g.xlarge": "m6g.xlarge",
    "--label=study": "study",
    "--master-instance-bid-price=0.22": "0.22",
    "--master-instance-type=m5.4xlarge": "m5.4xlarge",
    "--max-concurrent-steps=3": '"StepConcurrencyLevel": 3',
    "--max-mins-idle=2": '"IdleTimeout": 120',
    "--num-core-instances=13": '"InstanceCount": 13',
    "--num-task-instances=14 --num-core-instances=1": '"InstanceCount": 14',
    "--owner=lab": ".lab.",
    "--release-label=emr-7.9.0": "emr-7.9.0",
    "--subnet=subnet-1": "subnet-1",
    "--tag=team=graphs": '"true"}, {"Key": "team"',
    "--task-instance-bid-price=0.23 --num-task-instances=1 --num-core-instances=1": "0.23",
    "--task-instance-type=c5.xlarge --num-task-instances=1 --num-core-instances=1": "c5.xlarge",
    "--zone=us-east-1b": "us-east-1b",
}


@pytest.mark.slow
def test_each_option_of_a_new_cluster_takes_effect_or_is_refused_with_a_named_one():
    assert len(EFFECTS) == len(emr_options._OF_A_NEW_CLUSTER)
    for switches, effect in EFFECTS.items():
        assert effect in json.dumps(plan(*switches.split())), switches
        with pytest.raises(chains.InputError, match="cannot change"):
            plan("--cluster-id=j-1", *switches.split())


def test_every_other_option_is_refused_by_name(tmp_path):
    others = known_to("emr") - emr_options._OF_A_NEW_CLUSTER - emr_options._OF_ANY_CLUSTER
    assert len(others) > 25
    for name in [*others, "instance_typo"]:
        takes_list = "list" in getattr(RUNNER_OPTIONS.get(name, {}).get("combiner"), "__name__", "")
        with pytest.raises(chains.InputError, match=f"{flag_of(name)} .* no effect"):
            plan(conf=conf(tmp_path, **{name: ["7"] if takes_list else "7"}))
    assert plan("--no-pool-clusters", "--emr-action-on-failure=CONTINUE", "--bootstrap-mrjob")


@pytest.mark.parametrize(
    ("switches", "said"),
    [
        ("--pool-clusters", "pass --cluster-id"),
        ("--max-mins-idle=0.5", "from 1 to 10080"),
        ("--max-mins-idle=10081", "from 1 to 10080"),
        ('--extra-cluster-param=AutoTerminationPolicy={"IdleTimeout":1}', "from 1 to 10080"),
        ("--extra-cluster-param=Instances.TerminationProtected=true", "termination protection"),
        (f"--instance-groups=[{GROUP.replace(' ', '') % 3}]", "one master"),
        ("--extra-cluster-param=Instances.KeepJobFlowAliveWhenNoSteps=false", "after one job"),
        ("--extra-cluster-param=Colour=red", "Colour"),
        ("--instance-groups=[{}]", "InstanceRole"),
        ("--instance-groups=[{}] --num-core-instances=2", "different ways"),
        ("--core-instance-type=r5.xlarge", "--num-core-instances"),
        ("--num-task-instances=2", "--num-core-instances"),
        ("--num-core-instances=-1", "0 or more"),
        ("--instance-type=m5", "like m5.xlarge"),
        ("--instance-type=c4.large", "too little memory"),
        (f"-D{REDUCER}=20000", "at most 9831"),
        (f"-D{REDUCER}=4g", "whole number"),
        ("--image-version=6.0.0", "emr-7.1.0 or later"),
        ("--image-version=7.5.0 --release-label=emr-7.6.0", "Keep one"),
        ("--python-bin=python3", "python3 is 3.9"),
        ("--region=virginia", "such as us-east-1"),
        ("--cloud-tmp-dir=/tmp", "s3://BUCKET/tmp"),
        ("--cloud-tmp-dir=s3://b/a,b", "letters, digits"),
        ("--check-cluster-every=0", "above 0"),
        ("--max-concurrent-steps=0", "at least 1"),
        ("--emr-configuration={}", "Classification"),
    ],
)
def test_what_cannot_work_is_refused(switches, said):
    with pytest.raises(chains.InputError, match=said):
        plan(*switches.split())


def test_a_file_may_describe_a_cluster_when_another_is_named(aws, tmp_path):
    shown = plan(aws.start_cluster(), conf=conf(tmp_path, num_core_instances=9))
    assert "num_core_instances had no effect" in shown["notes"][0] and shown["partitions"] == 4


def test_the_libraries_go_into_the_tasks_python():
    installs = " ".join(plan("--python-bin=python3.12")["bootstrap"])
    assert "3.11" not in installs and "standard-distutils" in installs
