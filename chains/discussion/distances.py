"""The `distances` command."""

from chains.calls import Unpack
from chains.engine import Call, JobOutput, analysis
from chains.threads.loading import climb, load_discussions
from chains.threads.options import DiscussionOptions
from mr_jobs.discussion.distances import Distances, StartDepths
from mr_jobs.threads.scattered import LinkScattered


@analysis("socialmr distances data/discussion.jsonl")
def distances(call: Call, **options: Unpack[DiscussionOptions]) -> JobOutput:
    """Measure how deep discussions go.

    A distance is the number of reply steps from a message without replies to its root.
    """
    filters = bool(options.get("intentions"))
    loaded = load_discussions(call.chain, needs_intentions=filters, classifies=filters)
    if not isinstance(loaded.lasting[0].job, LinkScattered):
        return loaded.run(Distances)
    pointers = loaded.run(StartDepths)
    depths = climb(call.chain, pointers, call.chain.facts["rows"])
    return loaded.run(Distances, pointers, depths, any_scattered=True)
