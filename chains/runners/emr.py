"""Runs a chain on one EMR cluster, with its data on S3."""

import contextlib
import shlex
import time
from collections.abc import Iterator
from typing import Any

import boto3
from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError
from mrjob.emr import EMRJobRunner

from chains.calls import Progress
from chains.runners.interrupts import uninterrupted
from chains.runners.mrjob_internals import EmrStepByStep
from chains.runners.runner import Capacity, Remember, Runner, Submission
from mr_jobs import libraries
from mr_jobs.errors import InputError, SocialmrError
from mr_jobs.storage import Storage, scheme_of
from mr_jobs.storage.s3 import NO_CREDENTIALS

DEFAULTS: dict[str, Any] = {
    "release_label": "emr-7.13.0",
    "applications": ["Hadoop"],
    "instance_type": "m5.xlarge",
    "python_bin": "python3.11",  # EMR 7's python3 is 3.9
    "iam_service_role": "EMR_DefaultRole",
    "iam_instance_profile": "EMR_EC2_DefaultRole",
    "max_mins_idle": 15,
    "check_cluster_every": 10,
    "bootstrap_python": False,
    "label": "socialmr",
}
INSTALL_LIBRARIES = [
    "sudo dnf install -y python3.11 python3.11-pip",
    f"sudo python3.11 -m pip install boto3 {shlex.join(libraries.requirements(libraries.FLOORS))}",
]
_CORES_PER_NODE = 4
_LIVE_STATES = ("STARTING", "BOOTSTRAPPING", "RUNNING", "WAITING")


class _Streaming(EmrStepByStep, EMRJobRunner):
    pass


