"""The attempts of Spark's reducers, with lists in place of Spark."""

import os
from pathlib import Path

import pytest

import chains
from chains.runners.spark import application
from chains.runners.spark.runner import SparkRunner
from mr_jobs.errors import TransientError
from tests.cluster.support import assert_same
from tests.support import SAMPLE


@pytest.fixture
def degree_after(monkeypatch, tmp_path):
    """Runs `degree`, and follows each reducer with an action on its tasks, number and input."""
    monkeypatch.setattr(application, "active_context", lambda: None)
    monkeypatch.setattr(application, "require_java", lambda: None)
    monkeypatch.setattr(SparkRunner, "_perform", lambda _, title, action: action())
    monkeypatch.setattr("gc.freeze", lambda: None)
    monkeypatch.setenv("LOCAL_DIRS", str(tmp_path))

    def degree(action):
        def map_and_reduce(_, tasks):
            pairs = [pair for n in range(len(tasks.inputs)) for pair in tasks.map(n, iter(()))]
            for number in range(tasks.partitions):
                own = [pair for pair in pairs if pair[0] == number]
                assert not tasks.reduce(number, iter(own))
                action(tasks, number, own)

        monkeypatch.setattr(SparkRunner, "_map_and_reduce", map_and_reduce)
        return chains.degree(SAMPLE, runner="spark", partitions=3, mrjob_options=["--no-conf"])

    return degree


def part_of(tasks, number):
    return Path(tasks.output, f"part-{number:05}")


def test_nothing_is_written_from_incomplete_input(degree_after):
    def attempt_with_less(tasks, number, pairs):
        for place in range(len(pairs)):
            for taken in (pairs[:place], pairs[:place] + pairs[place + 1 :]):
                with pytest.raises(TransientError, match="input broke off"):
                    tasks.reduce(number, iter(taken))
        assert len(os.listdir(tasks.output)) == number + 1

    assert_same(degree_after(attempt_with_less), chains.degree(SAMPLE))


def test_a_twin_may_get_its_lines_in_another_order(degree_after):
    def attempt_again(tasks, number, pairs):
        *first, _ = part_of(tasks, number).read_bytes().splitlines()
        assert not tasks.reduce(number, reversed(pairs))
        assert part_of(tasks, number).read_bytes().splitlines()[:-1] == first

    assert_same(degree_after(attempt_again), chains.degree(SAMPLE))


def test_a_twin_that_fails_leaves_the_part_alone(degree_after):
    def fail(tasks, number, pairs):
        (failure,) = tasks._replace(spec="unreadable").reduce(number, iter(pairs))
        assert b"A reducer failed" in failure

    assert_same(degree_after(fail), chains.degree(SAMPLE))


def test_an_empty_part_is_noticed(degree_after):
    def empty(tasks, number, _):
        if number == 1 and "Degree" in tasks.output:
            os.truncate(part_of(tasks, number), 0)

    with pytest.raises(chains.SocialmrError, match="is incomplete"):
        degree_after(empty)
