"""Makes a single-pass analysis a plain mrjob script too: `python -m mr_jobs.network.… FILE`.

The loader's steps, the analysis's steps and a step that prints make one job for mrjob's own
runners. Detection, loading and every step are those of the chains. With no driver to hand the
graph to each step, the steps carry it on.
"""

import itertools
import os
import zlib
from argparse import BooleanOptionalAction
from collections.abc import Iterable, Iterator
from dataclasses import asdict, replace
from typing import Any, ClassVar

import ujson
from mrjob.util import to_lines

import mr_jobs
from mr_jobs.engine import Aggregates, Outgoing, Partition, Step
from mr_jobs.engine.inbox import KEPT, ROWS, Inbox
from mr_jobs.engine.protocol import to_blocks, to_tables
from mr_jobs.engine.rows import unescape
from mr_jobs.engine.table import Table, Texts, texts
from mr_jobs.formats import InputError, Source, Split, unpack
from mr_jobs.formats.graphs.detect import detect_all
from mr_jobs.formats.graphs.dialect import FORMATS, Dialect, Hints
from mr_jobs.graph.assembly import AssembleGraph
from mr_jobs.graph.partition import GraphJob
from mr_jobs.graph.rank_ids import RankIds
from mr_jobs.storage import Storage, scheme_of


class Reports(Table):
    report: Texts


class SinglePass(GraphJob):
    """Made from arguments, as in `Degree(["edges.tsv"])`, it is the whole script."""

    is_script = True
    lists_friends: ClassVar[bool] = False  # so it prints rows, and takes --chunk-size

    def __new__(cls, args: list[str] | None = None) -> Any:
        if issubclass(cls, _Script):
            return super().__new__(cls)
        return super().__new__(type(cls.__name__, (_Script, cls), {"__module__": cls.__module__}))


