"""A Hacker News thread, through the official API, which gives one item a request.

The search API has a thread in one request, but lags, and has dropped replies to dead comments.
"""

from concurrent.futures import ThreadPoolExecutor

from chains.discussion.downloads.connection import OpenApi, base_url
from chains.discussion.downloads.conversation import Conversation
from mr_jobs.errors import InputError
from mr_jobs.formats.discussions.fields import Fields

_AT_ONCE = 8


class HackerNewsDownload:
    def __init__(self, conversation: Conversation) -> None:
        self._conversation = conversation
        url = base_url("hackernews", "https://hacker-news.firebaseio.com") + "/v0/item"
        self._api = OpenApi(url, "Hacker News", conversation.progress)

    def run(self, post: str) -> None:
        """Breadth first, so that what is kept at the limit has its parents."""
        waiting = self._take(self._top(post))
        with ThreadPoolExecutor(_AT_ONCE) as pool:
            while waiting:
                self._conversation.check_room()
                count = min(_AT_ONCE, self._conversation.room)
                asked, waiting = waiting[:count], waiting[count:]
                for item in pool.map(self._item, asked):
                    waiting += self._take(item)

    def _top(self, post: str) -> Fields:
        if not (top := self._item(post)):
            raise InputError("Hacker News has no such item. Check the address.")
        passed = {post}
        while (parent := top.optional_id("parent")) and parent not in passed:
            passed.add(parent)
            top = self._item(parent) or top
        if parent:
            self._conversation.gaps.append("The story is gone, so other branches are missing.")
        self._conversation.root = top.id("id")
        return top

    def _take(self, item: Fields) -> list[str]:
        """Gives its replies. A deleted or dead comment is kept, since it can have some."""
        if not item:
            self._conversation.gaps.append("Hacker News lists comments that it does not hand out.")
            return []
        replies = item.pop("kids", None) or ()
        self._conversation.add(item)
        return [str(id) for id in replies if str(id) not in self._conversation.messages]

    def _item(self, id: str) -> Fields:
        return self._api.object(f"{id}.json")
