"""A Reddit post and its comments, through prawcore with application-only OAuth."""

import functools
import html
import os
from collections import deque
from typing import Any
from urllib.parse import quote

import prawcore
from prawcore.sessions import FiniteRetryStrategy

from chains.discussion.downloads import connection
from chains.discussion.downloads.connection import Refusal, base_url, with_retries
from chains.discussion.downloads.conversation import Conversation
from chains.version import VERSION
from mr_jobs.errors import InputError
from mr_jobs.formats.discussions.fields import Fields
from mr_jobs.formats.discussions.wrappers import reddit_message

_COMMENTS_A_PAGE = 500
_IDS_A_REQUEST = 100
_WHERE_FROM = "It comes with an application registered at reddit.com/prefs/apps."


class RedditDownload:
    """Reddit leaves stubs for comments that it withholds: lists of ids, or a deep branch's top."""

    def __init__(self, conversation: Conversation) -> None:
        self._conversation = conversation
        self._session = _session()
        self._withheld: dict[str, None] = {}  # comment ids, in order
        self._branches: deque[str] = deque()
        # Asking for these again would go on for ever.
        self._given_up: set[str] = set()
        self._followed: set[str] = set()

    def run(self, post: str) -> None:
        self._conversation.root = f"t3_{post.lower()}"
        page = f"/comments/{post.lower()}"
        try:
            self._take(self._listings(page))
        except Refusal as refusal:
            raise _explained(refusal) from None
        while self._withheld or self._branches:
            self._conversation.check_room()
            if self._withheld:
                self._expand(list(self._withheld)[:_IDS_A_REQUEST])
            else:
                top = self._branches.popleft()
                self._followed.add(top)
                self._take(self._listings(page, comment=top.removeprefix("t1_")))
                if all(each.parent != top for each in self._conversation.messages.values()):
                    self._note_gap()
        if any(f"t1_{id}" not in self._conversation.messages for id in self._given_up):
            self._note_gap()

    def _listings(self, page: str, **parameters: str) -> list[Fields]:
        answer = self._get(page, limit=_COMMENTS_A_PAGE, sort="old", **parameters)
        return Fields(listings=answer).objects("listings")

    def _expand(self, ids: list[str]) -> None:
        wanted = {"link_id": self._conversation.root, "children": ",".join(ids)}
        answer = self._get("/api/morechildren", **wanted, sort="old", api_type="json")
        things = Fields(answer=answer).object("answer", "json", "data").objects("things")
        for id in ids:
            del self._withheld[id]
        if any(map(self._is_new, things)):  # an answer can leave ids out without a word
            self._withheld.update(dict.fromkeys(ids))
        else:
            self._given_up.update(ids)
        self._take(things)

    def _is_new(self, thing: Fields) -> bool:
        name = f"t1_{thing.object('data').get('id')}"
        return thing.get("kind") == "t1" and name not in self._conversation.messages

    def _take(self, things: list[Fields]) -> None:
        """Breadth first, so that what is kept at the limit has its parents."""
        waiting = deque(things)
        while waiting:
            thing = waiting.popleft()
            kind, data = thing.text("kind"), thing.object("data")
            if kind == "Listing":
                waiting += data.objects("children")
            elif kind == "more":
                self._remember(data)
            else:
                self._conversation.add(reddit_message(kind, _escaped(data)))
                if data.get("replies"):
                    waiting.append(data.object("replies"))
        saved = self._conversation.messages
        self._withheld = {id: None for id in self._withheld if f"t1_{id}" not in saved}

    def _remember(self, stub: Fields) -> None:
        if ids := [str(id) for id in stub.get("children") or ()]:
            self._withheld.update({id: None for id in ids if id not in self._given_up})
        elif stub.id("parent_id") not in self._followed:  # "continue this thread"
            self._branches.append(stub.id("parent_id"))

    def _note_gap(self) -> None:
        self._conversation.gaps.append("Reddit lists comments that it does not hand out.")

    def _get(self, path: str, **parameters: str | int) -> Any:
        call = functools.partial(
            self._session.request,
            method="GET",
            path=path,
            params=parameters,
            timeout=connection.TIMEOUT_SECONDS,
        )
        return with_retries(call, "Reddit", self._conversation.progress, prawcore.PrawcoreException)


def _session() -> prawcore.Session:
    user = os.environ.get("REDDIT_USERNAME", "").strip()  # Reddit asks whom it can contact
    requestor = prawcore.Requestor(
        user_agent=f"python:socialmr:{VERSION}" + (f" (by /u/{quote(user)})" if user else ""),
        oauth_url=base_url("reddit", "https://oauth.reddit.com"),
        reddit_url=base_url("reddit", "https://www.reddit.com"),
        timeout=connection.TIMEOUT_SECONDS,
    )
    authenticator = prawcore.TrustedAuthenticator(
        requestor=requestor,
        client_id=connection.credential("REDDIT_CLIENT_ID", _WHERE_FROM),
        client_secret=connection.credential("REDDIT_CLIENT_SECRET", _WHERE_FROM),
    )
    session = prawcore.session(authorizer=prawcore.ReadOnlyAuthorizer(authenticator=authenticator))
    session._retry_strategy_class = _NoRetries  # it has no setting for that
    return session


class _NoRetries(FiniteRetryStrategy):
    """Each of ours would be three."""

    def should_retry_on_failure(self) -> bool:
        return False


def _escaped(data: Fields) -> Fields:
    """prawcore asks for text as it was typed, and the reader expects it escaped as in exports."""
    return data | {name: html.escape(data.text(name)) for name in ("body", "title", "selftext")}


def _explained(refusal: Refusal) -> Exception:
    if refusal.status == 401:
        return InputError(
            "Reddit refuses the credentials. Check REDDIT_CLIENT_ID and REDDIT_CLIENT_SECRET."
        )
    if refusal.status in (403, 451):
        return InputError(
            "Reddit denies access: the community is private, quarantined or banned, or the "
            "application is not approved. Check that the post opens without logging in."
        )
    if refusal.status == 404:
        return InputError("Reddit has no such post. Check the address.")
    return refusal