class _Script(SinglePass):
    is_script = True

    def configure_args(self) -> None:
        super().configure_args()
        add = self.add_passthru_arg
        add("--partitions", type=positive, default=2, help="parts to cut the graph into")
        add("--format", choices=FORMATS, help="override the detected format")
        add("--delimiter", help="a character, or tab, comma, semicolon, space")
        add("--columns", type=lambda word: word.split(","), help="SOURCE,TARGET by name or from 1")
        add("--encoding", help="override the detected encoding")
        add("--skip-lines", type=positive, help="ignore this many lines of each file")
        add("--header", action=BooleanOptionalAction, help="whether the first row is a header")
        add("--comments", action=BooleanOptionalAction, help="whether # and %% start comments")
        add("--skip-bad-rows", action="store_true", help="count rows that cannot be read")
        add("--all-friends", action="store_true", help="Yelp: keep friends who are not users")
        add("--bipartite", action="store_true", help="the two ends are different things")
        add("--min-weight", type=float, help="drop lighter edges, and keep their nodes")
        add("--directed", action="store_true", help="edges have a direction")
        add("--per-node", action="store_true", help="print a row for each node")
        if self.lists_friends:
            add("--chunk-size", type=positive, help="most friends in a row")

    def load_args(self, args: list[str]) -> None:
        super().load_args(args)
        self._args, given = args, vars(self.options)
        self._shows_rows = self.lists_friends or given["per_node"]
        self._hints = Hints.of(given)
        for name in filter(given.get, ("partitions", "directed", "chunk_size")):
            setattr(self, name, given[name])
        both = {"partitions": self.partitions}
        listed_only = given["format"] == "yelp" and not given["all_friends"]
        ranking = {"skip_bad_rows": given["skip_bad_rows"], "listed_only": listed_only}
        self._loader = RankIds.configured(both | ranking | {"rankers": self.partitions})
        self._assembler = AssembleGraph.configured(
            both | {"directed": self.directed, "min_weight": given["min_weight"]}
        )

    def make_runner(self) -> Any:
        """Local input is looked at first, as a chain would."""
        output = self.options.output_dir
        if output and not scheme_of(output) and os.path.isdir(output) and os.listdir(output):
            raise InputError(f"{output} is not empty, and old parts would mix in. Name a new one.")
        paths = [file for path in self.options.args for file in _local_files(path)]
        local = [path for path in paths if os.path.isfile(path)]
        formats = {dialect.format for path in local for _, dialect in self._detect(path, path)}
        if local and local == paths and not formats:
            raise InputError(f"{local[0]} is empty: it holds no edges. Check the file.")
        if "yelp" in formats and not (self.options.format or self.options.all_friends):
            told = "--all-friends" if len(formats) > 1 else "--format=yelp"  # reducers must know
            return type(self)([told, *self._args]).sandbox(self.stdin).make_runner()
        self.options.args = paths
        return super().make_runner()

    def dirs(self) -> list[str]:
        is_inline = self.options.runner in (None, "inline")  # which would unpack it for each step
        return [] if is_inline else [f"{mr_jobs.__path__[0]}#mr_jobs"]

    def jobconf(self) -> dict[str, Any]:
        return {"mapreduce.job.reduces": self.partitions}

    def steps(self) -> list[Step]:
        loading, analysis = self._loader.steps() + self._assembler.steps(), super().steps()
        loading[0].after_mapper(mapper_raw=self.read_file)
        for number, step in enumerate(analysis, 1):
            step.carries |= loading[-1].sends & {k for s in analysis[number:] for k in s.reads}
        if self._shows_rows:
            return [*loading, *analysis]

        def report(here: Partition) -> Outgoing:
            for records in analysis[-1]["reducer"](here):
                yield (record for record in records if record[0] != ROWS)
            yield here.post(Reports(texts([here.aggregates])), 0)

        reporting = Step(report, analysis[-1].reads, sends=[Reports])
        return [*loading, *analysis[:-1], reporting, Step(self.print_summary, reads=[Reports])]

    def read_file(self, path: str, uri: str) -> Iterator[Any]:
        for source, dialect in self._detect(path, uri):
            if dialect.format == "yelp" and not (self.options.format or self.options.all_friends):
                raise InputError(f"{uri} holds Yelp users. Pass --format yelp, or --all-friends.")
            name = source.name.encode()  # mappers here have no numbers to tell them apart
            split = Split(source, number=zlib.crc32(name) << 32 | zlib.adler32(name))
            yield from to_blocks(self._loader.read_splits(None, [(asdict(split), asdict(dialect))]))

    def reduce_pairs(self, pairs: Iterable[Any], step_num: int = 0) -> Iterator[Any]:
        """mrjob's runners have only the shuffle, so what is kept goes through it too."""
        self.stage_tag, step = step_num, self.steps()[step_num]
        for number, records in itertools.groupby(pairs, key=lambda pair: pair[0]):
            here = Partition(number, self, step, [Inbox(to_tables(block for _, block in records))])
            yield from to_blocks((number if key == KEPT else key, sent) for key, sent in here.run())
            if skipped := here.aggregates.get("bad_rows"):
                self.increment_counter("socialmr", "bad_rows", skipped)

    def print_summary(self, here: Partition) -> Outgoing:
        summary = self.summarize(Aggregates(here.read(Reports).report))
        yield here.write_lines(f"{key}\t{ujson.dumps(value)}" for key, value in summary.items())

    def parse_output(self, chunks: Iterable[bytes]) -> Iterator[tuple[str, Any]]:
        """Each summary key with its value, or each id with its cell or cells."""
        kinds = self.result_schema().columns.values() if self._shows_rows else [str, ujson.loads]
        parsers: list[Any] = [unescape if kind is str else kind for kind in kinds]
        for line in to_lines(chunks):
            cells = line.decode().removesuffix("\n").split("\t")
            key, *values = (parse(cell) for parse, cell in zip(parsers, cells, strict=True))
            yield key, values[0] if len(values) == 1 else values

    def _detect(self, path: str, uri: str) -> Iterator[tuple[Source, Dialect]]:
        sources = unpack(Source(path, uri, os.path.getsize(path)), storage := Storage())
        for source, dialect in detect_all(sources, self._hints, storage):
            yield source, replace(dialect, directed=self.directed)


def positive(word: str) -> int:
    if int(word) < 1:
        raise ValueError(word)
    return int(word)


def _local_files(path: str) -> list[str]:
    """mrjob does not open local folders for a mapper that takes whole files."""
    if path == "-" or scheme_of(path):
        return [path]
    if not os.path.exists(path):
        raise InputError(f"{path} does not exist. Check the path.")
    store = Storage().store(path)
    return [entry.uri for entry in store.files(path)] if os.path.isdir(path) else [path]
