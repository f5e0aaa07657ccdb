"""`fetch`. Every command imports this module, so a client is imported only when it is needed."""

import importlib
import os
from typing import Annotated, Any

from chains.commands import Flag, Path, Progress, command, needs_extra
from chains.discussion.downloads.addresses import parse_address
from chains.discussion.downloads.conversation import SIGNATURE, Conversation, LimitReached
from chains.engine.output.new_file import new_file_of_kind
from mr_jobs.errors import InputError, SocialmrError
from mr_jobs.formats import BadRow

_LIMIT = 20_000
_LIMIT_ON_X = 500  # which charges for each post
_DOWNLOADS = {
    "reddit": ("reddit", "RedditDownload"),
    "x": ("x", "XDownload"),
    "bluesky": ("bluesky", "BlueskyDownload"),
    "mastodon": ("mastodon", "MastodonDownload"),
    "hackernews": ("hacker_news", "HackerNewsDownload"),
}


@command("socialmr fetch https://bsky.app/profile/NAME/post/ID -o thread.jsonl")
def fetch(
    url: Annotated[str, Flag("any post of the conversation", "URL")],
    *,
    output: Annotated[Path, Flag("the JSON Lines file to write", "FILE", names=("-o", "--output"))],
    max_messages: Annotated[
        int | None, Flag("stop at this many (default: 500 on X, else 20,000)", "N", low=1)
    ] = None,
    full_archive: Annotated[bool, Flag("on X, search beyond the last seven days")] = False,
    no_floor: Annotated[bool, Flag("keep the fraction of weights")] = False,
    overwrite: Annotated[bool, Flag("replace an earlier download in FILE")] = False,
    progress: bool = False,
) -> dict[str, Any]:
    """Download a conversation from Reddit, X, Bluesky, Mastodon or Hacker News.

    Reddit needs REDDIT_CLIENT_ID and REDDIT_CLIENT_SECRET in the environment, and X needs
    X_BEARER_TOKEN. The others need no account.
    """
    service, post = parse_address(url)
    if full_archive and service != "x":
        raise InputError("--full-archive is for X only. Leave it out.")
    limit = max_messages or (_LIMIT_ON_X if service == "x" else _LIMIT)
    conversation = Conversation(limit, not no_floor, Progress(progress))
    with needs_extra("fetch"):
        module, name = _DOWNLOADS[service]
        kind = getattr(importlib.import_module(f"chains.discussion.downloads.{module}"), name)
    download = kind(conversation, full_archive=True) if full_archive else kind(conversation)
    with new_file_of_kind(os.fspath(output), overwrite, "saved conversation", SIGNATURE) as file:
        try:
            download.run(post)
        except LimitReached:
            conversation.gaps.append(f"It stops at {limit:,} messages. Raise --max-messages.")
        except (SocialmrError, BadRow) as error:
            failure = _malformed(error) if isinstance(error, BadRow) else error
            # What has arrived may have been paid for, but it is no match for an earlier download.
            if not conversation.messages or os.path.exists(output):
                raise failure from None
            conversation.gaps.append(str(failure))
        finally:
            conversation.progress.clear()
        if not conversation.messages:
            raise SocialmrError(f"The answer for {post} holds no message. Try again later.")
        file.writelines(conversation.lines())
    return {"file": os.fspath(output), "service": service, **_summary(conversation)}


def _malformed(bad: BadRow) -> SocialmrError:
    return SocialmrError(f"The service's answer is not as documented: {bad.problem}.")


def _summary(conversation: Conversation) -> dict[str, Any]:
    notes = [f"The download is partial. {gap}" for gap in dict.fromkeys(conversation.gaps)]
    if missing := conversation.missing_parents():
        notes.append(
            f"Replies to a post that is deleted, protected or not downloaded: {missing:,}. "
            "The analyses take them as roots."
        )
    return {
        "discussion": conversation.root,
        "messages": len(conversation.messages),
        "missing_parents": missing,
        "partial": bool(conversation.gaps),
        "notes": notes,
    }
