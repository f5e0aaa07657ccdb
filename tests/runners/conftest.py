import pytest

from tests.runners.emr.account import account_on, serving
from tests.runners.emr.streaming import imitate_streaming


@pytest.fixture(scope="session")
def front():
    with serving() as server:
        yield server


@pytest.fixture
def aws(front, monkeypatch, tmp_path_factory):
    def on_step(account, step):
        return imitate_streaming(account, step.args, tmp_path_factory.mktemp("container"))

    with account_on(front, monkeypatch, on_step) as account:
        yield account
