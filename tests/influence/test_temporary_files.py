import os
import tempfile

import pytest

import chains
from chains.runners import local
from mr_jobs.influence.model import arrivals
from mr_jobs.storage import temporary
from tests.support import SAMPLE

# A program whose tasks tell where they would spill.
WHERE = """
import numpy as np
from chains import VertexProgram
from mr_jobs.storage.temporary import named_file

class Where(VertexProgram):
    columns = {"nothing": int}
    combine = np.minimum

    def message(self, state, nodes):
        return state

    def update(self, state, least, nodes):
        return state

    def first_state(self, nodes):
        with named_file() as file:
            raise ValueError(f"spilled to {file.name}")
"""


def test_spilled_runs_have_no_name_that_a_kill_could_leave(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(arrivals, "HELD_CELLS", 1)
    tables = [arrivals.Arrivals.of_rows([(cell, 1 << cell), (9, 1 << cell)]) for cell in range(3)]
    united = arrivals.unite(tables, cells=arrivals.DENSE_CELLS + 1)
    first = next(united)
    assert not list(tmp_path.iterdir())
    assert list(first.join([first, *united]).rows()) == [(0, 1), (1, 2), (2, 4), (9, 7)]


@pytest.mark.parametrize("runner", ["inline", "local"])
@pytest.mark.parametrize("limit", [(arrivals, "HELD_CELLS"), (local, "MEMORY_BYTES")])
def test_spills_follow_local_tmp_dir(tmp_path, monkeypatch, runner, limit):
    options = {"start": ["1"], "directed": False, "trials": 9, "probability": 1, "partitions": 2}
    monkeypatch.setattr(*limit, 10)
    monkeypatch.setattr(arrivals, "DENSE_CELLS", 0)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    words = ["--local-tmp-dir", str(tmp_path / "work")]
    chains.cascade(SAMPLE, tmp_path / "out", runner=runner, mrjob_options=words, **options)
    assert not os.listdir(tmp_path / "work")
    assert temporary.task_folder.get() is None


@pytest.mark.slow
def test_tasks_in_processes_of_their_own_follow_local_tmp_dir(tmp_path):
    program = tmp_path / "where.py"
    program.write_text(WHERE)
    words = ["--local-tmp-dir", str(tmp_path / "work"), "--cmdenv", "OWN_PROCESS=1"]
    with pytest.raises(chains.SocialmrError, match=f"spilled to {tmp_path}/work/"):
        chains.run(program, SAMPLE, runner="local", mrjob_options=words)
