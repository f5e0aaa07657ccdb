"""A block of the project's own lines, read by Arrow.

It takes what `discussions` writes of a thread, with any field left out. Whatever `read_own` would
have to mend, interpret or refuse is left to that.
"""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import json

from mr_jobs.engine.strings import Array, Strings, to_numpy
from mr_jobs.formats import limits
from mr_jobs.formats.discussions import message
from mr_jobs.formats.discussions.batch import MessageBatch
from mr_jobs.formats.discussions.own import FIELDS


def read_block(block: bytes) -> MessageBatch | None:
    """Without properties."""
    try:
        _require(_most_brackets(block) < limits.MAX_JSON_DEPTH // 4)  # Arrow recurses into them
        json_options = json.ReadOptions(use_threads=False, block_size=len(block))
        lines = json.read_json(pa.BufferReader(block), json_options).to_struct_array().chunk(0)
        lines.validate(full=True)
        _require(len(lines) == block.count(b"\n") and {f.name for f in lines.type} <= FIELDS)
        return _messages(lines, is_stored=b'"format_version"' in block)
    except (ValueError, IndexError, pa.ArrowException):
        return None


def _most_brackets(block: bytes) -> int:
    """
    >>> _most_brackets(b'{"a": [1]}\\n{}\\n')
    2
    """
    content = np.frombuffer(block, np.uint8)
    openers, ends = np.flatnonzero(content | 32 == ord("{")), np.flatnonzero(content == ord("\n"))
    return int(np.diff(np.searchsorted(openers, ends), prepend=0).max())


def _messages(lines: pa.StructArray, is_stored: bool) -> MessageBatch:
    discussion, id, parent, author = (
        _ids(lines, n) for n in ("discussion", "id", "parent", "author")
    )
    version = _text(_field(lines, "format_version", pa.types.is_int64))
    properties, blank = _field(lines, "properties", pa.types.is_struct), Strings.blank(len(lines))
    _require(version.equals("1").all() if is_stored else properties.null_count == len(lines))

    _require(id.sizes.all() and discussion.sizes.all() and not id.equals(parent).any())
    partial = _field(properties, "partial", pa.types.is_boolean).cast(pa.bool_())
    return MessageBatch(
        *(discussion, id, parent, author.only(~author.equals("[deleted]"))),
        np.asarray(_text(_field(lines, "text", pa.types.is_string))),
        _numbers(lines, "weight", 0),
        *(blank, blank, blank, blank),
        to_numpy(pc.and_kleene(partial, partial.is_valid()), bool),
        (author.sizes > 0) & (not is_stored),
        *_labels(_field(lines, "links", pa.types.is_list), parent),
    )


def _labels(lists: pa.Array, parent: Strings) -> list[Array]:
    """Of the link to each parent, which must be its message's only one."""
    labels = [np.full(len(parent), cell) for cell in message.LinkRow("")[1:]]
    if lists.null_count == len(lists) or not len(links := lists.flatten()):
        return labels
    rows, to = to_numpy(pc.list_parent_indices(lists), np.int64), _ids(links, "to")
    _require(np.diff(rows).all() and to.sizes.all() and to.equals(parent[rows]).all())
    intention = _codes(links, "intention", message.INTENTIONS, -1)
    source = _codes(links, "source", message.SOURCES, message.INPUT)
    confidence = _numbers(links, "confidence", source < message.BUILT_IN, 0, 1)
    chance = _numbers(links, "attack_probability", message.UNSTATED, 0, 1)
    is_labelled = (source != message.UNLABELLED) & (intention >= 0)
    _require((is_labelled | ((intention <= message.NONE) & (chance < 0))).all())
    for column, given in zip(labels, (intention, source, confidence, chance), strict=True):
        column[rows[is_labelled]] = given[is_labelled]
    return labels


def _field(objects: pa.Array, name: str, *types: Any) -> pa.Array:
    has_it = pa.types.is_struct(objects.type) and objects.type.get_field_index(name) >= 0
    cells = pc.struct_field(objects, name) if has_it else pa.nulls(len(objects))
    _require(any(is_type(cells.type) for is_type in (*types, pa.types.is_null)))
    return cells


def _text(cells: pa.Array) -> Strings:
    return Strings(pc.coalesce(Strings(cells).arrow, Strings.blank(len(cells)).arrow))


def _ids(objects: pa.Array, name: str) -> Strings:
    ids = _text(_field(objects, name, pa.types.is_string, pa.types.is_int64))
    _require(ids.sizes.max() <= limits.MAX_ID_LENGTH and not ids.holds(b"\0"))
    return ids


def _numbers(
    objects: pa.Array, name: str, default: Any, low: float = -1e15, high: float = 1e15
) -> Array:
    cells = _field(objects, name, pa.types.is_int64, pa.types.is_float64)
    is_given, numbers = to_numpy(cells.is_valid(), bool), to_numpy(cells, float)
    _require(((low <= numbers) & (numbers <= high))[is_given].all())
    return np.where(is_given, numbers, default)


def _codes(links: pa.Array, name: str, names: tuple[str, ...], default: int) -> Array:
    cells = _field(links, name, pa.types.is_string)
    codes = pc.index_in(Strings(cells).arrow, Strings.of(names).arrow)
    _require(codes.null_count == cells.null_count)
    return np.where(to_numpy(codes.is_valid(), bool), to_numpy(codes, int), default)


def _require(is_usual: object) -> None:
    if not is_usual:
        raise ValueError
