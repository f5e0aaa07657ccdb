import uuid

import pytest

from chains.runners.choose import storage_for


@pytest.fixture
def storage():
    return storage_for(["hdfs://"], ())


@pytest.fixture
def hdfs(storage):
    """An HDFS folder of the test's own."""
    folder = f"hdfs:///tmp/socialmr-test-{uuid.uuid4().hex[:8]}"
    yield folder
    storage.store(folder).remove(folder)
