"""A client of Kafka, and the export to a topic: a JSON message for each row, keyed by its id."""

import logging
import ssl
import time
from collections.abc import Mapping
from typing import Any

from chains.commands import needs_extra, plural
from chains.engine.output.messages import to_json
from chains.engine.output.result import Result
from chains.results.exporting.address import Address
from chains.results.exporting.published import HEADER, header_of
from chains.results.exporting.server import CONNECT_SECONDS, SHORTER_ROWS, Server
from chains.results.table import flatten, records
from mr_jobs.errors import SocialmrError
from mr_jobs.formats import shown

_FORM = "kafka://HOST[:PORT]/TOPIC, with letters, digits, '.', '_' and '-' in TOPIC"
_CHECK = "Check the broker, the topic and your rights"
_QUEUE_MB = 64
_PATIENCE_SECONDS = 30  # for the next confirmation
_LARGEST_BATCH, _SMALL_BATCH = 1_000_000, 16_384  # bytes: the defaults of this client and of Java's
_SETTINGS = {
    "enable.idempotence": True,  # all replicas confirm, and a retry adds no copy
    "message.timeout.ms": 0,  # none: it would count the time that a message waits for its turn
    "topic.metadata.propagation.max.ms": 10_000,  # how long a new topic may take to appear
    "partitioner": "murmur2_random",  # the same partition for a key as Java's producers choose
    "queue.buffering.max.kbytes": _QUEUE_MB << 10,
    "message.max.bytes": (_QUEUE_MB - 1) << 20,  # below this, the topic's own limit decides
}

_log = logging.getLogger(__name__)
_log.addHandler(logging.NullHandler())  # or the client prints every retry


class Kafka:
    def __init__(self, target: str, options: Mapping[str, Any]) -> None:
        address = Address.parse(target, 9092, r"/(?!\.\.?$)([A-Za-z0-9._-]{1,249})", _FORM)
        self.server, (self.topic,) = Server.of("kafka", address, options), address.names
        self._sasl = options.get("kafka_sasl") or "scram-sha-512"
        with needs_extra("kafka"):
            import confluent_kafka
        self.library = confluent_kafka

    def connect(self, client_class: Any, settings: Mapping[str, Any]) -> Any:
        """A producer or consumer that has logged in."""
        self.server.check_reachable()
        errors: dict[int, str] = {}

        def note(error: Any) -> None:
            errors[error.code()] = error.str()

        client = client_class({**self._access(), **settings, "logger": _log, "error_cb": note})
        deadline = time.monotonic() + 2 * CONNECT_SECONDS
        while True:
            try:
                client.list_topics(timeout=1)
            except self.library.KafkaException as error:
                client.poll(0)
                if refusal := errors.get(self.library.KafkaError._AUTHENTICATION):
                    reason = refusal.partition(": ")[2].rpartition(" (after ")[0] or refusal
                    raise self.server.refused_login(reason, ", and --kafka-sasl") from None
                if time.monotonic() > deadline:
                    reason = errors.get(self.library.KafkaError._SSL) or error.args[0].str()
                    raise self.server.unreachable(reason, is_listening=True) from error
            else:
                return client

    def send(self, result: Result) -> int:
        table = flatten(result)
        settings = _SETTINGS | {"batch.size": self._batch_bytes()}
        producer = self.connect(self.library.Producer, settings)
        sending = _Sending(self, producer, header_of(table.layout))
        key_column = "id" if "id" in table.key else table.key[0]
        try:
            for record in records(result):
                sending.add(str(record[key_column]).encode(), to_json(record).encode())
            sending.await_confirmations()
        finally:
            producer.purge()  # or it would go on sending after a failure
        return sending.confirmed

    def _batch_bytes(self) -> int:
        """The topic's limit applies to a whole batch. A larger message goes in one of its own."""
        # The library documents the second name there, but does not declare it.
        from confluent_kafka.admin import AdminClient, ConfigResource  # type: ignore[attr-defined]

        admin, topic = self.connect(AdminClient, {}), ConfigResource("topic", self.topic)
        try:
            config = admin.describe_configs([topic], request_timeout=_PATIENCE_SECONDS)[topic]
            return max(1, min(_LARGEST_BATCH, int(config.result()["max.message.bytes"].value)))
        except self.library.KafkaException:  # it is yet to be made, or we may only write to it
            return _SMALL_BATCH

    def _access(self) -> dict[str, Any]:
        server = self.server
        protocol = ("sasl_" if server.user else "") + ("ssl" if server.has_tls else "plaintext")
        settings = {"bootstrap.servers": str(server.address), "security.protocol": protocol}
        if server.has_tls:
            settings["ssl.endpoint.identification.algorithm"] = "https"
            # The client's own OpenSSL would look in other places than Python's.
            settings["ssl.ca.location"] = (
                server.ca or ssl.get_default_verify_paths().cafile or "probe"
            )
        if server.user and server.password:
            settings["sasl.mechanism"] = self._sasl.upper()
            settings |= {"sasl.username": server.user, "sasl.password": server.password}
        return settings


class _Sending:
    def __init__(self, kafka: Kafka, producer: Any, header: bytes) -> None:
        self._kafka, self._producer, self._headers = kafka, producer, [(HEADER, header)]
        self._failure = ""
        self._sent = self.confirmed = 0

    def add(self, key: bytes, value: bytes) -> None:
        while True:
            try:
                self._producer.produce(
                    self._kafka.topic, value, key, headers=self._headers, on_delivery=self._note
                )
            except BufferError:  # the queue is full until the broker confirms some
                self._await_confirmation()
            except self._kafka.library.KafkaException as error:
                limit = f"socialmr's queue of {_QUEUE_MB} MB. So"
                self._note_failure(error.args[0], key, value, limit)
                self._poll(0)
            else:
                self._sent += 1
                return self._poll(0)

    def await_confirmations(self) -> None:
        while self._sent > self.confirmed:
            self._await_confirmation()

    def _await_confirmation(self) -> None:
        before, deadline = self.confirmed, time.monotonic() + _PATIENCE_SECONDS
        while self.confirmed == before:
            if time.monotonic() > deadline:
                self._failure = f"it confirmed no more for {_PATIENCE_SECONDS} s. {_CHECK}"
            self._poll(0.1)

    def _poll(self, seconds: float) -> None:
        self._producer.poll(seconds)
        if self._failure:
            raise SocialmrError(
                f"{self._kafka.server} confirmed {plural(self.confirmed, 'message')}, and then "
                f"the export failed: {self._failure}, and export again."
            )

    def _note(self, error: Any, message: Any) -> None:
        if error is None:
            self.confirmed += 1
        else:
            limit = "the topic's max.message.bytes. Raise that, or"
            self._note_failure(error, message.key(), message.value(), limit)

    def _note_failure(self, error: Any, key: bytes, value: bytes, limit: str) -> None:
        failure = f"{error.str()}. {_CHECK}"
        if error.code() == self._kafka.library.KafkaError.MSG_SIZE_TOO_LARGE:
            row = f"the row of {shown(key.decode())}, with {len(value):,} bytes,"
            failure = f"{row} is too large for {limit} {SHORTER_ROWS}"
        self._failure = self._failure or failure
