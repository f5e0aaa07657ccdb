"""The `export` command."""

import os
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal

from chains.commands import Flag, InputError, Path, Unpack, command, with_notes
from chains.commands.inputs import listed
from chains.commands.options import Vertices
from chains.engine.output.new_file import new_file
from chains.engine.output.origin import files_in, notes_on_predictions, paths_in
from chains.engine.output.result import Result
from chains.graph.name_table import NameTable
from chains.graph.names import NamedResult
from chains.results.endings import ENDINGS, format_by_ending
from chains.results.exporting.cassandra import Cassandra
from chains.results.exporting.consumer import consume
from chains.results.exporting.discussion import JudgedMessages, discussion_network
from chains.results.exporting.files import WRITERS
from chains.results.exporting.gephi import NETWORK_FORMATS, write_network
from chains.results.exporting.graph import graph_network
from chains.results.exporting.kafka import Kafka
from chains.results.exporting.server import ServerOptions
from chains.results.joining import join_nodes, tables_behind
from chains.results.table import ShownNames, check_has_rows, inputs_of, open_all
from mr_jobs.storage import scheme_of

_SERVERS: dict[str, type[Kafka | Cassandra]] = {"kafka": Kafka, "cassandra": Cassandra}


class ExportOptions(ShownNames, ServerOptions, total=False):
    vertices: Vertices


@command(
    "socialmr export results/ranks --to results/ranks.csv",
    "socialmr export results/ranks results/degree --vertices data/people.csv --to results/all.csv",
    "socialmr export results/ranks results/degree --names data/people.csv --to results/all.gexf",
    "socialmr export results/ranks --to kafka://localhost:9092/ranks",
    "socialmr export kafka://localhost:9092/ranks --to cassandra://localhost/social/ranks",
)
def export(
    folder: Annotated[
        Path | Sequence[Path],
        Flag("results (local, hdfs:// or s3://), or a kafka:// topic", "DIR", is_repeated=True),
    ],
    *,
    to: Annotated[Path, Flag("a file, or a kafka:// or cassandra:// address", "TARGET")],
    format: Annotated[
        Literal["csv", "tsv", "jsonl", "parquet", "xlsx", "gephi", "gexf", "graphml"] | None,
        Flag("the file's format (default: by its ending)"),
    ] = None,
    overwrite: Annotated[bool, Flag("replace the file if it exists")] = False,
    edges: Annotated[
        Path | None, Flag("gexf, graphml: the graph (default: the results' input)", "INPUT")
    ] = None,
    follow: Annotated[bool, Flag("from a topic: wait for more rows, until Ctrl-C")] = False,
    group: Annotated[
        str | None, Flag("from a topic: the consumer group (default: one for the table)", "NAME")
    ] = None,
    mrjob_options: Sequence[str] = (),
    **options: Unpack[ExportOptions],
) -> dict[str, Any]:
    """Copy rows to a file, Gephi, a Kafka topic or a Cassandra table.

    Files end in .csv, .tsv, .jsonl, .parquet, .xlsx or .gephi.csv (a node table for Gephi).
    Several results, or one with --vertices, are joined into a row for each node.
    A .gexf or .graphml file holds a graph's edges with any number of its results. The results
    of `discussions` and `defeaters` are joined into a row, or a node, for each message.

    From a kafka:// topic, the rows that were published there go to a cassandra:// table.
    Passwords are read from SOCIALMR_KAFKA_PASSWORD and SOCIALMR_CASSANDRA_PASSWORD.
    """
    target = os.fspath(to)
    sources = [os.fspath(each) for each in listed(folder)]
    schemes = {_scheme(name) for name in (*sources, target)}
    chosen = _scheme(target) if _scheme(target) in _SERVERS else format or _format_of(target)
    has_topic = any(_scheme(source) in _SERVERS for source in sources)
    _only_for("files", chosen not in _SERVERS, {"format": format, "overwrite": overwrite})
    _only_for(".gexf and .graphml files", chosen in NETWORK_FORMATS, {"edges": edges})
    _only_for("reading a kafka:// topic", has_topic, {"follow": follow, "group": group})
    _only_for("result folders", not has_topic, files_in(options))
    for kind in _SERVERS:
        own = {name: value for name, value in options.items() if name.startswith(kind)}
        _only_for(f"{kind}:// addresses", kind in schemes, own)
    summary: dict[str, Any] = {"target": target, "format": chosen}
    if has_topic:
        if [*map(_scheme, sources), chosen] != ["kafka", "cassandra"]:
            raise InputError("Of servers, only one kafka:// topic can be read, to cassandra://.")
        ends = Kafka(sources[0], options), Cassandra(target, options)
        return summary | consume(*ends, group, follow, options.get("skip_bad_rows", False))
    results = open_all(sources, mrjob_options)
    notes = notes_on_predictions(result.summary for result in results)
    reading = {**options, "mrjob_options": mrjob_options}
    if chosen in _SERVERS:
        server = _SERVERS[chosen](target, options)
        summary["rows"] = server.send(_one_table(results, reading, notes))
        return with_notes(summary, notes)
    inputs, of_tables = [*paths_in(options), edges, *inputs_of(results)], list[str]()
    with new_file(target, overwrite, mrjob_options, inputs) as draft:
        if chosen not in NETWORK_FORMATS:
            summary |= WRITERS[chosen](_one_table(results, reading, of_tables), draft)
        elif any("discussion" in each.columns or dict in each.types for each in results):
            _only_for("graphs", False, {"edges": edges, **files_in(options)})
            summary |= write_network(discussion_network(results), chosen, draft, notes)
        else:
            network = graph_network(results, edges, reading, of_tables)
            summary |= write_network(network, chosen, draft, notes)
    return with_notes(summary, [*notes, *of_tables])


def _format_of(target: str) -> str:
    if chosen := format_by_ending(target):
        return chosen
    raise InputError(
        f"Cannot tell a format from {target!r}. Give a file that ends in {', '.join(ENDINGS)}, "
        "pass --format, or give a kafka:// or cassandra:// address."
    )


def _scheme(name: str) -> str:
    """An unknown address is not repeated: it may hold a password."""
    scheme = scheme_of(name)
    if "://" in name and scheme not in (*_SERVERS, "hdfs", "s3", "file"):
        raise InputError(
            "An address must start with hdfs://, s3://, kafka:// or cassandra://. For TLS, pass "
            "--kafka-tls or --cassandra-tls."
        )
    return scheme


def _only_for(what: str, applies: bool, options: Mapping[str, Any]) -> None:
    for name, value in options.items():
        if value and not applies:
            raise InputError(f"--{name.replace('_', '-')} is for {what}. Drop it.")


def _one_table(results: Sequence[Result], options: dict[str, Any], notes: list[str]) -> Result:
    """Joined if need be, and with names. Adds to the *notes*."""
    table, *_ = every = [each for result in results for each in result.inner() or [result]]
    for each in every:
        check_has_rows(each)
    if every[1:] and any(dict in each.types for each in every):
        _only_for("graphs", False, files_in(options))
        return JudgedMessages(every)
    has_attributes = any(each.summary["command"] == "attributes" for each in every)
    if every[1:] and not has_attributes and "vertices" not in files_in(options):
        options["vertices"], changed = tables_behind([r for r in results if not r.inner()])
        notes += changed
    if every[1:] or "vertices" in files_in(options):
        table = join_nodes(every, options)
        notes += [note for note in table.summary.get("notes", ()) if note not in notes]
    if names := NameTable.of(options):
        names.check_fit([table])
        notes += names.notes
    return NamedResult(table, names.look_up) if names else table
