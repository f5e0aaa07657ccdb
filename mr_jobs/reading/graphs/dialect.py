"""What the user said about a graph file, and what was decided about it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from mr_jobs.errors import InputError
from mr_jobs.reading.delimiters import WHITESPACE

DELIMITER_NAMES = {"\t": "tab", ",": "comma", ";": "semicolon", "|": "pipe", WHITESPACE: "space"}
FORMATS = ("edges", "adjacency", "mtx", "yelp")
STORED_PREFIX = "socialmr-graph:"  # of each line that `load` writes


@dataclass(frozen=True)
class Hints:
    """The user's overrides. None leaves a question to detection."""

    format: str | None = None
    delimiter: str | None = None
    columns: list[str] | None = None
    header: bool | None = None
    encoding: str | None = None
    skip_lines: int = 0
    comments: bool | None = None
    weighted: bool = False  # weights are read and checked only where they are used
    probabilities: bool = False  # weights must not exceed 1

    @classmethod
    def of(
        cls, options: Mapping[str, Any], weighted: bool = False, probabilities: bool = False
    ) -> "Hints":
        delimiter, columns = options.get("delimiter"), options.get("columns")
        spelled = {name: sign for sign, name in DELIMITER_NAMES.items()} | {"\\t": "\t"}
        delimiter = spelled.get(delimiter or "", delimiter)
        if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
            raise InputError(
                "--delimiter must be one character, or tab, comma, semicolon or space."
            )
        if columns is not None and not 2 <= len(set(columns)) == len(columns) <= 3:
            raise InputError(
                "--columns takes two or three different columns: SOURCE,TARGET[,WEIGHT]."
            )
        return cls(
            delimiter=delimiter,
            columns=columns and list(columns),
            skip_lines=options.get("skip_lines") or 0,
            weighted=weighted,
            probabilities=probabilities,
            **{name: options.get(name) for name in ("format", "header", "encoding", "comments")},
        )


@dataclass
class Dialect:
    """How to read one file. It travels to tasks as JSON."""

    format: str = "edges"  # one of FORMATS, or json, or vertices
    encoding: str = "utf-8"
    delimiter: str = WHITESPACE
    skip_lines: int = 0  # comments, titles and the header, at the start of the file
    heading_bytes: int = 0  # at most; the first split must hold those lines
    header: list[str] = field(default_factory=list)
    comments: bool | None = None  # None refuses a comment that may be a row
    splittable: bool = False

    # Positions in a row, or keys in a JSON object.
    source: Any = 0
    target: Any = 1
    weight: Any = None
    direction: int | None = None  # Gephi's Type column

    min_fields: int = 2
    max_fields: int = 2
    decimal_comma: bool = False
    probabilities: bool = False
    tolerates_weights: bool = False  # an unusable one is NaN, and no bad row
    attributes: bool = False  # NetworkX's {...} after the two ids
    refuse_commas: bool = False  # none in the sample, so one in a target means a list of friends
    joined_friends: bool = False  # adjacency as `id<TAB>a,b,c`
    separator: str = ","  # between those friends
    colon_after_node: bool = False  # adjacency as `id: a b c`
    escaped: bool = False  # one of our own results
    by_line: bool = True  # for JSON

    undirected: bool = False  # says the file
    declared_rows: int | None = None
    numbered_nodes: int = 0  # Matrix Market's nodes are 1 to this, with edges or without

    def described(self) -> dict[str, Any]:
        """The decisions, for a summary."""
        facts: dict[str, Any] = {"format": self.format, "encoding": self.encoding}
        if self.format in ("json", "yelp"):
            return facts
        facts["delimiter"] = DELIMITER_NAMES.get(self.delimiter, self.delimiter)
        facts["header"] = bool(self.header)
        facts["skipped_lines"] = self.skip_lines
        if self.format == "edges":
            used = [n for n in (self.source, self.target, self.weight) if n is not None]
            named = len(self.header) > max(used)
            facts["columns"] = [self.header[n] if named else n + 1 for n in used]
        return facts
