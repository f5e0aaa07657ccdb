"""Who answers whom: for each pair of authors the replies, and how many attack or support.

A reply is a link to a parent, or one that the input gives an intention. Answers to oneself, and
those from or to an unknown author, are only counted.
"""

import functools
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
import ujson

from mr_jobs.discussion.threads import Contents, DiscussionJob, LinkDetails, Links, Posts
from mr_jobs.discussion.threads.keys import group_numbers, keys_of, owners
from mr_jobs.engine import Aggregates, InputError, Outgoing, Partition, ResultSchema, Step, Strings
from mr_jobs.engine.arrays import add_up
from mr_jobs.engine.table import Array, Counts, Nodes, Table, Words, rows_of, texts
from mr_jobs.formats import shown
from mr_jobs.formats.discussions.message import ATTACK, INPUT, SUPPORT
from mr_jobs.formats.discussions.nesting import leaves
from mr_jobs.formats.times import LEFT_OUT, NO_TIME, Timing, read_times, unreadable
from mr_jobs.formats.values import spelled

_COUNTED = ("replies", "attacks", "supports")
_NAMED_FIELDS = 50


class Pairs(Table):
    period: Nodes
    source: Words
    target: Words
    replies: Counts
    attacks: Counts
    supports: Counts

    def combined(self) -> "Pairs":
        _, pair = group_numbers(keys_of(self.source, self.target))
        keys = self.period.astype(np.int64) << 32 | pair
        _, first, group = np.unique(keys, return_index=True, return_inverse=True)
        sums = (add_up(group, counts, len(first)) for counts in self.columns()[3:])
        return Pairs(self.period[first], self.source[first], self.target[first], *sums)


class Replies(DiscussionJob):
    every_link: bool = False  # also those of mentions
    timing: Mapping[str, Any] = {}  # the fields of a `Timing`

    def result_schema(self) -> ResultSchema:
        key = ["period", "source", "target"][not self._timing.every :]
        columns: dict[str, type] = dict.fromkeys(key, str) | dict.fromkeys(_COUNTED, int)
        return ResultSchema(columns, key, ["-replies", "source", "target", *key[:-2]])

    def steps(self) -> list[Step]:
        return [
            Step(self.count, reads=[Posts, Contents, Links, LinkDetails], sends=[Pairs]),
            Step(self.write, reads=[Pairs]),
        ]

    def summarize_steps(self, steps: list[Aggregates]) -> dict[str, Any]:
        counted, written = steps
        periods, names = defaultdict[int, Counter[str]](Counter), ("pairs", *_COUNTED)
        for period, *counts in sorted(written.joined("periods")):
            periods[period].update(dict(zip(names, counts, strict=True)))
        left_out = ["self_replies", "anonymous_replies"]
        left_out += [] if self._timing.time is None else ["replies_without_time"]
        each = [{"period": self._timing.label(period), **own} for period, own in periods.items()]
        return {
            "discussions": self.census(counted)["discussions"],
            "messages": counted.count("nodes"),
            **{name: sum(own[name] for own in periods.values()) for name in names},
            **{name: counted.count(name) for name in left_out},
            **({"periods": each} if self._timing.every else {}),
        }

    def count(self, here: Partition) -> Outgoing:
        self.take_census(here, here.read(Posts))
        links, details = here.read(Links), here.read(LinkDetails)
        is_counted = (links.is_reply == 1) | (details.labelled_by == INPUT) | self.every_link
        links, target = links.take(is_counted), details.target_author[is_counted]
        source, period = here.read(Contents).author[here.place(links.source)], np.zeros(len(target))
        if self._timing.time is not None:
            times = self._times(here)[here.place(links.source)]
            here.report(replies_without_time=np.count_nonzero(times == NO_TIME))
            period = self._timing.periods(times)
        counts = np.ones(len(source)), links.intention == ATTACK, links.intention == SUPPORT
        pairs = Pairs(period, source, target, *(each.astype(np.int64) for each in counts))
        pairs = pairs.take(period != LEFT_OUT)
        is_known = (pairs.source.sizes > 0) & (pairs.target.sizes > 0)
        is_other = ~pairs.source.equals(pairs.target)
        here.report(anonymous_replies=(~is_known).sum(), self_replies=(is_known & ~is_other).sum())
        pairs = pairs.take(is_known & is_other).combined()
        yield here.send(pairs, owners(here, keys_of(pairs.source, pairs.target)))

    def write(self, here: Partition) -> Outgoing:
        pairs = here.read(Pairs).combined()
        periods, group, sizes = np.unique(pairs.period, return_inverse=True, return_counts=True)
        sums = (add_up(group, counts, len(periods)) for counts in pairs.columns()[3:])
        here.report(periods=list(rows_of(periods, sizes, *sums)))
        labels = texts(map(self._timing.label, periods.tolist()))[group]
        yield here.write(*[labels] * bool(self._timing.every), *pairs.columns()[1:])

    @functools.cached_property
    def _timing(self) -> Timing:
        return Timing(**self.timing)

    def _times(self, here: Partition) -> Array:
        """By place, from one of each message's properties."""
        time_among, names, found = functools.cache(self._timing.time_among), set[str](), []
        for stored in here.read(Contents).properties.tolist():
            fields = leaves(ujson.loads(stored or "{}"))
            names.update(fields if len(names) < _NAMED_FIELDS else ())
            found.append(spelled(fields.get(time_among((*fields,)) or "")))
        times, formats = read_times(cells := Strings.of(found), self._timing.time_format)
        if (is_bad := (times == NO_TIME) & (cells.sizes > 0)).any():
            message, cell = min(rows_of(here.read(Posts).id[is_bad], cells[is_bad]))
            bad = unreadable(cell, self._timing.time_format)
            raise InputError(
                f"Message {shown(message)}: {bad.problem}: {shown(cell)}. {bad.remedy}."
            )
        known = np.sort(times[times != NO_TIME])
        here.report(
            fields=sorted(names),
            formats=sorted(formats),
            times=[*map(int, known[:1]), *map(int, known[-1:])],
        )
        return times
