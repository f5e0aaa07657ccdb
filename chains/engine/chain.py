"""A chain: the jobs of one command, from the user's input to a published result."""

import copy
import functools
import secrets
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from chains.commands import Progress
from chains.commands.inputs import InputFile
from chains.commands.options import deciding_options
from chains.engine.job_output import JobOutput
from chains.engine.jobs import Jobs
from chains.engine.output.result import Result
from chains.engine.output.temporary_result import HeldResult, TemporaryResult
from chains.engine.output.workspace import Workspace
from chains.engine.side_by_side import Value, side_by_side
from chains.engine.splits import choose_partitions, plan_reading, text_size
from chains.engine.summary import summarize_periods, summarize_rows, summarize_work
from chains.runners.choose import choose_runner
from chains.runners.job import FinishedJob, ReadingPlan
from mr_jobs.engine import Aggregates, BlockJob
from mr_jobs.formats import Readable, Sample, Source
from mr_jobs.formats.reading_job import ReadingJob


class Chain:
    """Made by `open_chain`. `read` asks for the first job, `run` for others, `finish` publishes."""

    def __init__(self, command: str, options: Mapping[str, Any], paths: list[str]):
        self.command = command
        self.options = options
        self.progress = Progress(options.get("progress", False))
        self.runner = choose_runner(options, paths, self.progress)
        self.storage = self.runner.storage
        self.partitions = 0
        self.is_light = False  # whether its work is about linear in the input
        self.is_slow = False  # so that even a small input is worth every core
        self.has_wide_messages = False  # so that more partitions cost more than the cache gains
        self.lone_bytes = 0  # up to here it is quickest on one partition, on any runner
        self.facts: dict[str, Any] = {}  # summary keys about the input
        self.notes: list[str] = []  # likewise
        self.sources: dict[str, list[Source]] = {}  # under "inputs", or the option that named them
        self.files: dict[str, list[InputFile]] = {}  # likewise, those that hold the sources
        self.input_name = ""  # for messages about the input as a whole
        self.origin: dict[str, Any] = {}  # summary keys that say where a result came from
        self.workspace: Workspace | None = None  # none on this machine, unless there is an output
        self.period = ""  # of a chain that is one of several, under --every
        self.home: int | None = None  # the reducer that has its lone partition, if it is small
        self._periods: dict[str, Chain] = {}
        self._inner: dict[str, HeldResult] = {}  # what is staged without one

    def branch(self) -> "Chain":
        """A chain on the same input, whose tables stay in memory for other chains to take."""
        branch = copy.copy(self)
        branch.facts, branch.workspace = {}, None
        vars(branch).pop("_jobs", None)
        return branch

    def during(self, period: str) -> "Chain":
        """A chain for one period, whose jobs run with those of the others."""
        self._periods[period] = chain = copy.copy(self)
        chain.period, chain.facts, chain.notes, chain._jobs = period, {}, [], self._jobs
        return chain

    def side_by_side(self, functions: Sequence[Callable[[], Value]]) -> list[Value]:
        return side_by_side(functions, self._jobs.run_toward)

    def release_tables(self) -> None:
        self._jobs.release_tables()

    def plan_partitions(self, sources: Sequence[Source]) -> int:
        """Decided once, for the whole chain."""
        if not self.partitions:
            size, capacity = sum(map(text_size, sources)), self.runner.capacity()
            if self.has_wide_messages:
                capacity = capacity._replace(cached_bytes=capacity.partition_bytes)
            if self.is_slow:
                capacity = capacity._replace(bytes_worth_a_task=capacity.bytes_worth_a_task // 20)
            is_lone = size <= self.lone_bytes or (self.is_light and size <= capacity.lone_bytes)
            chosen = 1 if is_lone else choose_partitions(sources, capacity)
            self.partitions = self.options.get("partitions") or chosen
            if self.workspace:
                self.partitions = self.workspace.journal.read("partitions") or self.partitions
                self.workspace.journal.write("partitions", self.partitions)
            if self.partitions == 1:
                self.runner.make_room_for_lone_task(size)
        return self.partitions

    def read(
        self, job_class: type[ReadingJob], readables: Sequence[Readable], **settings: Any
    ) -> JobOutput:
        """Ask for the chain's first job, whose mappers read the user's files."""
        sources = [readable.source for readable in readables]
        mappers = max(
            self.plan_partitions(sources), choose_partitions(sources, self.runner.capacity())
        )
        plan = ReadingPlan(0)
        if not (self.workspace and self.workspace.journal.finished(0)):
            reachable = [replace(r, source=self.reachable(r.source)) for r in readables]
            plan = plan_reading(reachable, mappers, self.runner.streams)
        settings["storage"] = self.runner.task_storage().to_json()
        settings["skip_bad_rows"] = self.options.get("skip_bad_rows", False)
        self._jobs.reading = plan
        output = self.run(job_class, (), (), settings)
        output.then(lambda: self._note_bad_rows(output.steps[0]))
        return output

    def sample(self, source: Source) -> Sample:
        return Sample.of(source, self.storage, self.options.get("encoding"))

    def reachable(self, source: Source) -> Source:
        """The source where tasks can read it, uploaded if need be."""
        if not self.workspace or self.runner.reaches(source.uri):
            return source
        name = secrets.token_hex(8) if source.member is None else f"zip-{abs(hash(source.uri))}"
        uploaded = f"{self.workspace.scratch}/input/{name}"
        if not self.storage.store(uploaded).stat(uploaded):
            self.progress.say(f"Uploading {source.name}")
            self.storage.copy(source.uri, uploaded)
        return replace(source, uri=uploaded)

    def stage(self, *answers: JobOutput, subfolder: str = "", command: str = "") -> Result:
        """Put a job's rows and summary into the result, which is not yet published. Under --every
        there is an answer for each period."""
        self._jobs.wait(*answers)
        (stored,), command = {answer.stored for answer in answers}, command or self.command
        assert stored
        if not self._periods:
            return self.stage_parts(
                summarize_rows(command, answers[0], self.facts), stored, subfolder
            )
        own = [
            (a, self._periods[a.job.period].facts, self._periods[a.job.period].notes)
            for a in answers
        ]
        summary = summarize_periods(command, own, self.facts["nodes"])
        return self.stage_parts(summary, stored, subfolder)

    def stage_parts(
        self, summary: dict[str, Any], stored: FinishedJob, subfolder: str = ""
    ) -> Result:
        summary["parts"] = stored.parts
        summary |= summarize_work(self._jobs.received, self.progress.seconds)
        summary |= {"runner": self.runner.name, "partitions": self.partitions}
        summary |= {"resumed_jobs": self._jobs.resumed, "options": deciding_options(self.options)}
        if notes := self.notes + self.runner.notes:
            summary["notes"] = [*dict.fromkeys([*summary.get("notes", ()), *notes])]
        summary |= self.origin
        if not self.workspace:
            folder = self.runner.options.get("local_tmp_dir")
            held = HeldResult(summary, self.storage, stored.rows, {**self._inner}, folder)
            return self._inner.setdefault(subfolder, held) if subfolder else held
        self.workspace.stage(stored, subfolder)
        self.workspace.seal(summary, subfolder)
        return Result(summary, self.workspace.staged(subfolder), self.storage)

    def finish(self, *answers: JobOutput) -> Result:
        """Publish the rows that a job wrote."""
        self._jobs.wait(*answers, is_last=True)
        self.runner.stop()  # no cluster is paid for while the rows are copied
        return self.publish(self.stage(*answers))

    def publish(self, result: Result) -> Result:
        """Make all that was staged appear as the output."""
        if not self.workspace:
            return result
        self.workspace.publish()
        result.folder = self.workspace.destination.uri
        if self.workspace.is_named:
            return result
        if self.runner.unnamed_result:
            return TemporaryResult(result.summary, result.storage, None, result.folder)
        temporary = TemporaryResult(result.summary, result.storage, self.runner.local_tmp_dir())
        self.storage.store(result.folder).move(result.folder, temporary.folder)
        return temporary

    def run(
        self,
        job_class: type[BlockJob],
        consumed: Sequence[JobOutput],
        side_inputs: Sequence[JobOutput],
        settings: dict[str, Any],
    ) -> JobOutput:
        """Ask for a job. Its first step takes the *consumed* outputs, which are then deleted.
        Every step can read the *side_inputs* ones."""
        place = {"partitions": self.partitions, "period": self.period, "home": self.home}
        job = job_class.configured(settings | place)
        return self._jobs.add(job, consumed, side_inputs)

    def cancel(self, output: JobOutput) -> None:
        """Its job takes no further step."""
        self._jobs.cancel(output)

    def _note_bad_rows(self, read: Aggregates) -> None:
        self.facts.setdefault("bad_rows", read.count("bad_rows"))
        if examples := read.joined("bad_examples"):
            self.facts["bad_row_examples"] = examples

    @functools.cached_property
    def _jobs(self) -> Jobs:
        return Jobs(self.command, self.runner, self.workspace)
