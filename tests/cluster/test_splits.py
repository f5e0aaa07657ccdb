"""Input that Hadoop cuts and brings to the mappers."""

import gzip

import pytest

import chains
from tests.cluster.support import after_job, assert_same, hadoop
from tests.formats.graphs.layouts import sample_in_formats
from tests.support import SAMPLE

pytestmark = pytest.mark.cluster


@pytest.fixture(autouse=True)
def small_splits(monkeypatch):
    monkeypatch.setattr("chains.engine.splits.SMALLEST_SPLIT_BYTES", 1)


def rows(count, start=0):
    return [f"{n}\t{n * 7 % 1000}" for n in range(start, start + count)]


def test_rows_and_their_numbers_are_those_of_this_machine(storage, hdfs, monkeypatch):
    lines = ["source\ttarget", *rows(3000), "!\t7", "é\t!", "bad\t", *rows(50), "worse\t"]
    files = {
        "a.tsv": ("\ufeff" + "\r\n".join(lines)).encode(),
        "b.tsv.gz": gzip.compress("\n".join(rows(500, 5000)).encode()),
        "c-plain-in-spite-of-its-name.gz": "\n".join(rows(800, 6000)).encode(),
        "d.tsv": "\n".join([*rows(900, 7000), "last\t"]).encode(),
        "e.parquet": sample_in_formats()["day=1/c.parquet"],
    }
    for name, content in files.items():
        storage.store(hdfs).write_bytes(f"{hdfs}/{name}", content)
    jobs = after_job(monkeypatch, 0, None)
    with pytest.raises(chains.InputError, match=r"a\.tsv, row 3004: an id is missing"):
        chains.degree(hdfs, runner="hadoop", partitions=3)
    assert [uri.rpartition("/")[2] for uri in jobs[0].inputs[1:]] == ["a.tsv", "d.tsv"]
    there = chains.degree(hdfs, runner="hadoop", partitions=3, skip_bad_rows=True)
    assert_same(there, chains.degree(hdfs, partitions=1, skip_bad_rows=True))
    assert "d.tsv, row 901: " in there.summary["bad_row_examples"][2]


@pytest.mark.slow
def test_formats_on_a_python_without_their_libraries(storage, hdfs, tmp_path):
    for name, content in sample_in_formats().items():
        storage.store(hdfs).write_bytes(f"{hdfs}/{name}", content)
    chains.pack_libraries(archive := str(tmp_path / "libraries.tar"), formats=True)
    bare = {"environment": archive, "mrjob_options": ["--python-bin=python3 -S"]}
    there = chains.degree(hdfs, runner="hadoop", partitions=2, **bare)
    assert_same(there, chains.degree(SAMPLE), but=["input", "input_files"])


def test_a_file_that_grows_while_it_is_read(storage, hdfs, monkeypatch):
    storage.store(hdfs).write_bytes(f"{hdfs}/edges", SAMPLE.read_bytes())
    after_job(monkeypatch, 1, lambda _: hadoop("fs", "-appendToFile", SAMPLE, f"{hdfs}/edges"))
    with pytest.raises(chains.InputError, match="edges changed while it was read"):
        chains.degree(f"{hdfs}/edges", runner="hadoop")


@pytest.mark.alone
def test_mappers_run_where_their_blocks_are(hdfs, tmp_path, counters):
    lines = "".join(f"{n:015}\t{n + 1:015}\n" for n in range(3 << 15))  # three blocks
    (tmp_path / "edges").write_text(lines)
    hadoop("fs", "-Ddfs.blocksize=1m", "-Ddfs.replication=1", "-put", tmp_path / "edges", hdfs)
    chains.degree(hdfs, runner="hadoop", partitions=3)
    assert counters[0]["Launched map tasks"] == 3
    assert counters[0]["Data-local map tasks"] >= 2  # a node has room for two
