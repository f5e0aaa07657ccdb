"""Makes links in two halves: the source claims a link, and the target confirms and labels it.

An attack defeats when its source weighs at least as much as its target (more, if `strict`) and
the two are not by the same known author.
"""

import dataclasses
import functools
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np

from mr_jobs.discussion.threads.keys import ABSENT, SEPARATOR, Index, keys_of
from mr_jobs.discussion.threads.mentions import Mentioned
from mr_jobs.discussion.threads.tables import (
    Contents,
    Incoming,
    LinkDetails,
    Links,
    MessageRows,
    Posts,
)
from mr_jobs.engine import BlockJob, Outgoing, Partition
from mr_jobs.engine.arrays import batches
from mr_jobs.engine.table import Array, Bytes, Counts, Reals, Table, Texts, rows_of, texts
from mr_jobs.formats import InputError, Source, Split
from mr_jobs.formats.discussions import message
from mr_jobs.formats.discussions.message import ATTACK, INTENTIONS, NONE, SOURCES, has_words
from mr_jobs.formats.source import byte_blocks
from mr_jobs.storage import Storage

if TYPE_CHECKING:
    from mr_jobs.stance.classifier import Classifier

_CHARACTERS_AT_ONCE = 1 << 20  # given to the classifier
_UNLABELLED = (NONE, message.UNLABELLED, 0.0)


class GivenLabels(Table):
    """The rows of --labels."""

    discussion: Texts  # empty for any
    source: Texts
    target: Texts
    intention: Bytes


class Stated(Table):
    """Links as their sources state them."""

    row: Counts
    target_id: Texts
    intention: Bytes
    labelled_by: Bytes
    confidence: Reals


class Claims(Table):
    """Stated links, with what their targets must know of the source."""

    source: Counts
    discussion: Texts
    source_id: Texts
    author: Texts
    weight: Reals
    text: Texts  # only where it is to be classified
    is_reply: Bytes
    target_id: Texts
    intention: Bytes
    labelled_by: Bytes
    confidence: Reals

    def target_keys(self) -> Array:
        return keys_of(self.discussion, self.target_id)


class LinkingJob(BlockJob):
    holds_gil = True

    storage: Mapping[str, Any] = MappingProxyType({})
    stance: bool = False  # whether to classify links without a label
    stance_model: dict[str, Any] | None = None  # a `Source`
    min_confidence: float = 0.0
    intentions: Sequence[str] = INTENTIONS
    strict: bool = False
    all_mentions: bool = False
    contents: Sequence[str] = ()  # the columns of `Contents` to keep

    def claim(self, messages: MessageRows, nodes: Array, mentioned: Mentioned) -> Claims:
        stated = _stated_links(messages, mentioned)
        rows = stated.row
        to_classify = (stated.labelled_by == message.UNLABELLED) & self.stance
        return Claims(
            nodes[rows],
            messages.discussion[rows],
            messages.id[rows],
            messages.author[rows],
            messages.weight[rows],
            np.where(to_classify, messages.text[rows], ""),
            stated.target_id == messages.parent[rows],
            *stated.columns()[1:],
        )

    def confirm(
        self, here: Partition, messages: MessageRows, nodes: Array, claimed: Iterable[Claims]
    ) -> Outgoing:
        """Turn the claims on these messages into links, and count them by their label's source."""
        index = Index(messages.keys())
        counts: Counter[str] = Counter()
        for claims in claimed:
            targets = index.rows(claims.target_keys())
            missing = targets == ABSENT
            counts["missing_parents"] += int(np.count_nonzero(claims.is_reply[missing]))
            counts["missing_targets"] += int(np.count_nonzero(claims.is_reply[missing] == 0))
            claims, targets = claims.take(~missing), targets[~missing]
            _apply_labels(here, claims)
            counts["predicted"] += self._classify(claims, messages.text[targets])
            by_source = np.bincount(claims.labelled_by, minlength=len(SOURCES))
            counts.update(dict(zip(SOURCES, by_source.tolist(), strict=True)))
            kept = np.isin(claims.intention, [INTENTIONS.index(i) for i in self.intentions])
            yield from self._send_links(here, claims.take(kept), messages, nodes, targets[kept])
        here.report(signed=np.count_nonzero(messages.author), **counts)

    def send_posts(
        self, here: Partition, messages: MessageRows, nodes: Array, is_scattered: bool
    ) -> Outgoing:
        flags, homes = np.full(len(nodes), is_scattered), here.owner(nodes)
        yield here.send(Posts(messages.discussion, messages.id, messages.weight, flags), homes)
        if self.contents:
            kept = {name: getattr(messages, name) for name in self.contents}
            yield here.send(dataclasses.replace(Contents.empty(), **kept), homes)

    @functools.cached_property
    def classifier(self) -> "Classifier":
        source = Source(**self.stance_model) if self.stance_model else None
        return read_classifier(source, Storage(**self.storage))

    def _classify(self, claims: Claims, target_texts: Array) -> int:
        """Label the unlabelled claims that have words, and say how many those were."""
        readable = np.fromiter(map(has_words, claims.text.tolist()), bool, len(claims.text))
        rows = np.flatnonzero(readable & (claims.labelled_by == message.UNLABELLED))
        lengths = [len(a) + len(b) for a, b in rows_of(claims.text[rows], target_texts[rows])]
        for batch in batches(np.array(lengths, np.int64), _CHARACTERS_AT_ONCE):
            some = rows[batch]
            labels, confidences = self.classifier.label(
                target_texts[some].tolist(), claims.text[some].tolist()
            )
            claims.intention[some] = [INTENTIONS.index(label) for label in labels]
            claims.confidence[some] = np.round(confidences, 4)
            claims.labelled_by[some] = SOURCES.index(self.classifier.name)
        weak = (claims.labelled_by >= message.BUILT_IN) & (claims.confidence < self.min_confidence)
        claims.intention[weak] = NONE
        return len(rows)

    def _send_links(
        self, here: Partition, claims: Claims, messages: MessageRows, nodes: Array, targets: Array
    ) -> Outgoing:
        outweighs = np.greater if self.strict else np.greater_equal
        defeats = (
            (claims.intention == ATTACK)
            & outweighs(claims.weight, messages.weight[targets])
            & ((claims.author == "") | (claims.author != messages.author[targets]))
        )
        links = Links(claims.source, nodes[targets], claims.intention, claims.is_reply, defeats)
        yield here.send(Incoming(*links.columns()), here.owner(links.target))
        yield here.send_to_owners(links)
        authors = messages.author[targets if "author" in self.contents else targets[:0]]
        details = LinkDetails(claims.target_id, claims.labelled_by, claims.confidence, authors)
        yield here.send(details, here.owner(claims.source))


