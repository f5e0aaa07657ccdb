"""What only the whole input can tell about how it was read. The loader gathers the figures."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from mr_jobs.engine.ids import id_order
from mr_jobs.engine.strings import Strings
from mr_jobs.engine.table import Array, Column
from mr_jobs.formats import InputError, Text
from mr_jobs.formats.graphs.dialect import Dialect
from mr_jobs.formats.graphs.read import EdgeBatch

_WHOLE_FLOAT = r"^(\d+\.0|\de\+\d\d)$"  # by pandas, and by R
_UNIX_SECONDS = np.array([3e8, 4.1e9])  # from 1979 to 2099
_UNIX_TIMES = np.outer([1, 1e3, 1e6, 1e9], _UNIX_SECONDS).ravel()  # down to nanoseconds
DESCRIBED_FILES = 20
_MOSTLY = 0.9  # logs have a few rows whose time is 0


@dataclass
class FileAccount:
    """What was read of one split, or of a whole file."""

    file: str
    split: int
    first_edge: list[str] = field(default_factory=list)
    edges: int = 0
    zero_weights: int = 0
    heaviest: float = 0
    times: int = 0  # weights that look like Unix times
    good_rows: int = 0
    bad_rows: int = 0
    format: str = ""
    needs_weights: bool = True
    declared: str = ""
    hinted: str = ""
    is_mixed: bool = False
    declared_rows: int | None = None
    possible_rows: int | None = None

    def count(self, batch: EdgeBatch) -> None:
        if len(batch.source) and not self.edges:
            self.first_edge = [str(batch.source[0]), str(batch.target[0])]
        self.edges, weight = self.edges + len(batch.source), batch.weight
        self.zero_weights += int(np.count_nonzero(weight == 0))
        self.heaviest = float(np.fmax.reduce(weight, initial=self.heaviest))
        large = weight[weight >= _UNIX_TIMES[0]]
        self.times += int(np.count_nonzero(np.searchsorted(_UNIX_TIMES, large, "right") % 2))

    def closed(self, text: Text, dialect: Dialect) -> dict[str, Any]:
        self.good_rows, self.bad_rows, self.format = text.good_rows, text.bad_rows, dialect.format
        self.declared, self.hinted = dialect.declared, dialect.hinted
        self.is_mixed = dialect.is_mixed
        self.declared_rows, self.possible_rows = dialect.declared_rows, dialect.possible_rows
        self.times *= dialect.may_be_times
        self.needs_weights = not dialect.tolerates_weights
        return vars(self)


def add_up_accounts(accounts: Iterable[dict[str, Any]], read: Mapping[str, Any]) -> dict[str, Any]:
    """The figures of all splits. *read* has the examples of bad rows."""
    files: dict[str, FileAccount] = {}
    for split in (FileAccount(**account) for account in sorted(accounts, key=itemgetter("split"))):
        if (whole := files.setdefault(split.file, split)) is not split:
            for name in ("edges", "zero_weights", "times", "good_rows", "bad_rows"):
                setattr(whole, name, getattr(whole, name) + getattr(split, name))
            whole.heaviest = max(whole.heaviest, split.heaviest)
    good, bad = (
        sum(getattr(file, name) for file in files.values()) for name in ("good_rows", "bad_rows")
    )
    if bad > good:
        raise InputError(
            f"{read['bad_examples'][0]}. That is one of {bad:,} bad rows among {good + bad:,}, too "
            "many to skip. Run without --skip-bad-rows to see the remedy."
        )
    for file in files.values():
        _check_counts(file)
    timed = [file for file in files.values() if file.times > _MOSTLY * file.edges]
    if used := [file.file for file in timed if file.needs_weights]:
        raise InputError(
            f"{used[0]}: what would be its weights look like Unix times. Run without weights, or "
            "name their column with --columns SOURCE,TARGET,WEIGHT, such as --columns 1,2,3."
        )
    said = {(file.declared, file.hinted): file.file for file in files.values() if file.edges}
    return {
        "rows": sum(file.edges for file in files.values()),
        "zero_weights": sum(file.zero_weights for file in files.values()),
        "heaviest": max((file.heaviest for file in files.values()), default=0),
        "mixed_files": sum(file.is_mixed for file in files.values()),
        "first_edges": [[file.file, file.first_edge] for file in files.values()][:DESCRIBED_FILES],
        "timed_files": len(timed),
        "directions": [[*direction, file] for direction, file in said.items()],
    }


def _check_counts(file: FileAccount) -> None:
    """A count in a file's first line exposes a truncated file, or an edge taken for a count."""
    rows = file.good_rows + file.bad_rows
    if file.possible_rows in (rows - 1, (rows - 1) / 2):
        raise InputError(
            f"{file.file}: its first row may be an edge, but it also counts the {rows - 1:,} rows "
            "below it. Choose a reading:\n  With --header (to skip it).\n  With --no-header."
        )
    # Some files list each edge both ways, and some of DIMACS's count it both ways.
    factors = (1, 2, 0.5) if file.format == "dimacs" else (1, 2)
    if file.declared_rows is None or any(
        file.good_rows <= factor * file.declared_rows <= rows for factor in factors
    ):
        return
    remedy = "correct that line"
    if file.format == "edges":
        remedy = "pass --header to skip that line, or --no-header to read it as an edge"
    raise InputError(
        f"{file.file}: the line above the edges announces {file.declared_rows:,} of them, but "
        f"{rows:,} follow. Copy the file again if it is cut short. Otherwise {remedy}."
    )


def spellings_of_numbers(ids: Column) -> dict[str, Any]:
    """Whether some of the ordered ids are integers, and one that is written as a float."""
    may_have = isinstance(ids, Strings) and ids.holds(b".+")
    floats = ids[Strings.of(ids).matches(_WHOLE_FLOAT)][:1].tolist() if may_have else []
    return {"has_integers": len(ids) > 0 and id_order(str(ids[0]))[0] == 0, "whole_floats": floats}


class Sides(NamedTuple):
    """How the ids of one range, or of all, divide into sources and targets."""

    ids: int
    sources: int
    targets: int
    both: int
    leading: int  # of the first ids in order, how many are both

    @classmethod
    def of(cls, is_source: Array, is_target: Array) -> "Sides":
        is_both = is_source & is_target
        leading = len(is_both) if is_both.all() else is_both.argmin()
        counts = (is_source.sum(), is_target.sum(), is_both.sum(), leading)
        return cls(len(is_both), *map(int, counts))

    @classmethod
    def joined(cls, ranges: Sequence[Sequence[int]]) -> "Sides":
        parts = [cls(*part) for part in ranges]
        last = next((n for n, part in enumerate(parts) if part.leading < part.ids), len(parts))
        leading = sum(part.leading for part in parts[: last + 1])
        return cls(*map(sum, zip(*parts, strict=True)))._replace(leading=leading)
