"""Running on the cluster of `make cluster-up`, and comparing with this machine."""

import pytest

# Uber mode runs a job's mappers and reducers in one container, in half the time. Tests of
# containers, the shuffle and failures leave it off.
UBER = [
    "-Dmapreduce.job.ubertask.enable=true",
    "-Dmapreduce.job.ubertask.maxreduces=4",
    # Tasks must fit their master, and the queue admits only one large master at a time.
    "-Dyarn.app.mapreduce.am.resource.mb=256",
    "-Dmapreduce.map.memory.mb=256",
    "-Dmapreduce.reduce.memory.mb=256",
]
ABOUT_THE_RUN = {
    "seconds", "runner", "partitions", "options", "fingerprint", "parts", "top", "input",
    "shuffled_bytes", "reducer_skew", "resumed_jobs", "jobs", "input_files",
}  # fmt: skip


def same_on_yarn(analysis, inputs, mrjob_options=UBER, partitions=2, **options):
    """Run an analysis on YARN, check it against a run here, and give the YARN result."""
    there = analysis(
        inputs, runner="hadoop", partitions=partitions, mrjob_options=mrjob_options, **options
    )
    assert there.summary["runner"] == "hadoop"
    assert_same(there, analysis(inputs, runner="inline", partitions=3, **options))
    return there


def assert_same(result, reference):
    rows, wanted = (sorted(each.rows(), key=_without_floats) for each in (result, reference))
    assert rows and len(rows) == len(wanted)
    for row, expected in zip(rows, wanted, strict=True):
        assert list(row) == _nearly(list(expected))
    for key in reference.summary.keys() - ABOUT_THE_RUN:
        assert result.summary[key] == _nearly(reference.summary[key]), key


def _without_floats(row):
    return [str(cell) for cell in row if not isinstance(cell, float)]


def _nearly(value):
    if isinstance(value, list):
        return [_nearly(item) for item in value]
    return pytest.approx(value, abs=1e-9) if isinstance(value, float) else value
