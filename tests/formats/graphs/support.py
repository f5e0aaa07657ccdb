"""Reading a graph through the public commands, and following what a refusal offers."""

import ast
import csv
import re

import pytest

import chains
from tests.support import by_id

_READING = re.compile(
    r"^  With (--.*?)(?: \(.*\))?(?: the first edge is (.*?)…? → (.*?)…?)?\.$", re.M
)


def saved(folder, content, name="graph"):
    if callable(content):
        content(folder / name)
    else:
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


def read(inputs, **options):
    """The nodes, and the edges as ordered pairs. An undirected edge is there both ways."""
    lists = by_id(chains.neighbors(inputs, runner="inline", **{"directed": True} | options))
    return set(lists), {(a, b) for a, friends in lists.items() for b in next(csv.reader([friends]))}


def arcs(spelled):
    return {tuple(pair.split(">")) for pair in spelled.split()}


def both_ways(pairs):
    return {arc for a, b in pairs for arc in ((a, b), (b, a))}


def refusal(inputs, analysis=chains.degree, **options):
    with pytest.raises(chains.InputError) as refused:
        analysis(inputs, runner="inline", **options)
    return str(refused.value)


def as_options(flags):
    options = {}
    for name, value in re.findall(r"--([a-z-]+)(?: ([^-\s]\S*))?", flags):
        convert = {"columns": lambda v: v.split(","), "skip-lines": int, "min-weight": float}
        key = name.removeprefix("no-").replace("-", "_")
        options[key] = convert.get(name, str)(value) if value else not name.startswith("no-")
    return options


def offered(message):
    """The flags of each reading that a message shows, and its first edge if it has one."""
    return {
        flags: (ast.literal_eval(source), ast.literal_eval(target)) if source else None
        for flags, source, target in _READING.findall(message)
    }
