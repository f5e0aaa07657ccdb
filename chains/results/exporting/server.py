"""How to reach a server: its address, TLS and login, and what to say when one of them fails."""

import os
import pathlib
import socket
import ssl
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from typing_extensions import TypedDict

from chains.commands import Flag, Path
from chains.results.exporting.address import Address, password_variable
from mr_jobs.errors import InputError, SocialmrError

CONNECT_SECONDS = 5
SHORTER_ROWS = "make the rows shorter, as `neighbors --chunk-size` does"

_TLS = "use TLS (default: with a user or a CA)"
Ca = Annotated[Path | None, Flag("trust these certificates (default: the system's)", "PEM")]
User = Annotated[str | None, Flag("log in as this user", "NAME")]
PasswordFile = Annotated[Path | None, Flag("read the password here, not from the variable", "FILE")]


class ServerOptions(TypedDict, total=False):
    kafka_tls: Annotated[bool | None, Flag(_TLS, opposite="--kafka-no-tls")]
    kafka_ca: Ca
    kafka_user: User
    kafka_password_file: PasswordFile
    kafka_sasl: Annotated[
        Literal["scram-sha-512", "scram-sha-256", "plain"] | None,
        Flag("how to log in (default: scram-sha-512)"),
    ]
    cassandra_tls: Annotated[bool | None, Flag(_TLS, opposite="--cassandra-no-tls")]
    cassandra_ca: Ca
    cassandra_user: User
    cassandra_password_file: PasswordFile


@dataclass(frozen=True)
class Server:
    kind: str  # kafka or cassandra
    address: Address
    has_tls: bool
    ca: str | None
    user: str | None
    password: str | None = field(repr=False)

    @classmethod
    def of(cls, kind: str, address: Address, options: Mapping[str, Any]) -> "Server":
        tls, ca, user, file, sasl = (
            options.get(f"{kind}_{name}") for name in ("tls", "ca", "user", "password_file", "sasl")
        )
        if not user and (file or sasl):
            raise InputError(f"A login needs a user's name. Pass --{kind}-user.")
        if ca and tls is False:
            raise InputError(f"--{kind}-ca is for TLS. Drop it, or --{kind}-no-tls.")
        has_tls = bool(ca or user) if tls is None else tls
        password = _password(kind, file) if user else None
        return cls(kind, address, has_tls, ca and os.fspath(ca), user, password)

    def __str__(self) -> str:
        return f"{self.kind.title()} at {self.address}"

    def trusting(self, context_class: type[ssl.SSLContext] = ssl.SSLContext) -> ssl.SSLContext:
        """A client's context verifies the certificate, and the name in it."""
        context = context_class(ssl.PROTOCOL_TLS_CLIENT)
        try:
            context.load_verify_locations(self.ca) if self.ca else context.load_default_certs()
        except OSError as error:
            raise InputError(
                f"No certificate could be read from {self.ca} ({error.strerror}). Give "
                f"--{self.kind}-ca a PEM file."
            ) from None
        return context

    def check_reachable(self) -> None:
        """The clients would go on retrying, and then not say why."""
        host, context = self.address.host, self.trusting() if self.has_tls else None
        try:
            connection = socket.create_connection((host, self.address.port), CONNECT_SECONDS)
        except OSError as error:
            raise self.unreachable(error.strerror or str(error)) from error
        try:
            with connection:
                if context:
                    context.wrap_socket(connection, server_hostname=host).close()
        except ssl.SSLCertVerificationError as error:
            raise InputError(
                f"{self} has a certificate that is not trusted "
                f"({error.verify_message.rstrip('.')}), so nothing was sent. Give its authority's "
                f"certificate to --{self.kind}-ca, and name the host as the certificate does."
            ) from None
        except OSError as error:
            raise SocialmrError(
                f"{self} does not answer in TLS ({error.strerror or error}). Name its TLS port, "
                f"or pass --{self.kind}-no-tls to send everything unencrypted."
            ) from error

    def unreachable(self, reason: str, is_listening: bool = False) -> SocialmrError:
        remedy = "Start it, or check the host and port."
        if is_listening:
            missing = [("tls", self.has_tls), ("user", self.user)]
            flags = " or ".join(f"--{self.kind}-{name}" for name, given in missing if not given)
            remedy = f"Check the port{f', and whether it needs {flags}' if flags else ''}."
        return SocialmrError(
            f"{self.kind.title()} does not answer at {self.address} ({reason}). {remedy}"
        )

    def refused_login(self, reason: str, also: str = "") -> InputError:
        if not self.user:
            variable = password_variable(self.kind)
            return InputError(f"{self} needs a login. Pass --{self.kind}-user, and set {variable}.")
        return InputError(
            f"{self} refused the login of {self.user!r} ({reason}). Check the name and the "
            f"password{also}."
        )


def _password(kind: str, file: Path | None) -> str:
    """The file is not named in a message, in case the password was typed in its place."""
    flag, password = f"--{kind}-password-file", os.environ.get(password_variable(kind), "")
    try:
        if file:
            password = pathlib.Path(file).read_text("utf-8-sig").removesuffix("\n")
        password.encode()
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", "it is not UTF-8")
        raise InputError(f"The password cannot be read: {reason}. Check {flag}.") from None
    if not password or "\n" in password or "\0" in password:
        raise InputError(
            f"--{kind}-user needs a password of one line. Set {password_variable(kind)}, or put "
            f"it alone in a file and pass {flag}."
        )
    return password
