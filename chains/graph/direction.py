"""Whether a graph is read as directed: by a flag, a declaration or a hint, in that order."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from mr_jobs.errors import InputError
from mr_jobs.formats.graphs.dialect import DIRECTED, UNDIRECTED

FEW_EDGES = 20  # too few to expect a pair both ways


class Follows(Enum):
    """What makes an analysis follow the edges' direction. Each includes those above it."""

    FLAG = auto()
    DECLARATION = auto()
    EVIDENCE = auto()  # a hint, or a pair that is listed both ways
    OR_ASKS = auto()  # and without any, it stops
    UNASKED = auto()  # it needs none


class Statement(NamedTuple):
    """What a file says: DIRECTED, UNDIRECTED or nothing."""

    declared: str
    hinted: str
    file: str


def settled_direction(
    flag: bool | None, follows: Follows, statements: Sequence[Statement]
) -> bool | None:
    """Whether edges are directed, or None if only they themselves can show it.

    A hint speaks for files that say nothing too, as the first part of a split file does.
    """
    if flag is not None or follows is Follows.FLAG:
        return bool(flag)
    if follows is Follows.DECLARATION:
        said = {each.declared or UNDIRECTED: each.file for each in statements}
    elif any(each.declared for each in statements):
        said = {each.declared or each.hinted or DIRECTED: each.file for each in statements}
    else:
        said = {each.hinted: each.file for each in statements if each.hinted}
    if len(said) > 1:
        told, other = (
            (DIRECTED, UNDIRECTED) if follows is Follows.DECLARATION else (UNDIRECTED, DIRECTED)
        )
        raise InputError(
            f"{said[told]} says that it is {told}, but {said[other]} does not. "
            "Pass --directed or --undirected."
        )
    return DIRECTED in said if said else None


def unknown_direction(name: str) -> InputError:
    return InputError(
        f"{name} does not say whether its edges have a direction, and lists no pair both ways. "
        "The answer depends on it:\n"
        "  With --undirected a row joins two nodes both ways, as a friendship does.\n"
        "  With --directed it leads from the first to the second, as following or citing does."
    )
