"""What a vertex program needs before and after its supersteps."""

from typing import Any

from chains.engine import JobOutput, Loaded
from chains.graph.direction import Follows
from chains.graph.input import GraphInput
from mr_jobs.graph import (
    BuildReverseIndex,
    FixedPointProgram,
    VertexProgram,
    fits_one_task,
    totals_of,
)


def load_for(
    program: type[VertexProgram], graph: GraphInput, follows: Follows, **more: Any
) -> Loaded:
    goes_back = program.both_ways or program.overrides("sends_against_edges")
    only_sends = program.has_ufunc() and not goes_back
    return graph.load(follows, out_edges_only=only_sends, weighted=program.weighted, **more)


def converge(
    graph: Loaded, program: type[VertexProgram], most_updates: int, /, **settings: Any
) -> JobOutput:
    """Leaves each partition its state, with a note if the program was not done."""
    state = graph.run(program, most_updates=most_updates, **settings)
    if not state.summary["converged"]:
        state.with_summary(notes=["It was not done. Allow more updates with --iterations."])
    return state


def write_state(graph: Loaded, state: JobOutput) -> JobOutput:
    """The rows of a program whose state is numbers."""
    program: Any = state.job
    settings = {name: vars(program)[name] for name in program.own_settings().keys() & vars(program)}
    if any(map(program.overrides, ("has_row", "columns_of"))):  # else it need not wait for them
        settings["totals"] = totals_of(state.aggregates)
    return graph.run(type(program), state, is_finished=True, **settings)


def settle(graph: Loaded, program: type[FixedPointProgram], arcs: int) -> JobOutput:
    """Run a program to its fixed point. The graph has at most *arcs*."""
    reverse_index = graph.run(
        BuildReverseIndex, direction=program.direction, edge_value=program.edge_value
    )
    gathers = graph.chain.partitions > 1 and fits_one_task(graph.settings["nodes"] + arcs)
    return graph.with_tables(reverse_index).run(program, gathers=gathers)


def most_arcs(graph: Loaded) -> int:
    """Edges at both their ends. The exact count would take a job more to wait for."""
    return 2 * int(graph.chain.facts["rows"])
