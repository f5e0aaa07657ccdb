"""The `report` command."""

import json
import os
import pathlib
from collections.abc import Sequence
from typing import Annotated, Any

from chains.commands import Flag, InputError, Path, Unpack, command
from chains.engine.output.new_file import new_file
from chains.engine.output.result import Result
from chains.results.names import NameOptions, Names
from chains.results.table import Folders, inner_results, inputs_of, open_all


@command("socialmr report results/degree results/ranks -o results/report.html")
def report(
    folders: Folders,
    *,
    output: Annotated[Path, Flag("the page to write", "FILE.html", names=("-o", "--output"))],
    title: Annotated[str | None, Flag("the heading (default: the input's name)", "TEXT")] = None,
    overwrite: Annotated[bool, Flag("replace the page if it exists")] = False,
    mrjob_options: Sequence[str] = (),
    **options: Unpack[NameOptions],
) -> dict[str, Any]:
    """Draw results on one HTML page that works offline.

    The network itself is drawn from a `profile`.
    To draw a discussion, give both its `defeaters` and its `discussions` result.
    """
    from chains.results.reporting.page import render_page  # Matplotlib is slow to import

    if not os.fspath(output).lower().endswith((".html", ".htm")):
        raise InputError(
            f"A report is a web page. Give -o a name that ends in .html, not {output}."
        )
    given = open_all(folders, mrjob_options)
    results = [each for result in given for each in inner_results(result) or [result]]
    sketches = [(each.summary, _sketch_of(each)) for each in given if "sketch" in each.summary]
    with new_file(
        output, overwrite, mrjob_options, [options.get("names"), *inputs_of(given)]
    ) as draft:
        names = Names.read(options, mrjob_options)
        names.check_fit(results)
        size = pathlib.Path(draft).write_bytes(render_page(results, sketches, names, title))
    commands = [result.summary["command"] for result in results]
    return names.noted_in({"report": os.fspath(output), "results": commands, "bytes": size})


def _sketch_of(profile: Result) -> Any:
    uri = f"{profile.folder}/{profile.summary['sketch']}"
    try:
        return json.loads(profile.storage.store(uri).read_bytes(uri))
    except (FileNotFoundError, ValueError):
        raise InputError(f"{uri} is missing or changed. Copy the folder or run again.") from None
