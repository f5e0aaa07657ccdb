"""Reading a topic from where a group left off. Offsets move only when `commit` is called."""

import contextlib
import time
from collections.abc import Iterator
from typing import Any

from chains.commands import plural
from chains.results.exporting.kafka import Kafka
from mr_jobs.errors import InputError, SocialmrError

_SETTINGS = {
    "enable.auto.commit": False,
    "auto.offset.reset": "earliest",
    "enable.partition.eof": True,
}
_MESSAGES_AT_ONCE = 1000
_POLL_SECONDS = 0.2
_PATIENCE_SECONDS = 30
_SECONDS_BETWEEN_LOOKS = 5  # for new partitions, or a new topic of the same name


class TopicReader:
    """It assigns itself every partition: joining the group would wait for a killed member."""

    def __init__(self, kafka: Kafka, group: str, follows: bool) -> None:
        from confluent_kafka.admin import AdminClient

        self._kafka, self._library, self._follows = kafka, kafka.library, follows
        self._settings = {"group.id": group, **_SETTINGS}
        self._consumer = kafka.connect(kafka.library.Consumer, self._settings)
        self._admin = kafka.connect(AdminClient, {})
        self._topic_id = ""  # stored with each offset: a topic made again counts from 0 again
        self._taken: set[int] = set()
        self._ends: dict[int, int] = {}  # of the partitions that are not yet read up to them
        self.notes: list[str] = []

    def close(self) -> None:
        self._consumer.close()

    def batches(self, from_start: bool) -> Iterator[list[Any]]:
        """Until the ends that the partitions had at first, unless it follows."""
        self._take(self._partitions(), from_start)
        heard = looked = time.monotonic()
        while self._ends or self._follows:
            messages = self._consumer.consume(_MESSAGES_AT_ONCE, _POLL_SECONDS)
            if content := list(filter(self._is_content, messages)):
                yield content
            if messages:
                heard = time.monotonic()
            elif not self._follows and time.monotonic() > heard + _PATIENCE_SECONDS:
                raise self._kafka.server.unreachable("it has stopped sending")
            if self._follows and time.monotonic() > looked + _SECONDS_BETWEEN_LOOKS:
                with contextlib.suppress(self._library.KafkaException):  # it may be restarting
                    self._take(self._partitions(), from_start)
                looked = time.monotonic()

    def commit(self, messages: list[Any]) -> None:
        self._commit({message.partition(): message.offset() + 1 for message in messages})

    def _partitions(self) -> set[int]:
        """Asked by its name, a broker could create the topic."""
        name = self._kafka.topic
        topic = self._consumer.list_topics(timeout=_PATIENCE_SECONDS).topics.get(name)
        if not topic and not self._follows:
            raise InputError(
                f"{self._kafka.server} has no topic {name} that you may read. Check the name, or "
                "pass --follow to wait for it."
            )
        return set(topic.partitions if topic else ())

    def _take(self, partitions: set[int], from_start: bool) -> None:
        if partitions and (topic_id := self._current_id()) != self._topic_id:
            if self._topic_id:  # a client that knew the earlier topic can hang on this one
                fresh = self._kafka.connect(self._library.Consumer, self._settings)
                self._consumer.close()
                self._consumer = fresh
            self._topic_id, self._taken = topic_id, set()
        for number in sorted(partitions - self._taken):
            (place,) = self._consumer.committed([self._place(number)], _PATIENCE_SECONDS)
            if place.error:
                raise self._library.KafkaException(place.error)
            first, end = self._consumer.get_watermark_offsets(place, _PATIENCE_SECONDS)
            starts_over = from_start or (place.metadata or self._topic_id) != self._topic_id
            if not starts_over and 0 <= place.offset < first:
                lost = plural(first - place.offset, "message")
                self.notes.append(f"Kafka had deleted {lost} of partition {number} unread.")
            if starts_over or not first <= place.offset <= end:
                place.offset = first
                self._commit({number: first})  # or a kill would bring back the old offset
            self._consumer.incremental_assign([place])
            self._taken.add(number)
            if place.offset < end:
                self._ends[number] = end

    def _current_id(self) -> str:
        asked = self._library.TopicCollection([self._kafka.topic])
        answers = self._admin.describe_topics(asked, request_timeout=_PATIENCE_SECONDS)
        return str(answers[self._kafka.topic].result().topic_id)

    def _is_content(self, message: Any) -> bool:
        error, number = message.error(), message.partition()
        if error and error.code() != self._library.KafkaError._PARTITION_EOF:
            raise self._library.KafkaException(error)
        if error or message.offset() + 1 >= self._ends.get(number, 0):
            self._ends.pop(number, None)
        return not error

    def _commit(self, offsets: dict[int, int]) -> None:
        places = [self._place(number, offset, self._topic_id) for number, offset in offsets.items()]
        for place in self._consumer.commit(offsets=places, asynchronous=False):
            if place.error:
                raise self._library.KafkaException(place.error)

    def _place(self, partition: int, *offset_and_note: int | str) -> Any:
        return self._library.TopicPartition(self._kafka.topic, partition, *offset_and_note)


@contextlib.contextmanager
def read_topic(kafka: Kafka, group: str, follows: bool) -> Iterator[TopicReader]:
    with contextlib.closing(TopicReader(kafka, group, follows)) as reader:
        try:
            yield reader
        except kafka.library.KafkaException as error:
            raise SocialmrError(
                f"{kafka.server} failed: {error.args[0].str()}. Check the broker, and your rights "
                f"to the topic and the group {group}. A repeat goes on where this stopped."
            ) from error
