"""Parts that are lost before the driver has seen them, or that two attempts write."""

import io
import os

import pytest

import chains
from mr_jobs.storage.local import LocalStore
from tests.cluster.support import assert_same
from tests.engine.output.interrupted import interrupted
from tests.on_lines import ShufflingRunner
from tests.support import SAMPLE


@pytest.mark.parametrize("job", range(3))
@pytest.mark.parametrize(
    "harm", [os.remove, lambda part: os.truncate(part, 0)], ids=["gone", "empty"]
)
def test_a_part_that_never_arrived_is_missed(monkeypatch, harm, job):
    run = ShufflingRunner.submit

    def harming(runner, step, *rest):
        run(runner, step, *rest)
        if os.path.basename(step.output).startswith(f"{job:03}-"):
            harm(f"{step.output}/part-00001")

    monkeypatch.setattr(ShufflingRunner, "submit", harming)
    with pytest.raises(chains.SocialmrError, match="is incomplete"):
        chains.degree(SAMPLE, runner="inline", partitions=3)


def test_a_report_that_grows_after_the_listing_costs_no_row(monkeypatch):
    wanted, open_file = chains.degree(SAMPLE), LocalStore.open

    def open_a_twins(store, uri, start=0):
        if "-Degree-" in uri and "/part-" in uri:
            with open(uri, "r+b") as part:
                part.seek(-1, os.SEEK_END)
                part.write(b"   \n")
        return open_file(store, uri, start)

    monkeypatch.setattr(LocalStore, "open", open_a_twins)
    assert_same(chains.degree(SAMPLE, runner="inline", partitions=3), wanted)


def test_two_writers_of_one_file_do_not_meet(tmp_path):
    store, path = LocalStore(), str(tmp_path / "file")

    class Overtaken(io.BytesIO):
        def read(self, size):
            store.write_bytes(path, b"the twin's")
            return super().read(size)

    store.write(path, Overtaken(b"ours"))
    assert store.read_bytes(path) == b"ours" and os.listdir(tmp_path) == ["file"]


def test_the_draft_of_a_killed_run_is_not_published(tmp_path):
    words = ["degree", SAMPLE, "-o", tmp_path / "out", "--partitions=1"]
    assert interrupted("chains.engine.output.workspace.Workspace.stage", 1, *words).returncode == -9
    (tmp_path / ".out.socialmr/result/.socialmr-0123456789ab").touch()
    chains.degree(SAMPLE, tmp_path / "out", partitions=1, resume=True)
    assert sorted(os.listdir(tmp_path / "out")) == ["_SUCCESS", "_summary.json", "part-00000"]
