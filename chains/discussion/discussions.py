"""The `discussions` command."""

from typing_extensions import Unpack

from chains.core.command import command
from chains.core.opening import open_chain
from chains.core.options import Inputs, Output
from chains.core.result import Result
from chains.discussion.loading import load_discussions
from chains.discussion.options import INPUT_OPTIONS, DiscussionOptions
from mr_jobs.discussion.discussions import WriteDiscussions


@command(
    "socialmr discussions data/discussion.jsonl",
    "socialmr discussions data/discussion.jsonl --intentions attack",
)
def discussions(
    inputs: Inputs, output: Output = None, **options: Unpack[DiscussionOptions]
) -> Result:
    """Turn exports of Twitter, Reddit or Bluesky into linked, weighted messages.

    The result is JSON Lines, a message a line, which every discussion command reads.
    """
    with open_chain("discussions", inputs, output, options, INPUT_OPTIONS) as chain:
        filters = bool(options.get("intentions"))
        loaded = load_discussions(chain, needs_intentions=filters, keep_contents=True)
        return chain.finish(loaded.run(WriteDiscussions))
