"""Partition counts, and input that is cut as Hadoop cuts it."""

import io
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import chains
from chains.engine.splits import choose_partitions, plan_reading
from chains.runners.runner import Capacity
from mr_jobs.engine.streaming import map_lines
from mr_jobs.formats import Readable, Source
from tests.cluster.support import assert_same
from tests.on_lines import ShufflingRunner

MB = 1 << 20
PLAIN = {"encoding": "utf-8", "splittable": True}


@pytest.mark.parametrize(
    ("megabytes", "slots", "most_mb", "partitions"),
    [(1, 200, 96, 1), (100, 200, 96, 12), (100, 3, 96, 3), (1000, 3, 96, 12), (1000, 3, 48, 21)],
)
def test_partitions_follow_the_input_and_the_room(megabytes, slots, most_mb, partitions):
    capacity = Capacity(slots, 8 * MB, most_mb * MB)
    assert choose_partitions([Source("a", "a", megabytes * MB)], capacity) == partitions


def test_this_machine_takes_a_few_small_partitions_before_large_ones():
    capacity = Capacity(2, cached_bytes=24 * MB)
    sizes = ([Source("a", "a", megabytes * MB)] for megabytes in (10, 130, 500, 1500))
    assert [choose_partitions(sources, capacity) for sources in sizes] == [2, 6, 8, 16]


def test_only_what_suits_hadoop_is_left_to_it():
    files = {
        "plain": (200, None, PLAIN),
        "tiny": (1, None, PLAIN),
        "packed": (20, "gzip", PLAIN | {"splittable": False}),
        "wide": (20, None, {"encoding": "utf-16", "splittable": False}),
        "document": (20, None, PLAIN | {"splittable": False}),
        "long-document": (200, None, PLAIN | {"splittable": False}),
        "long-heading": (200, None, PLAIN | {"heading_bytes": 65 * MB}),
    }
    readables = [
        Readable(Source(f"hdfs:///{name}", name, size * MB, packing), dialect)
        for name, (size, packing, dialect) in files.items()
    ]
    plan = plan_reading(readables, 2, lambda uri: True)
    assert [(s.source.name, s.number) for s, _ in plan.streamed] == [("plain", 0), ("document", 7)]
    listed = [split.number for splits in plan.manifests.values() for split, _ in splits]
    assert listed == [4, 5, 6, 8, 9, 10]


def hadoops_splits(content, size):
    """A split has the lines that begin after its start, up to and at its end."""
    lines = list(re.finditer(rb"(?!\Z)([^\r\n]*)(\r\n|\r|\n|\Z)", content))
    for start in range(0, len(content), size):
        own = [line[1] for line in lines if (start or -1) < line.start() <= start + size]
        yield start, b"".join(line + b"\n" for line in own)


def run_as_hadoop(patch):
    """Make the runner bring plain files to its mappers."""
    mapped = ShufflingRunner.mapped

    def streaming(runner, step):
        if not step.maps:
            yield from mapped(runner, step)
            return
        (file,), size = step.inputs, step.jobconf["mapreduce.input.fileinputformat.split.minsize"]
        for start, lines in hadoops_splits(runner.storage.store(file).read_bytes(file), size):
            patch.setenv("mapreduce_map_input_file", file)
            patch.setenv("mapreduce_map_input_start", str(start))
            yield from (line for _, line in map_lines(step.spec, io.BytesIO(lines)))

    patch.setattr(ShufflingRunner, "mapped", streaming)
    patch.setattr(ShufflingRunner, "streams", lambda runner, uri: True)
    patch.setattr("chains.engine.splits.SMALLEST_SPLIT_BYTES", 40)


@given(
    rows=st.lists(
        st.sampled_from(["1,2", "3,4", "é,10", "", "# a note", "5,", "!,7"]), min_size=30
    ),
    end=st.sampled_from(["\n", "\r\n"]),
    partitions=st.integers(2, 9),
    skips=st.booleans(),
)
def test_hadoops_splits_give_the_same_rows_and_row_numbers(tmp_path, rows, end, partitions, skips):
    (tmp_path / "edges.csv").write_bytes(end.join(["source,target", *["8,9"] * 20, *rows]).encode())

    def outcome(count):
        try:
            options = {"runner": "inline", "partitions": count, "skip_bad_rows": skips}
            return chains.degree(tmp_path / "edges.csv", **options)
        except chains.InputError as error:
            return str(error)

    whole = outcome(1)
    with pytest.MonkeyPatch.context() as patch:
        run_as_hadoop(patch)
        cut = outcome(partitions)
    if isinstance(whole, str):
        assert cut == whole
    else:
        assert_same(cut, whole)
