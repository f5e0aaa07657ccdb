"""What the services' clients share: credentials, and waiting out rate limits and outages."""

import contextlib
import math
import os
import time
from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any

import httpx

from chains.commands import Progress
from chains.version import VERSION
from mr_jobs.errors import InputError, SocialmrError
from mr_jobs.formats.discussions.fields import Fields

TIMEOUT_SECONDS = 30
ATTEMPTS = 5
_GARBLED = (ValueError, KeyError, TypeError)  # what clients raise on, say, a proxy's error page
_LONGEST_WAIT_SECONDS = 16 * 60  # the services' windows last at most 15 minutes
_SECONDS_LEFT = ("retry-after", "x-ratelimit-reset")  # the standard's header, and Reddit's
_EPOCH_SECONDS = ("x-rate-limit-reset", "ratelimit-reset")  # X's, and Bluesky's
_USAGE_CAP = "usage-capped"  # in a 429 of X's that lasts until the next month


class Refusal(SocialmrError):
    """A failed request. It keeps none of the client's own message, which can quote credentials."""

    def __init__(self, service: str, response: Any = None) -> None:
        self.status: int | None = None if response is None else response.status_code
        headers = {} if response is None else response.headers
        self.headers = {name.lower(): value for name, value in headers.items()}
        self.is_capped = self.status == 429 and _USAGE_CAP in getattr(response, "text", "")
        outcome = f"answered with status {self.status}" if self.status else "gives no usable answer"
        self.what = f"{service} {outcome}"
        super().__init__(f"{self.what}. Check the connection, or try again later.")

    @property
    def may_pass(self) -> bool:
        is_passing = self.status is None or self.status in (408, 429) or self.status >= 500
        return is_passing and not self.is_capped


class OpenApi:
    """For services that need no client of their own."""

    def __init__(
        self, url: str, service: str, progress: Progress, headers: dict[str, str] | None = None
    ) -> None:
        headers = {"User-Agent": f"socialmr/{VERSION}"} | (headers or {})
        self._client = httpx.Client(base_url=url, headers=headers, timeout=TIMEOUT_SECONDS)
        self._patience = service, progress, httpx.HTTPError

    def object(self, path: str) -> Fields:
        """It is empty where the answer is null."""
        answer = with_retries(
            lambda: self._client.get(path).raise_for_status().json(), *self._patience
        )
        return Fields(answer=answer).object("answer")


def with_retries(
    request: Callable[[], Any], service: str, progress: Progress, *failures: type[Exception]
) -> Any:
    """Repeat a request that meets a rate limit or an outage. *failures* are its client's."""
    failures, attempt = (*failures, *_GARBLED), 0
    while True:
        attempt += 1
        try:
            return request()
        except failures as error:
            refusal = Refusal(service, getattr(error, "response", None))
        seconds = max(_stated_wait(refusal.headers) if refusal.status == 429 else 0, 2**attempt)
        if not refusal.may_pass or seconds > _LONGEST_WAIT_SECONDS or attempt == ATTEMPTS:
            raise refusal
        progress.say(f"{refusal.what}; waiting {seconds} s.")
        time.sleep(seconds)


def _stated_wait(headers: Mapping[str, str]) -> int:
    """
    >>> _stated_wait({"x-ratelimit-reset": "41"}), _stated_wait({"retry-after": "soon"})
    (42, 0)
    """
    with contextlib.suppress(KeyError, ValueError):  # Mastodon gives a time under Reddit's name
        reset = datetime.strptime(headers["x-ratelimit-reset"], "%Y-%m-%dT%H:%M:%S.%f%z")
        return 1 + math.ceil(reset.timestamp() - time.time())
    for name in (*_SECONDS_LEFT, *_EPOCH_SECONDS):
        with contextlib.suppress(KeyError, ValueError, OverflowError):
            return 1 + math.ceil(float(headers[name]) - time.time() * (name in _EPOCH_SECONDS))
    return 0


def credential(name: str, where_from: str) -> str:
    value = os.environ.get(name, "").strip()
    if not value:
        raise InputError(f"Set the environment variable {name}. {where_from}")
    if not (value.isascii() and value.isprintable()):
        raise InputError(f"{name} holds a line break or another stray character. Copy it again.")
    return value


def base_url(service: str, default: str) -> str:
    return (os.environ.get(f"SOCIALMR_{service.upper()}_URL") or default).rstrip("/")
