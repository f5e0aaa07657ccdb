"""A client of Cassandra, and the export to a table."""

import contextlib
import importlib
import socket
import ssl
from collections.abc import Iterator, Mapping
from typing import Any

from chains.commands import needs_extra
from chains.engine.output.result import Result
from chains.results.exporting.address import Address
from chains.results.exporting.cassandra_table import CassandraTable
from chains.results.exporting.server import CONNECT_SECONDS, Server
from chains.results.table import flatten
from mr_jobs.errors import InputError, SocialmrError
from mr_jobs.formats import BadRow

_FORM = "cassandra://HOST[:PORT]/KEYSPACE/TABLE, with up to 48 letters, digits and '_' in a name"
_NAME = "/([A-Za-z0-9_]{1,48})"
_REQUEST_SECONDS = 30


class Cassandra:
    def __init__(self, target: str, options: Mapping[str, Any]) -> None:
        address = Address.parse(target, 9042, _NAME * 2, _FORM)
        self.server = Server.of("cassandra", address, options)
        self.keyspace, self.name = map(str.lower, address.names)  # as CQL reads unquoted names
        with needs_extra("cassandra"):
            self._driver = importlib.import_module("cassandra.cluster")

    def send(self, result: Result) -> int:
        rows = flatten(result)
        with self.table() as table:
            try:
                table.make_ready(rows.layout)
                return table.write(rows.layout, rows.rows)
            except BadRow as misfit:
                raise InputError(f"{self.server}: {misfit.problem}. {misfit.remedy}.") from None

    @contextlib.contextmanager
    def table(self) -> Iterator[CassandraTable]:
        from cassandra import DriverException, Unauthorized
        from cassandra.connection import ConnectionException
        from cassandra.protocol import ErrorMessage

        self.server.check_reachable()
        with self._cluster() as cluster:
            session = self._connect(cluster)
            try:
                yield CassandraTable(session, self.keyspace, self.name)
            except Unauthorized as error:
                raise InputError(
                    f"{self.server} refused: {error}. Have the right granted, or name a table "
                    "that you may write to."
                ) from error
            except (
                DriverException, self._driver.NoHostAvailable, ConnectionException, ErrorMessage
            ) as error:  # fmt: skip
                raise SocialmrError(
                    f"{self.server} did not take every row: {error}. Check the server and "
                    "export again: the rows already written are not doubled."
                ) from error

    def _connect(self, cluster: Any) -> Any:
        from cassandra import AuthenticationFailed

        try:
            return cluster.connect()
        except self._driver.NoHostAvailable as error:
            reasons = "; ".join(map(str, error.errors.values()))
            if any(isinstance(each, AuthenticationFailed) for each in error.errors.values()):
                raise self.server.refused_login(reasons.rpartition("message=")[2]) from None
            raise self.server.unreachable(reasons, is_listening=True) from error

    def _cluster(self) -> Any:
        """It writes through the data centre of the host that was named."""
        from cassandra import ConsistencyLevel
        from cassandra.auth import PlainTextAuthProvider
        from cassandra.policies import DCAwareRoundRobinPolicy, TokenAwarePolicy

        server = self.server
        profile = self._driver.ExecutionProfile(
            load_balancing_policy=TokenAwarePolicy(DCAwareRoundRobinPolicy()),
            consistency_level=ConsistencyLevel.LOCAL_QUORUM,
            request_timeout=_REQUEST_SECONDS,
        )
        return self._driver.Cluster(
            [server.address.host],
            server.address.port,
            execution_profiles={self._driver.EXEC_PROFILE_DEFAULT: profile},
            auth_provider=server.user and PlainTextAuthProvider(server.user, server.password),
            ssl_context=_tls_context(server) if server.has_tls else None,
            connect_timeout=CONNECT_SECONDS,
            control_connection_timeout=_REQUEST_SECONDS,
        )


def _tls_context(server: Server) -> ssl.SSLContext:
    """The driver checks every certificate against an IP address, even of a host given by name."""
    host = server.address.host
    its_addresses = {found[4][0] for found in socket.getaddrinfo(host, server.address.port)}

    class ByGivenName(ssl.SSLContext):
        def wrap_socket(self, *arguments: Any, **options: Any) -> ssl.SSLSocket:
            if options["server_hostname"] in its_addresses:
                options["server_hostname"] = host
            return super().wrap_socket(*arguments, **options)

    return server.trusting(ByGivenName)
