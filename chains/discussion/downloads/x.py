"""A conversation on X, through Tweepy and the search of API v2."""

import time
from typing import Any
from urllib.parse import urlsplit

import requests
import tweepy

from chains.discussion.downloads import connection
from chains.discussion.downloads.connection import Refusal, base_url, with_retries
from chains.discussion.downloads.conversation import Conversation
from mr_jobs.errors import InputError
from mr_jobs.formats.discussions.fields import Fields
from mr_jobs.formats.discussions.wrappers import tweets_of

_OF_A_POST = "conversation_id,created_at,entities,public_metrics"
# X documents both generations of names. The newer ones are tried if it refuses the older.
_OLDER_FIELDS = {
    "tweet.fields": f"{_OF_A_POST},author_id,note_tweet,referenced_tweets",
    "expansions": "author_id",
    "user.fields": "public_metrics",
}
_NEWER_FIELDS = {
    "post.fields": f"{_OF_A_POST},note_post",
    "expansions": "author_id,referenced_posts",
    "user.fields": "public_metrics",
}
_SMALLEST_PAGE, _LARGEST_PAGE = 10, 100
_RECENT_SECONDS = 7 * 24 * 3600
_FIRST_POST = "2006-03-21T00:00:00Z"  # without a start, the archive is searched for 30 days
_ID_EPOCH_MILLISECONDS = 1288834974657
_CAPPED = "The account has reached its usage cap at X. Raise it, or wait for the next period."
_REMEDIES = {
    401: "X refuses the token. Check X_BEARER_TOKEN.",
    402: "X asks for payment. Add credits to the developer account.",
    403: "X denies access. Check that the account's plan includes this search.",
    404: "X has no such post. Check the address.",
}


class XDownload:
    def __init__(self, conversation: Conversation, full_archive: bool = False) -> None:
        self._conversation, self._full_archive = conversation, full_archive
        token = connection.credential(
            "X_BEARER_TOKEN", "It comes with a developer account at console.x.com."
        )
        self._client = tweepy.Client(token)
        self._client.session = _Session()
        self._fields = _OLDER_FIELDS
        self._latest: dict[str, str] = {}  # each edit of a post has an id of its own

    def run(self, post: str) -> None:
        linked = self._look_up(post)
        if not linked.get("data"):  # X reports this with status 200
            raise InputError("The post is deleted, protected or unknown to X. Check the address.")
        root = linked.object("data").id("conversation_id")
        if not self._full_archive and time.time() - posted_at(root) > _RECENT_SECONDS:
            self._conversation.gaps.append(
                "Replies older than seven days are missing. Pass --full-archive to get them."
            )
        is_root = self._latest.get(root, root) == linked.object("data").id("id")
        first = linked if is_root else self._look_up(root)
        self._conversation.root = self._latest.get(root, root)
        try:
            self._take(first)
            self._take(linked)
            for version in _versions(first.object("data")) or [root]:
                self._search(version)
        finally:
            self._name_latest_versions()

    def _look_up(self, id: str) -> Fields:
        page = self._get(f"/2/tweets/{id}")
        self._note_versions(page.object("data"))
        return (
            page if self._latest.get(id, id) == id else self._get(f"/2/tweets/{self._latest[id]}")
        )

    def _note_versions(self, post: Fields) -> None:
        if versions := _versions(post):
            self._latest |= dict.fromkeys(versions, versions[-1])

    def _name_latest_versions(self) -> None:
        """A reply can name the version that it saw."""
        messages = self._conversation.messages
        for id, message in list(messages.items()):
            if self._latest.get(id, id) != id and self._latest[id] in messages:
                del messages[id]
            elif self._latest.get(message.parent) in messages:
                messages[id] = message._replace(parent=self._latest[message.parent])

    def _search(self, root: str) -> None:
        token: str | None = None
        used: set[str | None] = set()
        while token not in used:
            used.add(token)
            self._conversation.check_room()
            size = min(_LARGEST_PAGE, max(_SMALLEST_PAGE, self._conversation.room))
            page = self._page(query=f"conversation_id:{root}", max_results=size, next_token=token)
            self._take(page)
            if not (token := page.object("meta").text("next_token")):
                if "meta" in page:
                    return
                break
        self._conversation.gaps.append("X's search broke off before its last page.")

    def _page(self, **parameters: Any) -> Fields:
        if not self._full_archive:
            return self._get("/2/tweets/search/recent", **parameters)
        time.sleep(1)  # the archive allows one request a second
        return self._get("/2/tweets/search/all", start_time=_FIRST_POST, **parameters)

    def _take(self, page: Fields) -> None:
        for tweet in tweets_of(page):
            self._note_versions(tweet)
            self._conversation.add(tweet)

    def _get(self, route: str, **parameters: Any) -> Fields:
        def request() -> Any:
            return self._client.request("GET", route, self._fields | parameters).json()

        failures = tweepy.TweepyException, requests.RequestException
        try:
            page = with_retries(request, "X", self._conversation.progress, *failures)
            return Fields(page=page).object("page")
        except Refusal as refusal:
            if refusal.status == 400 and self._fields is _OLDER_FIELDS:
                self._fields = _NEWER_FIELDS
                return self._get(route, **parameters)
            if refusal.is_capped:
                raise InputError(_CAPPED) from None
            if refusal.status in _REMEDIES:
                raise InputError(_REMEDIES[refusal.status]) from None
            raise


def _versions(post: Fields) -> list[str]:
    """Oldest first."""
    return [
        str(id) for kind in ("tweet", "post") for id in post.get(f"edit_history_{kind}_ids") or ()
    ]


def posted_at(id: str) -> float:
    """An id holds its time, so this is known even of a deleted post.

    >>> time.strftime("%Y-%m-%d", time.gmtime(posted_at("841272961234567168")))
    '2017-03-13'
    """
    return ((int(id) >> 22) + _ID_EPOCH_MILLISECONDS) / 1000


class _Session(requests.Session):
    """Tweepy has a setting for neither the host nor a timeout."""

    def request(self, method: Any, url: Any, *args: Any, **options: Any) -> requests.Response:
        url = base_url("x", "https://api.x.com") + urlsplit(url).path
        options["timeout"] = connection.TIMEOUT_SECONDS
        return super().request(method, url, *args, **options)
