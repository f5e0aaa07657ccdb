import os
import signal
import socket

import hypothesis
import pytest

from chains.runners import choose
from tests.on_lines import ShufflingRunner

os.environ.update(
    AWS_ACCESS_KEY_ID="testing",
    AWS_SECRET_ACCESS_KEY="testing",
    AWS_DEFAULT_REGION="us-east-1",
    AWS_EC2_METADATA_DISABLED="true",
    AWS_ENDPOINT_URL="http://127.0.0.1:9",
    AWS_CONFIG_FILE=os.devnull,
    AWS_SHARED_CREDENTIALS_FILE=os.devnull,
    SPARK_LOCAL_IP="127.0.0.1",
    NO_PROXY="127.0.0.1,localhost",
    no_proxy="127.0.0.1,localhost",
)
for name in ("AWS_PROFILE", "AWS_SESSION_TOKEN", "MRJOB_CONF"):
    os.environ.pop(name, None)

# A shell that starts the tests in the background makes them, and their children, ignore Ctrl-C.
signal.signal(signal.SIGINT, signal.default_int_handler)

hypothesis.settings.register_profile(
    "quick",
    max_examples=int(os.environ.get("EXAMPLES", 20)),
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(hypothesis.HealthCheck),
)
hypothesis.settings.load_profile("quick")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI a skip is a check that was not made, as when the public data is absent."""
    report = yield
    if report.skipped and os.environ.get("SOCIALMR_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"{report.longrepr[2]} (no test may skip)"
    return report


@pytest.fixture(autouse=True)
def only_loopback(monkeypatch):
    resolve = socket.getaddrinfo

    def guarded(host, *args, **kwargs):
        assert host in ("127.0.0.1", "127.0.0.2", "localhost", None), f"a test asked for {host}"
        return resolve(host, *args, **kwargs)

    monkeypatch.setattr(socket, "getaddrinfo", guarded)


@pytest.fixture(autouse=True)
def inline_is_encoded_and_shuffled(monkeypatch):
    """`runner="inline"` takes a cluster's path here. With no runner, tables stay in memory."""
    make = choose._make_runner

    def make_runner(options, *others):
        runner = make(options, *others)
        if runner.name != "inline":
            return runner
        return ShufflingRunner(runner.options, runner.storage, runner.progress)

    monkeypatch.setattr(choose, "_make_runner", make_runner)
