"""A step gets the tables that it declares, and every disagreement is an error."""

import numpy as np
import pytest
from mrjob.step import MRStep

from chains import InputError
from chains.graph import GraphInput
from mr_jobs.engine import Step
from mr_jobs.engine.step import ContractError
from mr_jobs.engine.table import Counts, Table
from mr_jobs.graph import GraphJob, GraphPartition, NodeIds
from mr_jobs.graph import Labels as TheirLabels
from tests.support import SAMPLE


class Labels(Table):
    count: Counts


def send(here):
    yield here.keep(Labels(np.array([len(here.read(NodeIds).id)])))


def send_no_rows(here):
    yield here.send_to_owners(Labels.empty())


def send_away(here):
    yield here.broadcast(Labels.empty())


def forget_to_yield(here):
    here.keep(Labels.empty())


def count(here):
    here.report(count=here.read(Labels).count.sum())


def change_what_was_read(here):
    here.read(GraphPartition).member[0] = 0


def change_what_was_sent(here):
    yield here.keep(Labels(count := np.zeros(1, np.int64)))
    count[0] = 1


def idle(here):
    pass


SEND = Step(send, reads=[NodeIds], sends=[Labels])
STEPS = {
    "carried": [SEND, Step(idle, reads=[], carries=[Labels]), Step(count, reads=[Labels])],
    "no rows": [Step(send_no_rows, [NodeIds], sends=[Labels]), Step(count, reads=[Labels])],
    "optional": [Step(idle, [NodeIds], may_send=[Labels]), Step(count, reads=[Labels, NodeIds])],
    "only declared": [Step(idle, [NodeIds], sends=[Labels]), Step(count, reads=[Labels])],
    "not yielded": [Step(forget_to_yield, [NodeIds], sends=[Labels]), Step(count, reads=[Labels])],
    "undeclared read": [SEND, Step(count, reads=[GraphPartition])],
    "undeclared send": [Step(send, reads=[NodeIds])],
    "undeclared send of no rows": [Step(send_no_rows, reads=[NodeIds])],
    "never sent": [Step(count, reads=[NodeIds, Labels])],
    "not carried": [SEND, Step(idle, reads=[Labels]), Step(count, reads=[Labels])],
    "a namesake": [SEND, Step(idle, reads=[TheirLabels])],
    "not local": [Step(send_away, reads=[NodeIds], sends=[Labels]).local()],
    "carried twice": [Step(idle, reads=[NodeIds], carries=[GraphPartition])],
    "read": [Step(change_what_was_read, reads=[GraphPartition])],
    "sent": [Step(change_what_was_sent, reads=[GraphPartition], sends=[Labels])],
    "mrjob's step": [MRStep(reducer=idle, reducer_final=idle)],
}


class Scripted(GraphJob):
    case: str = ""

    def steps(self):
        return STEPS[self.case]


def run(case, runner="inline"):
    with GraphInput("degree", SAMPLE, None, {"runner": runner, "partitions": 3}) as graph:
        return graph.load().run(Scripted, case=case).aggregates


@pytest.mark.parametrize(("case", "total"), [("carried", 200), ("no rows", 0), ("optional", 0)])
def test_declared_tables_arrive(case, total):
    assert run(case).count("count") == total


@pytest.mark.parametrize(
    ("case", "said"),
    [
        ("undeclared read", "reads Labels, but"),
        ("undeclared send", "sends Labels, but"),
        ("undeclared send of no rows", "sends Labels, but"),
        ("never sent", "'count' takes Labels, which no step sent"),
        ("only declared", "'count' takes Labels, which no step sent"),
        ("not yielded", "'count' takes Labels, which no step sent"),
        ("not carried", "'count' takes Labels, which no step sent"),
        ("a namesake", "'idle' takes Labels, which no step sent"),
        ("not local", "is local, but sends"),
        ("carried twice", "takes Graph"),
        ("mrjob's step", "MRStep"),
    ],
)
def test_a_broken_contract_is_an_error(case, said):
    with pytest.raises(ContractError, match=said):
        run(case)


@pytest.mark.parametrize("runner", ["inline", "local"])
@pytest.mark.parametrize("case", ["read", "sent"])
def test_tables_between_steps_are_read_only(case, runner):
    with pytest.raises(ValueError, match="read-only"):
        run(case, runner)


def test_namesakes_differ_in_transit():
    assert Labels.kind_name != TheirLabels.kind_name


@pytest.mark.parametrize(
    "hook",
    [
        "mapper",
        "combiner",
        "reducer",
        "reducer_init",
        "reducer_final",
        "mapper_raw",
        "JOBCONF",
        "FILES",
        "SORT_VALUES",
        "OUTPUT_PROTOCOL",
        "configure_args",
        "__init__",
    ],
)
def test_a_hook_that_would_be_ignored_is_refused_by_name(hook):
    mixin = type("Mixin", (), {hook: idle})
    for bases, members in (((GraphJob,), {hook: idle}), ((mixin, GraphJob), {})):
        with pytest.raises(InputError, match=f"mrjob's {hook},"):
            type("Mine", bases, members)


def test_a_step_names_a_hook_that_it_does_not_take():
    with pytest.raises(TypeError, match="combiner"):
        Step(idle, reads=[], combiner=idle)
