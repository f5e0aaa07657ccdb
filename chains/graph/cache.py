"""What a `Graph` keeps in memory, so that its input is read once for any number of analyses."""

from typing import Any

from chains.commands import InputError
from chains.engine import Chain, JobOutput
from chains.graph.direction import Follows
from chains.graph.files import GraphFiles, detect_files
from chains.graph.stored import StoredGraph
from mr_jobs.formats import Source
from mr_jobs.formats.graphs.dialect import Dialect


class GraphCache:
    """The ranked edges, and the partitions of each reading of them that was asked for: directed
    or not, with or without weights, and for light work or heavy."""

    def __init__(self, chain: Chain) -> None:
        self.chain, self._branches = chain, list[Chain]()
        self._assemblies: dict[str, JobOutput] = {}
        self._weighted: GraphFiles | str = ""  # or why the weights cannot be used
        chain.is_light = True
        if stored := StoredGraph.among_inputs(chain):
            self.is_yelp = stored.is_yelp
            return
        files = detect_files(chain)
        try:
            for source, dialect in files.items():
                if not dialect.is_document and "weight" not in dialect.parts:
                    raise dialect.no_weights(source.name)
            self._weighted = self._read(detect_files(chain, weighted=True))
        except InputError as error:
            self._weighted = str(error)
        # A row that was skipped for its weight is an edge all the same where weights are not used.
        if isinstance(self._weighted, str) or self._weighted.facts["bad_rows"]:
            self._plain = self._read(files)
        else:
            self._plain = self._weighted.without_weights()
        self.is_yelp = self._plain.is_yelp

    @property
    def has_weights(self) -> bool:
        return not isinstance(self._weighted, str)

    def files(self, weighted: bool) -> GraphFiles:
        if not weighted:
            return self._plain
        if isinstance(self._weighted, str):
            raise InputError(self._weighted)
        return self._weighted

    def assembled(
        self, given: GraphFiles | StoredGraph, chain: Chain, **settings: Any
    ) -> JobOutput:
        if (key := repr((chain.partitions, settings))) not in self._assemblies:
            (assembly := given.assemble(self._branch_of(chain), **settings)).wait()
            self._assemblies[key] = assembly
        return self._assemblies[key]

    def release(self) -> None:
        for branch in self._branches:
            branch.release_tables()

    def _read(self, files: dict[Source, Dialect]) -> GraphFiles:
        branch = self._branch_of(self.chain)
        given = GraphFiles(branch, files, Follows.UNASKED)
        self.chain.partitions = branch.partitions
        return given

    def _branch_of(self, chain: Chain) -> Chain:
        self._branches.append(chain.branch())
        return self._branches[-1]
