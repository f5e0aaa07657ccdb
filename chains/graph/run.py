"""The `run` command, for a vertex program of the user's own."""

import functools
import hashlib
import os
import sys
import tokenize
from collections.abc import Mapping, Sequence
from typing import Annotated, Any

from chains.commands import Flag, GraphOptions, InputError, Inputs, Output, Path, Unpack, command
from chains.engine import JobOutput, Result
from chains.graph.direction import Follows
from chains.graph.input import GraphInput
from chains.graph.iterating import converge, load_for, write_state
from chains.graph.program_checks import check_program, checked_settings
from mr_jobs.graph import MAX_ITERATIONS, VertexProgram, WriteLabels, totals_of
from mr_jobs.programs import load_program, locate


@command("socialmr run data/hops.py data/friends.tsv --set start=7")
def run(
    program: Annotated[Path | type[VertexProgram], Flag("FILE.py or FILE.py:CLASS", "PROGRAM")],
    inputs: Inputs,
    output: Output = None,
    *,
    settings: Annotated[
        Sequence[str] | Mapping[str, Any],
        Flag("values for the program's annotated attributes", "NAME=VALUE,...", ("--set",)),
    ] = (),
    iterations: Annotated[int, Flag("most updates to make", "N", low=1)] = MAX_ITERATIONS,
    **options: Unpack[GraphOptions],
) -> Result:
    """Run a vertex program of your own: an iterative analysis in a few lines of NumPy."""
    job = program if isinstance(program, type) else _find_program(os.fspath(program))
    check_program(job)
    chosen = checked_settings(job, settings)
    digest = hashlib.sha256(locate(job)[1].encode()).hexdigest()[:16]  # for --resume to compare
    own = {"program": f"{job.__name__} {digest}", "settings": chosen, "iterations": iterations}
    with GraphInput("run", inputs, output, {**options, **own}) as given:
        return given.answer(functools.partial(_iterate, job, chosen, iterations))


def _iterate(
    job: type[VertexProgram], settings: dict[str, Any], iterations: int, given: GraphInput
) -> JobOutput:
    follows = Follows.UNASKED if job.follows_edges else Follows.FLAG
    graph = load_for(job, given, follows, attributes=None)
    state = converge(graph, job, iterations, **settings)
    state.with_summary(program=job.__name__, totals=totals_of(state.aggregates))
    if str not in job.columns.values():
        return write_state(graph, state)
    return graph.run(WriteLabels, state, group=next(iter(job.columns)))


def _find_program(given: str) -> type[VertexProgram]:
    path, _, name = (given, "", "") if os.path.exists(given) else given.rpartition(":")
    try:
        with tokenize.open(path or given) as file:
            source = file.read()
    except (OSError, SyntaxError, UnicodeError) as error:
        raise InputError(f"{given} cannot be read ({error}). Name a Python file first.") from None
    if not path.endswith(".py"):
        raise InputError(f"{path} is not a .py file. Name the program first, then its input.")
    sys.path.append(os.path.dirname(os.path.abspath(path)))  # for the modules beside it
    module = load_program(os.path.abspath(path), source)
    classes = [c for c in vars(module).values() if isinstance(c, type)]
    found = [c for c in classes if issubclass(c, VertexProgram) and c.__module__ == module.__name__]
    if len(chosen := [c for c in found if name in ("", c.__name__)]) != 1:
        choices = " or ".join(f"{path}:{each.__name__}" for each in found)
        remedy = f"Name {choices}" if found else "Derive a class from chains.VertexProgram"
        raise InputError(f"{given} names {len(chosen)} vertex programs, not one. {remedy}.")
    return chosen[0]
