"""Makes links in two halves: the source claims a link, and the target confirms and labels it.

An attack defeats when its source weighs at least as much as its target (more, if `strict`) and
the two are not by the same known author. Links that need the classifier are dealt out to all
partitions, so that even one discussion uses every core.
"""

import dataclasses
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Any

import numpy as np

from mr_jobs.discussion.threads.keys import ABSENT, SEPARATOR, keys_of, rows_among
from mr_jobs.discussion.threads.mentions import Mentioned
from mr_jobs.discussion.threads.tables import (
    LINKED,
    Contents,
    Incoming,
    LinkDetails,
    Links,
    MessageRows,
    Posts,
)
from mr_jobs.engine import BlockJob, Outgoing, Partition, Strings
from mr_jobs.engine.table import Array, Bytes, Counts, Reals, Table, Texts, Words, rows_of
from mr_jobs.formats import InputError
from mr_jobs.formats.discussions import message
from mr_jobs.formats.discussions.batch import listed
from mr_jobs.formats.discussions.message import ATTACK, INTENTIONS, SOURCES, LinkRow, has_words


class GivenLabels(Table):
    """The rows of --labels."""

    discussion: Texts  # empty for any
    source: Texts
    target: Texts
    intention: Bytes


class Stated(Table):
    """Links as their sources state them."""

    row: Counts
    target_id: Words
    intention: Bytes
    labelled_by: Bytes
    confidence: Reals
    attack_probability: Reals


class Claims(Stated):
    """With what their targets must know of the source."""

    source: Counts
    discussion: Words
    source_id: Words
    author: Words
    weight: Reals
    text: Texts  # only where it is to be classified
    is_reply: Bytes

    def target_keys(self) -> Strings:
        return keys_of(self.discussion, self.target_id)


class Confirmed(Claims):
    target: Counts
    target_author: Words
    target_weight: Reals
    target_text: Texts  # only where it is to be classified


LINKING = (*LINKED, Confirmed)  # those that are sent wait for the classifier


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
            **vars(stated),
            source=nodes[rows],
            discussion=messages.discussion[rows],
            source_id=messages.id[rows],
            author=messages.author[rows],
            weight=messages.weight[rows],
            text=np.where(to_classify, messages.text[rows], ""),
            is_reply=stated.target_id.equals(messages.parent[rows]),
        )

    def confirm(
        self, here: Partition, messages: MessageRows, nodes: Array, claimed: Iterable[Claims]
    ) -> Outgoing:
        """Turn the claims on these messages into links, and count them by their label's source."""
        keys, counts = messages.keys(), Counter[str]()
        for claims in claimed:
            targets = rows_among(keys, claims.target_keys())
            missing = targets == ABSENT
            counts["missing_parents"] += int(np.count_nonzero(claims.is_reply[missing]))
            counts["missing_targets"] += int(np.count_nonzero(claims.is_reply[missing] == 0))
            of_targets = nodes, messages.author, messages.weight, messages.text
            columns = (column[targets[~missing]] for column in of_targets)
            links = Confirmed(*claims.take(~missing).columns(), *columns)
            _apply_labels(here, links)
            is_stored = links.labelled_by >= message.BUILT_IN
            counts["without_chance"] += int((is_stored & (links.attack_probability < 0)).sum())
            is_open = links.labelled_by == message.UNLABELLED
            is_open[is_open] = list(map(has_words, links.text[is_open]))
            links.labelled_by[is_open] = message.MODEL if self.stance_model else message.BUILT_IN
            by_source = np.bincount(links.labelled_by, minlength=len(SOURCES)).tolist()
            counts.update(dict(zip(SOURCES, by_source, strict=True)), predicted=int(is_open.sum()))
            yield here.send(links.take(is_open), here.owner(np.arange(is_open.sum())))
            yield from self.send_links(here, links.take(~is_open))
        here.report(signed=np.count_nonzero(messages.author.sizes), **counts)

    def send_posts(
        self, here: Partition, messages: MessageRows, nodes: Array, is_scattered: bool
    ) -> Outgoing:
        flags, homes = np.full(len(nodes), is_scattered), here.owner(nodes)
        yield here.send(Posts(messages.discussion, messages.id, messages.weight, flags), homes)
        if self.contents:
            kept = {name: getattr(messages, name) for name in self.contents}
            yield here.send(dataclasses.replace(Contents.empty(), **kept), homes)

    def send_links(self, here: Partition, found: Confirmed) -> Outgoing:
        is_weak = (found.labelled_by >= message.BUILT_IN) & (found.confidence < self.min_confidence)
        found.intention = np.where(is_weak, message.NONE, found.intention)
        if {*self.intentions} != {*INTENTIONS}:
            found = found.take(
                np.isin(found.intention, list(map(INTENTIONS.index, self.intentions)))
            )
        is_other = (found.author.sizes == 0) | ~found.author.equals(found.target_author)
        can_defeat = message.outweighs(found.weight, found.target_weight, self.strict) & is_other
        links = Links(
            *(found.source, found.target, found.intention, found.is_reply),
            *(can_defeat & (found.intention == ATTACK), can_defeat),
            message.attack_chance(found.intention, found.attack_probability),
        )
        yield here.send(Incoming(*links.columns()), here.owner(links.target))
        yield here.send_to_owners(links)
        authors = found.target_author[: None if "author" in self.contents else 0]
        label = found.labelled_by, found.confidence, found.attack_probability
        yield here.send(LinkDetails(found.target_id, *label, authors), here.owner(found.source))


def _stated_links(messages: MessageRows, mentioned: Mentioned) -> Stated:
    """One link for each pair: to the parent, to mentioned ancestors, and as the input lists."""
    label = (
        messages.intention,
        messages.labelled_by,
        messages.confidence,
        messages.attack_probability,
    )
    replies = Stated(np.arange(len(messages.id)), messages.parent, *label)
    others: dict[tuple[int, str], Sequence[Any]] = {}
    if len(mentioned.key):
        rows = rows_among(messages.keys(), mentioned.key)
        for row, parent, target in rows_of(rows, messages.parent[rows], mentioned.target):
            if (to := target.partition(SEPARATOR)[2]) != parent:
                others[row, to] = LinkRow(to)
    listing = np.flatnonzero(messages.links.sizes)
    for row, links in rows_of(listing, messages.links[listing]):
        others.update(((row, link[0]), link) for link in listed(links))
    stated = Stated.of_rows([(row, *link) for (row, _), link in others.items()])
    return Stated.join([replies.take(messages.parent.sizes > 0), stated])


def _apply_labels(here: Partition, claims: Claims) -> None:
    """Every partition sees the whole labels file, a table at a time."""
    from_file = np.full(len(claims.source), ABSENT)
    for labels in here.read_each(GivenLabels):
        pairs = keys_of(claims.source_id, claims.target_id)
        labelled = keys_of(labels.discussion, keys_of(labels.source, labels.target))
        for scope in (Strings.blank(len(pairs)), claims.discussion):
            wanted = keys_of(scope, pairs)
            for intention in range(len(INTENTIONS)):
                matched = rows_among(labelled[labels.intention == intention], wanted) != ABSENT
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
    claims.attack_probability[given] = message.UNSTATED
