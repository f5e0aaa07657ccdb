"""The `replies` command."""

from chains.commands import Unpack
from chains.discussion.threads.loading import load_discussions
from chains.discussion.threads.options import DiscussionOptions
from chains.engine import Call, JobOutput, analysis
from mr_jobs.discussion.replies import Replies


@analysis("socialmr replies data/discussion.jsonl")
def replies(call: Call, **options: Unpack[DiscussionOptions]) -> JobOutput:
    """Find who answers, attacks and supports whom.

    The graph commands take the result as their input, with the number of replies as the weight.
    The links that mentions make count too if --mentions is given.
    """
    filters = bool(options.get("intentions"))
    loaded = load_discussions(
        call.chain, needs_intentions=filters, needs_authors=True, contents=["author"]
    )
    return loaded.run(Replies, every_link=bool(options.get("mentions")))
