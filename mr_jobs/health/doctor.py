"""The job of `socialmr doctor`: each task does a little of what real ones do."""

import importlib
import platform
import sys

from mr_jobs import libraries
from mr_jobs.engine import Outgoing, Partition, Sender, Step
from mr_jobs.engine.table import Table, Texts
from mr_jobs.engine.task import node_name
from mr_jobs.errors import SocialmrError
from mr_jobs.formats.reading_job import Inputs, ReadingJob


class Findings(Table):
    node: Texts
    python: Texts


class Checkup(ReadingJob):
    def steps(self) -> list[Step]:
        return [self.reading(Step(self.examine, reads=[Findings]))]

    def read(self, inputs: Inputs, sender: Sender) -> Outgoing:
        for text, _ in inputs:
            list(text.lines())
        yield sender.broadcast(Findings.of_rows([_examined()]))

    def examine(self, here: Partition) -> Outgoing:
        here.report(pythons=[*here.read(Findings).rows(), _examined()])
        yield from ()


def _examined() -> tuple[str, str]:
    if remedy := libraries.remedy():
        raise SocialmrError(f"On {node_name()}: {remedy}")
    for module in ("scipy.sparse", "vaderSentiment.vaderSentiment"):
        importlib.import_module(module)  # one built for another NumPy fails here
    importlib.import_module("numba").njit(lambda: 0)()
    return node_name(), f"{platform.python_version()} ({sys.executable})"
