"""A Mastodon thread, as the server in its address knows it."""

import os
from collections import Counter, deque

from chains.discussion.downloads.connection import OpenApi, Refusal, base_url, credential
from chains.discussion.downloads.conversation import Conversation
from mr_jobs.errors import InputError
from mr_jobs.formats.discussions.fields import Fields

_KEPT = (
    "id", "in_reply_to_id", "spoiler_text", "content", "created_at", "url", "reblogs_count",
    "favourites_count",
)  # fmt: skip
_WITH_A_TOKEN = "Set MASTODON_SERVER and MASTODON_ACCESS_TOKEN for an account there."


class MastodonDownload:
    """Without a login, a context has 40 ancestors and 60 descendants, and no further page."""

    def __init__(self, conversation: Conversation) -> None:
        self._conversation = conversation
        self._answered: Counter[str] = Counter()  # replies so far, by parent
        self._counted: deque[Fields] = deque()  # statuses that may have more

    def run(self, post: str) -> None:
        host, id = post.lower().split("/")
        url = base_url("mastodon", f"https://{host}") + "/api/v1/statuses"
        self._api = OpenApi(url, "Mastodon", self._conversation.progress, _login(host))
        try:
            line = self._ancestry(self._api.object(id))
        except Refusal as refusal:
            raise _explained(refusal, host) from None
        self._conversation.root = line[0].id("id")
        if line[0].get("in_reply_to_id"):
            self._conversation.gaps.append(
                "The first post is private, so other branches are missing."
            )
        self._take(line)
        while self._counted:
            self._complete(self._counted.popleft())

    def _ancestry(self, linked: Fields) -> list[Fields]:
        """From the highest status within reach down to this one."""
        line = {(top := linked.object("reblog") or linked).id("id"): top}
        while top.get("in_reply_to_id"):
            above = self._api.object(f"{top.id('id')}/context").objects("ancestors")
            if not above or above[0].id("id") in line:
                break
            line, top = {status.id("id"): status for status in above} | line, above[0]
        return list(line.values())

    def _complete(self, status: Fields) -> None:
        """The root is always asked: a private reply is not counted, and can have public ones."""
        id, count = status.id("id"), int(status.number("replies_count"))
        if self._answered[id] >= count and id != self._conversation.root:
            return
        if self._answered[id] < count:
            self._conversation.check_room()
        try:
            self._take(self._api.object(f"{id}/context").objects("descendants"))
        except Refusal as refusal:
            if refusal.status != 404:
                raise
        if self._answered[id] < count:
            self._conversation.gaps.append(
                "Mastodon counts replies that it does not hand out. Without a login it gives 60 "
                f"under a post. {_WITH_A_TOKEN}"
            )

    def _take(self, statuses: list[Fields]) -> None:
        for status in statuses:
            if status.id("id") not in self._conversation.messages:
                account = {
                    key: status.object("account").get(key) for key in ("acct", "followers_count")
                }
                self._conversation.add(
                    {key: status.get(key) for key in _KEPT} | {"account": account}
                )
                self._answered[status.optional_id("in_reply_to_id")] += 1
                self._counted.append(status)


def _login(host: str) -> dict[str, str]:
    """An address can name any server, so a token goes only to its own."""
    own = os.environ.get("MASTODON_SERVER", "").strip().lower().removeprefix("https://")
    if own.rstrip("/") != host:
        return {}
    token = credential("MASTODON_ACCESS_TOKEN", f"It comes from {host}/settings/applications.")
    return {"Authorization": f"Bearer {token}"}


def _explained(refusal: Refusal, host: str) -> Exception:
    if refusal.status in (401, 403, 422):
        return InputError(f"{host} asks for a login, or refuses the token. {_WITH_A_TOKEN}")
    if refusal.status in (404, 410):
        return InputError(f"The post is deleted, private or not on {host}. Check the address.")
    return refusal
