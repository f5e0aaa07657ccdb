"""A store's own faults are told as such. HDFS itself is in the cluster tests."""

import gzip
import sys

import pytest

from mr_jobs.errors import SocialmrError, TransientError
from mr_jobs.formats import Source, Split
from mr_jobs.formats.source import byte_blocks
from mr_jobs.storage import Storage


def test_a_cut_transfer_is_not_blamed_on_the_archive(tmp_path):
    packed = gzip.compress(b"1 2\n" * 99)
    (tmp_path / "edges.gz").write_bytes(packed[:-9])
    source = Source(str(tmp_path / "edges.gz"), "edges.gz", len(packed), "gz")
    with pytest.raises(TransientError, match=r"edges\.gz ended before its listed size"):
        list(byte_blocks(Split(source), Storage()))


def test_a_client_that_cannot_start_is_no_empty_folder():
    client = [sys.executable, "-c", "raise SystemExit('/opt/java: No such file or directory')"]
    with pytest.raises(SocialmrError, match=r"did not start: /opt/java.*\nCheck JAVA_HOME"):
        Storage(client).store("hdfs:///data").children("hdfs:///data")
