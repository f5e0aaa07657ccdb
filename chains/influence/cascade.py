"""The `cascade` command."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Annotated, Any

from chains.calls import Flag, GraphOptions, InputError, Inputs, Output, Unpack, command
from chains.engine import Result, open_chain
from chains.influence.model import Model, Probability, RandomSeed, Trials, Weights
from mr_jobs.engine import Figures
from mr_jobs.engine.ids import id_order
from mr_jobs.graph import check_found
from mr_jobs.influence.cascade.trace import SHOWN_ACTIVATIONS, WriteTrace
from mr_jobs.influence.cascade.write import WriteCascade
from mr_jobs.influence.model.spread import SpreadStep

TRACE_FOLDER = "trace"

Start = Annotated[
    Sequence[str],
    Flag("the ids that start active; write --from=ID if one begins with -", "A,B", ("--from",)),
]


@command(
    "socialmr cascade data/friends.tsv --undirected --from 1,2",
    "socialmr cascade data/friends.tsv --from 7 --probability 0.3 --trace",
)
def cascade(
    inputs: Inputs,
    output: Output = None,
    *,
    start: Start,
    probability: Probability = None,
    trials: Trials = 1000,
    random_seed: RandomSeed = 0,
    weights: Weights = None,
    trace: Annotated[bool, Flag("also show who activated whom in the first trial")] = False,
    **options: Unpack[GraphOptions],
) -> Result:
    """Simulate how far influence spreads from some nodes.

    A newly active node gets one try at each out-neighbour (the independent cascade model).
    Edges are directed, unless the file says otherwise.
    """
    if not start:
        raise InputError("--from needs at least one id.")
    start = sorted(set(start), key=id_order)
    with open_chain("cascade", locals()) as chain:
        model = Model.of(chain)
        graph = model.load(chain)
        chances = model.weigh(graph, start=start)
        check_found("--from", start, chances.figures)
        active = graph.with_tables(chances).run(
            SpreadStep, trials=trials, trace=trace, job_each_superstep=True
        )
        summary: dict[str, Any] = {"trials": trials, "supersteps": len(active.steps)}
        if trace:
            traced = graph.with_tables(chances, active).run(WriteTrace)
            chain.stage(traced, TRACE_FOLDER)
            summary |= {"explanation": _narrate(start, traced.figures), "contents": [TRACE_FOLDER]}
        return chain.finish(graph.run(WriteCascade, active, trials=trials).with_summary(**summary))


def _narrate(start: Sequence[str], trace: Figures) -> list[str]:
    """The beginning of the first trial, as a line for each superstep and activating node."""
    shown = sorted(trace.joined("shown"))[:SHOWN_ACTIVATIONS]
    activated = defaultdict(list)
    for superstep, _, source, target in shown:
        activated[superstep, source].append(target)
    lines = [f"Superstep 0: the first trial starts from {', '.join(start)}"]
    for (superstep, source), targets in activated.items():
        lines.append(f"Superstep {superstep}: {source} activates {', '.join(targets)}")
    activations = trace.count("activations")
    if activations > len(shown):
        lines.append(f"{activations - len(shown):,} more follow. With -o DIR, DIR/trace has all.")
    return [*lines, f"The trial ends with {len(start) + activations:,} active."]
