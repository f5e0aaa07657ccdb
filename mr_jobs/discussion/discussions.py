"""Writes linked discussions in the project's own form, a message a line.

A message whose parent is missing or filtered out becomes a root, and remembers the parent's id
in its properties.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import ujson

from mr_jobs.discussion.threads import LINKED, Contents, DiscussionJob, LinkDetails, Links, Posts
from mr_jobs.engine import Aggregates, Outgoing, Partition, ResultSchema, Step
from mr_jobs.engine.table import Array, Column, rows_of
from mr_jobs.formats.discussions.message import LinkRow, own_line


class WriteDiscussions(DiscussionJob):
    def result_schema(self) -> ResultSchema:
        return ResultSchema(
            {"message": dict}, ["discussion", "id"], ["plain(discussion)", "plain(id)"]
        )

    def steps(self) -> list[Step]:
        return [Step(self.write, reads=LINKED)]

    def summarize(self, aggregates: Aggregates) -> dict[str, Any]:
        return self.census(aggregates)

    def write(self, here: Partition) -> Outgoing:
        posts = here.read(Posts)
        places = self.kept_places(here, posts)
        posts, contents = posts.take(places), here.read(Contents).take(places)
        self.take_census(here, posts)
        yield here.write_lines(_lines(posts, contents, _links_of(here, places)))


def _links_of(here: Partition, places: Array) -> Iterator[list[LinkRow]]:
    """Each message's links, the one to its parent first."""
    links, details = here.read(Links), here.read(LinkDetails)
    source = np.searchsorted(places, here.place(links.source))
    order = np.argsort(source, kind="stable")
    columns: tuple[Column, ...] = (
        details.target_id,
        links.intention,
        details.labelled_by,
        details.confidence,
    )
    columns += (details.attack_probability,)
    ordered = rows_of(links.is_reply[order] == 0, *(column[order] for column in columns))
    for count in np.bincount(source, minlength=len(places)).tolist():
        yield [LinkRow(*row[1:]) for row in sorted(next(ordered) for _ in range(count))]


def _lines(posts: Posts, contents: Contents, each_links: Iterator[list[LinkRow]]) -> Iterator[str]:
    rows = rows_of(posts.discussion, posts.id, posts.weight, *contents.columns())
    for row, links in zip(rows, each_links, strict=True):
        discussion, name, weight, parent, author, text, stored = row
        properties = ujson.loads(stored) if stored else {}
        if parent and not (links and links[0].to == parent):
            properties["former_parent"], parent = parent, None
        yield own_line(discussion, name, parent, author, text, weight, links, properties)