class EmrRunner(Runner):
    name = "emr"
    scratch_kind = "CLOUD_TMP"
    writes_every_part = True

    def __init__(
        self, options: dict[str, Any], uris: list[str], environment: str | None, progress: Progress
    ) -> None:
        if any(scheme_of(uri) == "hdfs" for uri in uris):
            raise InputError("With -r emr, input and output are on S3 or on this machine.")
        if not options.get("cloud_tmp_dir"):
            raise InputError("EMR needs work space on S3. Pass --cloud-tmp-dir s3://BUCKET/tmp.")
        if scheme_of(options["cloud_tmp_dir"]) != "s3":
            raise InputError("--cloud-tmp-dir must be an s3:// URI.")
        if {"aws_access_key_id", "aws_secret_access_key"} & set(options):
            raise InputError("Move the AWS keys from mrjob.conf to the environment or ~/.aws.")
        options = DEFAULTS | options
        super().__init__(options, Storage(s3_endpoint=options.get("s3_endpoint")), progress)
        options.setdefault("region", boto3.Session().region_name or "us-west-2")
        options["cloud_tmp_dir"] = options["cloud_tmp_dir"].rstrip("/") + "/"
        installs = [] if environment else INSTALL_LIBRARIES
        options["bootstrap"] = [*options.get("bootstrap", ()), *installs]
        self._files = self.temporary_folder()
        self._streaming = _Streaming(self.options, environment, self._files.name)
        self._cluster_id: str | None = options.get("cluster_id")
        self._started_here = False
        self.cores = _CORES_PER_NODE * max(1, options.get("num_core_instances", 1))

    def capacity(self) -> Capacity:
        return Capacity.of_cluster(self.cores)

    def plan(self) -> dict[str, Any]:
        plan = {"region": self.options["region"], "work_folder": self.options["cloud_tmp_dir"]}
        if self._cluster_id:
            return plan | {"uses_cluster": self._cluster_id}
        request = self._cluster_request()
        return plan | {"creates_cluster": request, "bootstrap": self.options["bootstrap"]}

    def check(self) -> None:
        if not boto3.Session().get_credentials():
            raise InputError(NO_CREDENTIALS)
        root = self.scratch_root("")
        self.storage.store(root).stat(root)  # names a missing bucket
        if self._cluster_id:
            self._check_cluster()
            return
        iam = self._client("iam")
        role, profile = self.options["iam_service_role"], self.options["iam_instance_profile"]
        with _missing_role(role, "--iam-service-role"):
            iam.get_role(RoleName=role.rpartition("/")[2])
        with _missing_role(profile, "--iam-instance-profile"):
            iam.get_instance_profile(InstanceProfileName=profile.rpartition("/")[2])

    def scratch_root(self, workspace: str) -> str:
        return str(self.options["cloud_tmp_dir"]).rstrip("/")

    def reaches(self, uri: str) -> bool:
        return scheme_of(uri) == "s3"

    def run(self, step: Submission, scratch: str, remember: Remember) -> None:
        self._streaming.aim_with(step, scratch, self.storage)
        job_id = ""
        with _aws_errors():
            emr = self._client("emr")
            try:
                with uninterrupted():
                    step_id = self._submit(emr)
                    whose = "ours" if self._started_here else "named"
                    job_id = f"{self._cluster_id} {step_id} {whose}"
                remember(job_id)
                self._wait(emr, step_id)
            except KeyboardInterrupt:
                if not self._started_here:
                    self.abandon(job_id)
                raise

    def abandon(self, job_id: str) -> None:
        if not job_id.startswith("j-"):
            return
        cluster, step, whose = job_id.split()
        with contextlib.suppress(BotoCoreError, ClientError):  # it may be long gone
            emr = self._client("emr")
            if whose == "ours" and cluster != self._cluster_id:
                emr.terminate_job_flows(JobFlowIds=[cluster])
            else:
                emr.cancel_steps(ClusterId=cluster, StepIds=[step])

    def stop(self) -> None:
        self._files.cleanup()
        if not self._started_here:
            return
        self._started_here = False
        try:
            self._client("emr").terminate_job_flows(JobFlowIds=[self._cluster_id])
            self.progress.say(f"Terminated EMR cluster {self._cluster_id}")
        except (BotoCoreError, ClientError) as error:
            raise SocialmrError(
                f"Cluster {self._cluster_id} could not be terminated ({error}). It ends when its "
                "idle timeout passes; to end it now, use the EMR console."
            ) from None

    def _cluster_request(self) -> dict[str, Any]:
        """EMR's own idle timeout replaces mrjob's script, which predates it."""
        request = self._streaming.cluster_arguments()
        request["Instances"]["KeepJobFlowAliveWhenNoSteps"] = True
        idle_seconds = max(60, int(self.options["max_mins_idle"] * 60))
        request.setdefault("AutoTerminationPolicy", {"IdleTimeout": idle_seconds})
        tags = self.options.get("tags", {})
        request.setdefault("Tags", [{"Key": k, "Value": value or ""} for k, value in tags.items()])
        return request

    def _submit(self, emr: Any) -> str:
        if not self._cluster_id:
            self._cluster_id = emr.run_job_flow(**self._cluster_request())["JobFlowId"]
            self._started_here = True
            self.progress.say(f"Started EMR cluster {self._cluster_id}")
        command = ["hadoop-streaming", *self._streaming.streaming_arguments()]
        jar = {"Jar": "command-runner.jar", "Args": command}
        # A failure must never end somebody's cluster.
        steps = [
            {
                "Name": self._streaming.step.title,
                "ActionOnFailure": "CONTINUE",
                "HadoopJarStep": jar,
            }
        ]
        return str(emr.add_job_flow_steps(JobFlowId=self._cluster_id, Steps=steps)["StepIds"][0])

    def _wait(self, emr: Any, step_id: str) -> None:
        """Poll the step. Its figures are in its output, so there is no wait for logs."""
        while True:
            status = emr.describe_step(ClusterId=self._cluster_id, StepId=step_id)["Step"]["Status"]
            if status["State"] == "COMPLETED":
                return
            cluster = emr.describe_cluster(ClusterId=self._cluster_id)["Cluster"]
            if (
                status["State"] not in ("PENDING", "RUNNING")
                or cluster["Status"]["State"] not in _LIVE_STATES
            ):
                details = status.get("FailureDetails", {})
                reason = cluster["Status"].get("StateChangeReason", {}).get("Message")
                said = filter(None, (details.get("Reason"), details.get("Message"), reason))
                raise SocialmrError(
                    f"EMR step {step_id} is {status['State']} and cluster {self._cluster_id} is "
                    f"{cluster['Status']['State']}. {' '.join(said)}\n"
                    f"Logs: {details.get('LogFile') or cluster.get('LogUri')}"
                )
            states = f"cluster {cluster['Status']['State']}, step {status['State']}"
            self.progress.update(states.lower())
            time.sleep(self.options["check_cluster_every"])

    def _check_cluster(self) -> None:
        try:
            with _aws_errors():
                found = self._client("emr").describe_cluster(ClusterId=self._cluster_id)
        except SocialmrError as error:
            raise InputError(
                f"--cluster-id {self._cluster_id}: {error} Check it and --region."
            ) from None
        if (state := found["Cluster"]["Status"]["State"]) not in _LIVE_STATES:
            raise InputError(f"Cluster {self._cluster_id} is {state}. Name a running one, or none.")

    def _client(self, service: str) -> Any:
        endpoint = self.options.get(f"{service}_endpoint")
        retries = Config(retries={"mode": "standard", "max_attempts": 8})
        return boto3.Session().client(
            service, self.options["region"], endpoint_url=endpoint, config=retries
        )


@contextlib.contextmanager
def _aws_errors() -> Iterator[None]:
    try:
        yield
    except (BotoCoreError, ClientError) as error:
        raise SocialmrError(f"AWS refused or did not answer: {error}.") from None


@contextlib.contextmanager
def _missing_role(name: str, flag: str) -> Iterator[None]:
    with _aws_errors():
        try:
            yield
        except ClientError as error:
            code = error.response["Error"]["Code"]
            if code == "NoSuchEntity":
                raise InputError(
                    f"IAM has no {name}. Run `aws emr create-default-roles`, "
                    f"or name yours with {flag}."
                ) from None
            if code != "AccessDenied":  # using a role takes no right to look at it
                raise
