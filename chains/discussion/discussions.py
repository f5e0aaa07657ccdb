"""The `discussions` command."""

from chains.commands import Unpack
from chains.discussion.threads.loading import ALL_CONTENTS, load_discussions
from chains.discussion.threads.options import DiscussionOptions
from chains.engine import Call, JobOutput, analysis
from mr_jobs.discussion.discussions import WriteDiscussions


@analysis(
    "socialmr discussions data/discussion.jsonl",
    "socialmr discussions data/discussion.jsonl --intentions attack",
)
def discussions(call: Call, **options: Unpack[DiscussionOptions]) -> JobOutput:
    """Turn tables and exports of threads into linked, weighted messages.

    The result is JSON Lines, a message a line, which every discussion command reads.
    """
    filters = bool(options.get("intentions"))
    loaded = load_discussions(call.chain, needs_intentions=filters, contents=ALL_CONTENTS)
    return loaded.run(WriteDiscussions)
