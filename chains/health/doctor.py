"""The `doctor` command."""

import gzip
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

from typing_extensions import TypedDict, Unpack

from chains.commands import Flag, command
from chains.engine import Call, Chain
from mr_jobs.formats import Readable
from mr_jobs.health.doctor import Checkup

_MOST_TASKS = 16


class DoctorOptions(TypedDict, total=False):
    runner: Annotated[
        Literal["inline", "local", "hadoop", "emr", "spark"] | None,
        Flag("what to check (default: this machine)", names=("-r", "--runner")),
    ]
    environment: Annotated[str | None, Flag("check with this archive of libraries", "FILE")]
    progress: bool
    mrjob_options: list[str]


@command("socialmr doctor -r local")
def doctor(**options: Unpack[DoctorOptions]) -> dict[str, Any]:
    """Run one tiny job, and say what is wrong with the client or the nodes.

    Give it the runner and the switches that your analyses will have, such as -r hadoop.
    """
    with tempfile.TemporaryDirectory(prefix="socialmr-") as folder:
        # Packed, so that a task has to reach the store by itself.
        (sample := Path(folder, "sample.gz")).write_bytes(gzip.compress(b"a row\n"))
        with Call("doctor", sample, None, dict(options)) as call:
            return _examine(call.chain)


def _examine(chain: Chain) -> dict[str, Any]:
    facts = chain.runner.describe()
    chain.partitions = min(chain.runner.capacity().tasks, _MOST_TASKS)
    sample = replace(chain.sources["inputs"][0], name="a sample file")
    readable = Readable(sample, {"encoding": "utf-8", "splittable": False})
    pythons = dict(sorted(chain.read(Checkup, [readable]).aggregates.joined("pythons")))
    notes = list(chain.runner.notes)
    if len(pythons) < facts.get("nodes", 0):
        notes.append(f"Tasks ran on {len(pythons)} of {facts['nodes']} nodes. The rest may differ.")
    found = {"nodes_checked": list(pythons), "python": sorted(set(pythons.values()))}
    return {"command": "doctor", "healthy": True, **facts, **found, "notes": notes}
