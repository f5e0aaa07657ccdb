"""The `distances` command."""

from chains.calls import Files, Output, Unpack, command
from chains.engine import Result, open_chain
from chains.threads.loading import climb, load_discussions
from chains.threads.options import DiscussionOptions
from mr_jobs.discussion.distances import Distances, StartDepths
from mr_jobs.threads.scattered import LinkScattered


@command("socialmr distances data/discussion.jsonl")
def distances(inputs: Files, output: Output = None, **options: Unpack[DiscussionOptions]) -> Result:
    """Measure how deep discussions go.

    A distance is the number of reply steps from a message without replies to its root.
    """
    with open_chain("distances", locals()) as chain:
        filters = bool(options.get("intentions"))
        loaded = load_discussions(chain, needs_intentions=filters, classifies=filters)
        if not isinstance(loaded.lasting[0].job, LinkScattered):
            return chain.finish(loaded.run(Distances))
        pointers = loaded.run(StartDepths)
        depths = climb(chain, pointers, chain.facts["rows"])
        return chain.finish(loaded.run(Distances, pointers, depths, any_scattered=True))
