"""A graph file's comments and numbers. Detection and reading both judge them here."""

import math
import re
from collections.abc import Callable

from mr_jobs.reading import BadRow
from mr_jobs.reading.delimiters import PADDING, WHITESPACE, split_fields, without_empty_end
from mr_jobs.reading.graphs.dialect import Dialect

MAY_BE_ROW = "this may be a comment or a row", "Pass --comments or --no-comments"

_COMMENT = re.compile(r"#|%(?![0-9A-F]{2})")  # %C3%89 is a URL-encoded name
_TAG = re.compile(r"[#%]\w")
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line.lstrip(PADDING)))


def may_be_row(comment: str, dialect: Dialect) -> bool:
    """Whether a comment reads as well as a row whose first id is a hashtag.

    >>> may_be_row("#ai #ml", Dialect()), may_be_row("# more", Dialect())
    (True, False)
    """
    if not _TAG.match(comment.lstrip(PADDING)):
        return False
    try:
        count = len(without_empty_end(split_fields(comment, dialect.delimiter)))
    except BadRow:
        return False
    if dialect.format == "adjacency":
        return count > 1 and dialect.delimiter != WHITESPACE
    return dialect.format == "edges" and dialect.min_fields <= count <= dialect.max_fields


def is_number(field: str) -> bool:
    return bool(_NUMBER.fullmatch(field))


def read_weight(find: Callable[[], object], dialect: Dialect) -> float:
    try:
        return parse_weight(find(), dialect.decimal_comma, dialect.probabilities)
    except BadRow:
        if dialect.tolerates_weights:
            return math.nan
        raise


def parse_weight(value: object, decimal_comma: bool = False, probability: bool = False) -> float:
    if value is None or value == "":
        raise BadRow("the weight is missing")
    spelled = str(value)
    if decimal_comma:
        if "." in spelled:
            raise BadRow("the weight has a point where others have a decimal comma")
        spelled = spelled.replace(",", ".")
    weight = float(spelled) if is_number(spelled) and "," not in spelled else math.nan
    if probability and not 0 <= weight <= 1:
        raise BadRow("a probability must be a number from 0 to 1")
    if not 0 <= weight < math.inf:
        raise BadRow("a weight must be a finite number, 0 or more")
    return weight
