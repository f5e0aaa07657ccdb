"""Intermediate data that goes missing is noticed, wherever in a chain."""

import os
from pathlib import Path

import pytest

import chains
from chains.engine.output.journal import Journal
from tests.cluster.support import assert_same
from tests.support import SAMPLE

OPTIONS = {"runner": "inline", "partitions": 2, "iterations": 2}


@pytest.mark.parametrize("job", range(6))
@pytest.mark.parametrize(
    "harm", [os.remove, lambda part: os.truncate(part, 9)], ids=["gone", "cut"]
)
def test_a_finished_part_is_harmed(tmp_path, monkeypatch, job, harm):
    record = Journal.record

    def harming(journal, number, finished):
        record(journal, number, finished)
        if number == job:
            harm(Path(finished.folder, "part-00001"))

    with monkeypatch.context() as patch:
        patch.setattr(Journal, "record", harming)
        with pytest.raises(chains.SocialmrError, match="part-00001 has been deleted or cut short"):
            chains.pagerank(SAMPLE, tmp_path / "out", **OPTIONS)
    result = chains.pagerank(SAMPLE, tmp_path / "out", resume=True, **OPTIONS)
    assert_same(result, chains.pagerank(SAMPLE, **OPTIONS))
