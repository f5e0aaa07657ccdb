"""Discussions as a network: the messages and links of one result, with the statuses of another."""

from collections.abc import Iterator, Sequence
from urllib.parse import quote

from chains.commands import InputError
from chains.engine.output.result import Result
from chains.results.exporting.gephi import Network
from chains.results.table import Row, records

_MESSAGE = {"discussion": str, "author": str, "text": str, "weight": float}
_VERDICT = {"status": str, "defeaters": int}
_LINK = {"intention": str, "labelled_by": str, "confidence": float}
_BOTH = "the result of `discussions`, and for the statuses that of `defeaters` on the same input"


def discussion_network(results: Sequence[Result]) -> Network:
    """The verdicts are held in memory, as Gephi will hold far more."""
    messages = [result for result in results if result.summary["command"] == "discussions"]
    judged = [result for result in results if result.columns[2:3] == ["status"]]
    if len(messages) != 1 or len(judged) > 1 or len(results) > 1 + len(judged):
        raise InputError(f"For a discussion's nodes and links, give {_BOTH}.")
    verdicts = {row[:2]: (row[2], row[4]) for result in judged for row in result.rows()}
    for result in judged:
        _check_same_input(messages[0], result)

    def nodes() -> Iterator[Row]:
        for message in records(messages[0]):
            key = message["discussion"], message["id"]
            verdict = verdicts.pop(key, (None, None)) if judged else ()
            yield _node(*key), message["id"], *map(message.get, _MESSAGE), *verdict
        if verdicts:
            raise _other_input(judged[0], f"a message {min(verdicts)[1]!r}")

    def edges() -> Iterator[Row]:
        for message in records(messages[0]):
            for link in message["links"]:
                ends = (_node(message["discussion"], name) for name in (message["id"], link["to"]))
                yield *ends, link["intention"], link["source"], link["confidence"]

    return Network(_MESSAGE | (_VERDICT if judged else {}), nodes(), _LINK, edges())


def _node(discussion: str, name: str) -> str:
    """An id is unique only in its discussion."""
    return f"{quote(discussion, safe=':')}/{quote(name, safe=':/')}"


def _check_same_input(messages: Result, verdicts: Result) -> None:
    for key in ("nodes", "links", "attacks", "supports"):
        if verdicts.summary[key] != messages.summary[key]:
            raise _other_input(verdicts, f"{verdicts.summary[key]:,} {key}")


def _other_input(verdicts: Result, what: str) -> InputError:
    return InputError(
        f"{verdicts.folder} has {what}, unlike the result of `discussions`. Run `defeaters` on "
        "that result."
    )
