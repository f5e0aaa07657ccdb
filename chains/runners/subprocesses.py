"""mrjob's own local runner, for options that need a fresh process per task (--python-bin)."""

from typing import Any

from mrjob.conf import combine_envs
from mrjob.local import LocalMRJobRunner
from mrjob.step import StepFailedException

from chains.commands import Progress
from chains.runners.mrjob_internals import StepByStep
from chains.runners.on_lines import LineRunner, Submission
from chains.runners.runner import Remember
from mr_jobs.errors import SocialmrError
from mr_jobs.storage import Storage


class _Local(StepByStep, LocalMRJobRunner):
    pass


class SubprocessRunner(LineRunner):
    name = "local"

    def __init__(
        self, options: dict[str, Any], storage: Storage, environment: str | None, progress: Progress
    ) -> None:
        super().__init__(options, storage, progress)
        self.cores = options["num_cores"]
        self._environment = environment

    def submit(self, step: Submission, scratch: str, remember: Remember) -> None:
        paths = {"input_paths": step.inputs, "output_dir": step.output}
        cmdenv = combine_envs({"TMPDIR": scratch}, self.options.get("cmdenv"))
        with (
            self.temporary_folder() as folder,
            _Local(self.options | {"cmdenv": cmdenv}, self._environment, folder, **paths) as runner,
        ):
            runner.aim(step, self.storage)
            try:
                runner.run()
            except StepFailedException as error:
                raise SocialmrError(
                    f"A task's process failed: {error}. Check --python-bin and --setup."
                ) from None
