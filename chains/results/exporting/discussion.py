"""The messages of one result with the verdicts of another, as a table or as a network."""

from collections.abc import Iterator, Sequence
from typing import Any
from urllib.parse import quote

from chains.commands import InputError
from chains.engine.output.messages import MESSAGE_COLUMNS, intention_of, message_row
from chains.engine.output.result import TYPES, Result
from chains.results.exporting.gephi import Network
from chains.results.table import Row, records, unlike, with_chances

_MESSAGE = {"discussion": str, "author": str, "text": str, "weight": float}
_VERDICT = {"status": str, "defeaters": int, "probability": float}
_LINK = {"intention": str, "labelled_by": str, "confidence": float}
_BOTH = "the result of `discussions`, and for the statuses that of `defeaters` on the same input"


class JudgedMessages(Result):
    """A row for each message, with any verdict. The verdicts are held in memory."""

    def __init__(self, results: Sequence[Result]) -> None:
        messages = [result for result in results if result.summary["command"] == "discussions"]
        self._judged = [result for result in results if result.columns[2:3] == ["status"]]
        if len(messages) != 1 or len(self._judged) > 1 or len(results) > 1 + len(self._judged):
            raise InputError(f"For a discussion's messages with their verdicts, give {_BOTH}.")
        self.messages, self.verdict = messages[0], dict[str, type]()
        for result in self._judged:
            if difference := unlike(self.messages, result):
                raise _other_input(result, difference)
            self.verdict = {n: k for n, k in _VERDICT.items() if n in with_chances(result).columns}
        columns = MESSAGE_COLUMNS | {"intention": str} | self.verdict
        types = [name for kind in columns.values() for name in TYPES if TYPES[name] is kind]
        schema = {"columns": list(columns), "types": types}
        super().__init__(self.messages.summary | schema, None, self.messages.storage)

    def judged(self) -> Iterator[tuple[dict[str, Any], Row]]:
        rows = (row for result in self._judged for row in with_chances(result).rows())
        verdicts = {row[:2]: (row[2], *row[4:]) for row in rows}
        for message in records(self.messages):
            yield (
                message,
                verdicts.pop((message["discussion"], message["id"]), (None,) * len(self.verdict)),
            )
        if verdicts:
            raise _other_input(self._judged[0], f"a message {min(verdicts)[1]!r}")

    def rows(self) -> Iterator[Row]:
        return (
            (*message_row(each), intention_of(each), *verdict) for each, verdict in self.judged()
        )


def discussion_network(results: Sequence[Result]) -> Network:
    table = JudgedMessages(results)

    def nodes() -> Iterator[Row]:
        for message, verdict in table.judged():
            node = _node(message["discussion"], message["id"])
            yield node, message["id"], *map(message.get, _MESSAGE), *verdict

    def edges() -> Iterator[Row]:
        for message in records(table.messages):
            for link in message["links"]:
                ends = (_node(message["discussion"], name) for name in (message["id"], link["to"]))
                yield *ends, link["intention"], link["source"], link["confidence"]

    return Network(_MESSAGE | table.verdict, nodes(), _LINK, edges())


def _node(discussion: str, name: str) -> str:
    """An id is unique only in its discussion."""
    return f"{quote(discussion, safe=':')}/{quote(name, safe=':/')}"


def _other_input(verdicts: Result, what: str) -> InputError:
    return InputError(
        f"{verdicts.folder} has {what}, unlike the result of `discussions`. Run `defeaters` on "
        "that result."
    )
