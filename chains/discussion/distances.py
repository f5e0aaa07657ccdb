"""The `distances` command."""

from chains.commands import Unpack
from chains.discussion.threads.loading import climb, load_discussions
from chains.discussion.threads.options import DiscussionOptions
from chains.engine import Call, JobOutput, analysis
from mr_jobs.discussion.distances import Distances, StartDepths
from mr_jobs.discussion.threads.scattered import LinkScattered


@analysis("socialmr distances data/discussion.jsonl")
def distances(call: Call, **options: Unpack[DiscussionOptions]) -> JobOutput:
    """Measure how deep discussions go.

    A distance is the number of reply steps from a message without replies to its root.
    """
    filters = bool(options.get("intentions"))
    loaded = load_discussions(call.chain, needs_intentions=filters, classifies=filters)
    if not isinstance(loaded.side_inputs[0].job, LinkScattered):
        return loaded.run(Distances)
    pointers = loaded.run(StartDepths)
    depths = climb(call.chain, pointers, call.chain.facts["rows"])
    return loaded.run(Distances, pointers, depths, any_scattered=True)
