"""A Bluesky thread and its authors' follower counts, through atproto and the public API."""

import functools
from collections import deque
from typing import Any

import httpx
from atproto_client import Client, models
from atproto_client.exceptions import RequestErrorBase
from atproto_client.request import Request

from chains.discussion.downloads import connection
from chains.discussion.downloads.connection import Refusal, base_url, with_retries
from chains.discussion.downloads.conversation import Conversation
from mr_jobs.errors import InputError
from mr_jobs.formats.discussions.fields import Fields

_DEPTH = 10  # the service gives no more at once, though its schema allows 1000
_PARENT_HEIGHT = 1000
_PROFILES_A_REQUEST = 25


class BlueskyDownload:
    def __init__(self, conversation: Conversation) -> None:
        self._conversation = conversation
        url = base_url("bluesky", "https://public.api.bsky.app")
        self._client = Client(url, Request(timeout=connection.TIMEOUT_SECONDS))
        self._followers: dict[str, int] = {}
        self._branches: deque[str] = deque()  # posts that came with too few of their replies
        self._asked: set[str] = set()

    def run(self, post: str) -> None:
        linked = self._linked(post)
        root = linked.object("post", "record", "reply", "root").optional_id("uri")
        self._conversation.root = root or _uri(linked)
        whole = self._thread(root) if root else linked
        if "post" in whole:
            self._take_all(whole)
        if _uri(linked) not in self._conversation.messages:
            gone = "A post above this one" if "post" in whole else "The first post"
            self._conversation.gaps.append(f"{gone} is gone, so other branches are missing.")
            self._take_all(self._thread(self._highest(linked)))
            self._take_all(self._thread(_uri(linked)))  # in case it is hidden from above

    def _linked(self, post: str) -> Fields:
        account, key = post.split("/", 1)
        if not account.startswith("did:"):
            handle = models.ComAtprotoIdentityResolveHandle.Params(handle=account)
            account = self._get("com.atproto.identity.resolveHandle", handle).optional_id("did")
        view = account and self._thread(f"at://{account}/app.bsky.feed.post/{key}", _PARENT_HEIGHT)
        if not view or "post" not in view:
            raise InputError("The post is deleted, blocked or not on Bluesky. Check the address.")
        return view

    def _highest(self, view: Fields) -> str:
        """Replies to a deleted post can be reached only from below."""
        while "post" in view.object("parent"):
            view = view.object("parent")
        return _uri(view)

    def _take_all(self, top: Fields) -> None:
        self._take(top)
        while self._branches:
            if (uri := self._branches.popleft()) not in self._asked:
                self._asked.add(uri)
                self._conversation.check_room()
                self._take(self._thread(uri))

    def _take(self, top: Fields) -> None:
        if "post" not in top:
            self._conversation.gaps.append("A branch vanished during the download.")
            return
        views = [top]
        for view in views:  # breadth first, so that what is kept at the limit has its parents
            replies = view.objects("replies")
            views += [reply for reply in replies if "post" in reply]
            if any("post" not in reply for reply in replies):
                self._conversation.gaps.append(
                    "Replies under a deleted or blocked post are missing."
                )
            if len(replies) >= view.object("post").number("replyCount"):
                continue
            if view is top:
                self._conversation.gaps.append("Bluesky counts replies that it does not hand out.")
            else:
                self._branches.append(_uri(view))
        posts = [v.object("post") for v in views if _uri(v) not in self._conversation.messages]
        self._count_followers(posts[: self._conversation.room])
        for post in posts:
            author = post.object("author")
            followers = self._followers.get(author.id("did"))
            counted = post | {"author": author | {"followersCount": followers}}
            self._conversation.add(counted)

    def _count_followers(self, posts: list[Fields]) -> None:
        authors = {post.object("author").id("did") for post in posts}
        unknown = sorted(authors - self._followers.keys())
        for start in range(0, len(unknown), _PROFILES_A_REQUEST):
            actors = unknown[start : start + _PROFILES_A_REQUEST]
            parameters = models.AppBskyActorGetProfiles.Params(actors=actors)
            answer = self._get("app.bsky.actor.getProfiles", parameters)
            if "profiles" not in answer:
                self._conversation.gaps.append("Some follower counts are missing from the weights.")
            self._followers |= dict.fromkeys(actors, 0)  # a closed account has no profile
            for profile in answer.objects("profiles"):
                self._followers[profile.id("did")] = int(profile.number("followersCount"))

    def _thread(self, uri: str, parent_height: int = 0) -> Fields:
        parameters = models.AppBskyFeedGetPostThread.Params(
            uri=uri, depth=_DEPTH, parent_height=parent_height
        )
        return self._get("app.bsky.feed.getPostThread", parameters).object("thread")

    def _get(self, method: str, parameters: Any) -> Fields:
        """The answer as plain JSON, for the readers. It is empty for what does not exist."""
        request = functools.partial(self._client.invoke_query, method, parameters)
        failures = RequestErrorBase, httpx.HTTPError
        try:
            answer = with_retries(
                request, "Bluesky", self._conversation.progress, *failures
            ).content
        except Refusal as refusal:
            if refusal.status == 400:  # how Bluesky says "not found"
                return Fields()
            raise
        return Fields(answer=answer).object("answer")


def _uri(view: Fields) -> str:
    return view.object("post").id("uri")