def read_classifier(model: Source | None, storage: Storage) -> "Classifier":
    from mr_jobs.stance.classifier import load_classifier  # heavy, and seldom needed

    return load_classifier(b"".join(byte_blocks(Split(model), storage)) if model else None)


def _stated_links(messages: MessageRows, mentioned: Mentioned) -> Stated:
    """One link for each pair: to the parent, to mentioned ancestors, and as the input lists."""
    ancestors = defaultdict(list)
    if len(mentioned.key):
        for row, target in rows_of(Index(messages.keys()).rows(mentioned.key), mentioned.target):
            ancestors[row].append(target.partition(SEPARATOR)[2])
    stated = []
    for row, (parent, listed) in enumerate(rows_of(messages.parent, messages.links)):
        labels = {parent: _UNLABELLED} if parent else {}
        if row in ancestors:
            labels.update(dict.fromkeys(ancestors[row], _UNLABELLED))
        for to, *label in listed or ():
            labels[to] = tuple(label)
        stated += [(row, to, *label) for to, label in labels.items()]
    return Stated.of_rows(stated)


def _apply_labels(here: Partition, claims: Claims) -> None:
    """Every partition sees the whole labels file, a table at a time."""
    from_file = np.full(len(claims.source), ABSENT)
    pairs = texts(())
    for labels in here.read_each(GivenLabels):
        pairs = pairs if len(pairs) else keys_of(claims.source_id, claims.target_id)
        labelled = keys_of(labels.discussion, keys_of(labels.source, labels.target))
        for scope in (np.full(len(pairs), "", object), claims.discussion):
            wanted = keys_of(scope, pairs)
            for intention in range(len(INTENTIONS)):
                matched = Index(labelled[labels.intention == intention]).rows(wanted) != ABSENT
                if len(torn := pairs[matched & ~np.isin(from_file, (ABSENT, intention))]):
                    source, target = min(torn).split(SEPARATOR)
                    raise InputError(
                        f"--labels gives the link from {source!r} to {target!r} two different "
                        "intentions. Keep one of the rows."
                    )
                from_file[matched] = intention
    given = from_file != ABSENT
    claims.intention[given] = from_file[given]
    claims.labelled_by[given] = message.LABELS
    claims.confidence[given] = 1.0
