"""On this machine, tables in memory and in files give what a cluster's lines give."""

import gc
import os
import threading
import zipfile

import pytest

import chains
from chains.runners import local
from mr_jobs.discussion.threads.loader import ReadDiscussions
from mr_jobs.engine.table_data import TableData
from mr_jobs.network.degree import Degree
from tests.cluster.support import assert_same
from tests.released.record import CALLS, TALK
from tests.support import ROOT, SAMPLE

TWO_CORES = {"partitions": 3, "mrjob_options": ["--no-conf", "--num-cores=2"]}


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(CALLS.keys() - {"profile"}))
def test_every_analysis_in_memory_in_files_and_on_lines(name, tmp_path, monkeypatch):
    command, sample, options = CALLS[name]

    def analyse(**more):
        return getattr(chains, command)(ROOT / sample, **options | more)

    on_lines = analyse(runner="inline", partitions=3)
    assert_same(analyse(**TWO_CORES), on_lines)
    monkeypatch.setattr(local, "MEMORY_BYTES", 0)
    assert_same(analyse(partitions=3, mrjob_options=["--no-conf", "--num-cores=1"]), on_lines)
    monkeypatch.setattr(local, "MEMORY_BYTES", TableData.held_bytes() + 20_000)
    assert_same(analyse(output=tmp_path / "out", **TWO_CORES), on_lines)


@pytest.mark.parametrize("budget", [10_000, 60_000])
def test_tables_keep_to_the_budget_and_give_it_back(monkeypatch, budget):
    gc.collect()
    before, held, columns = TableData.held_bytes(), [], TableData.columns
    monkeypatch.setattr(local, "MEMORY_BYTES", before + budget)
    monkeypatch.setattr(TableData, "columns", lambda t: held.append(t._held_bytes) or columns(t))
    gc.disable()
    try:
        chains.triangles(SAMPLE, **TWO_CORES)
        chains.Graph(SAMPLE).pagerank()
    finally:
        gc.enable()
    assert budget / 2 < max(held) - before <= budget
    assert TableData.held_bytes() == before


def test_arrays_run_on_threads_and_python_in_processes(monkeypatch):
    def noting(step):
        def noted(job, here):
            here.report(where=[[os.getpid(), threading.get_ident()]])
            return step(job, here)

        return noted

    def places(job, steps):
        return {"where": steps[0].joined("where")}

    monkeypatch.setattr(Degree, "count", noting(Degree.count))
    monkeypatch.setattr(Degree, "summarize_steps", places)
    where = chains.degree(SAMPLE, **TWO_CORES).summary["where"]
    assert {process for process, _ in where} == {os.getpid()}
    assert threading.get_ident() not in {thread for _, thread in where}
    driver = os.getpid()
    monkeypatch.setattr(ReadDiscussions, "gather", lambda *_: os.getpid() != driver and os._exit(9))
    with pytest.raises(chains.SocialmrError, match="A worker was killed"):
        chains.distances(ROOT / TALK, **TWO_CORES)


def test_threads_do_not_reopen_an_archive_for_each_member(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "parts.zip", "w") as archive:
        for number in range(200):
            archive.writestr(f"{number}.tsv", f"{number}\t{number + 1}\n")
    opened, open_archive = [], zipfile.ZipFile
    monkeypatch.setattr(zipfile, "ZipFile", lambda file: opened.append(1) or open_archive(file))
    monkeypatch.setattr("chains.engine.splits.SMALLEST_SPLIT_BYTES", 1)
    assert chains.degree(tmp_path / "parts.zip", **TWO_CORES).summary["edges"] == 200
    assert len(opened) < 20


def test_a_failure_stops_the_other_threads(monkeypatch):
    def count(job, here):
        while here.number:
            job.set_status("for ever")
        raise chains.InputError("The first task failed.")

    monkeypatch.setattr(Degree, "count", count)
    with pytest.raises(chains.InputError, match="first task"):
        chains.degree(SAMPLE, **TWO_CORES)
