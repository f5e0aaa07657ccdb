"""The address of a server, and a quick look at whether it is up."""

import re
import socket
from dataclasses import dataclass
from urllib.parse import urlsplit

from mr_jobs.errors import InputError, SocialmrError

CONNECT_SECONDS = 5


@dataclass(frozen=True)
class Address:
    host: str
    port: int
    names: tuple[str, ...]  # what the path names on the server

    @classmethod
    def parse(cls, target: str, default_port: int, path: str, form: str) -> "Address":
        """*path* is a pattern with a group for each name, and *form* explains it."""
        if "@" in target:  # not repeated in the message: it may hold a password
            raise InputError(f"Logging in is not supported. Write the target as {form}.")
        refusal = InputError(f"Cannot export to {target!r}. Write the target as {form}.")
        try:
            url = urlsplit(target)
            port = url.port or default_port
            host = (url.hostname or "").encode("idna").decode()
        except ValueError:
            raise refusal from None
        names = re.fullmatch(path, url.path)
        if not host or not names or url.query or url.fragment:
            raise refusal
        return cls(host, port, names.groups())

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    def check_listening(self, server: str) -> None:
        """The clients would go on retrying a server that is down."""
        try:
            socket.create_connection((self.host, self.port), CONNECT_SECONDS).close()
        except OSError as error:
            raise self.unreachable(server, error.strerror or str(error)) from error

    def unreachable(self, server: str, reason: str) -> SocialmrError:
        return SocialmrError(
            f"{server} does not answer at {self} ({reason}). Start it, or check the host and port."
        )
