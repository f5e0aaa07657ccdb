"""Jobs on what a chain has loaded."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from typing_extensions import Self

from chains.engine.chain import Chain
from chains.engine.job_output import JobOutput
from mr_jobs.engine import BlockJob


@dataclass
class Loaded:
    """Outputs that stay in the chain's scratch folder, and settings for every job on them."""

    chain: Chain
    side_inputs: Sequence[JobOutput]
    settings: dict[str, Any] = field(default_factory=dict)

    def run(self, job_class: type[BlockJob], /, *consumed: JobOutput, **settings: Any) -> JobOutput:
        return self.chain.run(job_class, consumed, self.side_inputs, self.settings | settings)

    def with_tables(self, *outputs: JobOutput) -> Self:
        """The same, and beside it what jobs have worked out about it."""
        return replace(self, side_inputs=[*self.side_inputs, *outputs])
