"""Which service, and which post, an address names."""

import re
from typing import NamedTuple
from urllib.parse import unquote

from mr_jobs.errors import InputError

_WEB = r"(?:https?://)?(?:\w+\.)?"
_ADDRESSES = {
    "reddit": rf"{_WEB}(?:reddit\.com/(?:(?:r|u|user)/[\w-]+/)?(?:comments|gallery)|redd\.it)"
    r"/([a-z0-9]+)",
    "x": rf"{_WEB}(?:x|twitter)\.com/(?:\w+|i/web)/status(?:es)?/(\d{{1,19}})",
    "bluesky": rf"(?:{_WEB}bsky\.app/profile/|at://)([\w.:%-]+)/(?:app\.bsky\.feed\.)?post"
    r"/([\w.:~-]+)",
    "hackernews": r"(?:https?://)?news\.ycombinator\.com/item\?id=(\d{1,12})(?:&.*)?",
    "mastodon": r"(?:https?://)?((?:[a-z0-9-]+\.)+[a-z][a-z0-9-]+)/(?:web/|deck/)?"
    r"(?:(?:@|%40)[\w.@%-]+|(?:users/[\w.-]+/)?statuses)/(\d{1,20})",
}


class PostAddress(NamedTuple):
    service: str
    post: str  # its id, which on Bluesky is account/key, and on Mastodon server/id


def parse_address(url: str) -> PostAddress:
    """
    >>> parse_address("https://old.reddit.com/r/tea/comments/1abc2d/green_or_black/?sort=top")
    PostAddress(service='reddit', post='1abc2d')
    """
    for service, pattern in _ADDRESSES.items():
        if found := re.match(rf"{pattern}(?:[/?#]|\.json|$)", url.strip(), re.ASCII | re.I):
            return PostAddress(service, unquote("/".join(found.groups())))
    if re.match(rf"{_WEB}(?:reddit\.com/r/\w+/s/|t\.co/)", url):
        raise InputError("That is a short link. Open it, and give the address that it leads to.")
    raise InputError(
        "That is not the address of a post. Give one like reddit.com/r/NAME/comments/ID, "
        "x.com/NAME/status/ID, bsky.app/profile/NAME/post/ID, news.ycombinator.com/item?id=ID "
        "or, on Mastodon, SERVER/@NAME/ID."
    )
