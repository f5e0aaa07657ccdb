"""The `show` command."""

from collections.abc import Sequence
from typing import Annotated, Any

from chains.commands import Flag, Unpack, command, with_notes
from chains.engine.output.result import Result, open_result
from chains.graph.name_table import NameTable
from chains.graph.names import ids_in, with_names
from chains.results.ranking import holds_messages, top_rows
from chains.results.table import Folder, ShownNames, check_has_rows, with_chances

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
    **options: Unpack[ShownNames],
) -> dict[str, Any]:
    """Print the summary and the top rows of a result.

    With --top, every row is read, as a stream.
    """
    result = open_result(folder, mrjob_options=tuple(mrjob_options))
    if table := NameTable.of({**options, "mrjob_options": mrjob_options}):
        table.check_fit(result.inner() or [result])
    summary = result.summary if top is None else _with_top_rows(result, top)
    if table:
        return with_notes(with_names(summary, table.look_up(ids_in(summary))), table.notes)
    is_named = ids_in(summary) <= ids_in(result.summary)  # it has the names of its own top rows
    return {key: value for key, value in summary.items() if key != "names" or is_named}


def _with_top_rows(result: Result, count: int) -> dict[str, Any]:
    check_has_rows(result)
    rows = top_rows(with_chances(result), count)
    if "top_probabilities" in result.summary:
        return result.summary | {"top_probabilities": [row.pop() for row in rows], "top": rows}
    if not holds_messages(result):
        return result.summary | {"top": rows}
    cells = [[message[name] or "" for name in _SHOWN_OF_A_MESSAGE] for (message,) in rows]
    types = ["text"] * len(_SHOWN_OF_A_MESSAGE)
    return result.summary | {"columns": list(_SHOWN_OF_A_MESSAGE), "types": types, "top": cells}
