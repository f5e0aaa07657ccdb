"""The `show` command."""

from collections.abc import Sequence
from typing import Annotated, Any

from chains.commands import Flag, Unpack, command
from chains.engine.output.result import Result, open_result
from chains.results.names import NameOptions, Names
from chains.results.ranking import holds_messages, top_rows
from chains.results.table import Folder, check_has_rows, inner_results

_SHOWN_OF_A_MESSAGE = ("discussion", "id", "parent", "author", "text")


@command(
    "socialmr show results/ranks --top 20",
    "socialmr show results/ranks --names data/people.csv",
)
def show(
    folder: Folder,
    *,
    top: Annotated[int | None, Flag("show this many rows (default: 10)", "N", low=0)] = None,
    mrjob_options: Sequence[str] = (),
    **options: Unpack[NameOptions],
) -> dict[str, Any]:
    """Print the summary and the top rows of a result.

    With --top, every row is read, as a stream.
    """
    result = open_result(folder, mrjob_options=tuple(mrjob_options))
    names = Names.read(options, mrjob_options)
    if names.file:
        names.check_fit(inner_results(result) or [result])
    summary = result.summary if top is None else _with_top_rows(result, top)
    return names.noted_in(names.added_to_summary(summary))


def _with_top_rows(result: Result, count: int) -> dict[str, Any]:
    check_has_rows(result)
    rows = top_rows(result, count)
    if not holds_messages(result):
        return result.summary | {"top": rows}
    cells = [[message[name] or "" for name in _SHOWN_OF_A_MESSAGE] for (message,) in rows]
    types = ["text"] * len(_SHOWN_OF_A_MESSAGE)
    return result.summary | {"columns": list(_SHOWN_OF_A_MESSAGE), "types": types, "top": cells}
