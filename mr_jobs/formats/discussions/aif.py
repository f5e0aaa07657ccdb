"""The Argument Interchange Format, as AIFdb and OVA write it.

Claims (I) are joined through nodes that say how: by conflict (CA), inference (RA) or rephrase (MA).
A claim's speaker is that of the locution (L) in which it is anchored (YA).
"""

import re
from collections import defaultdict
from collections.abc import Iterator

from mr_jobs.formats import BadRow, Text
from mr_jobs.formats.discussions.fields import Fields
from mr_jobs.formats.discussions.message import ATTACK, INPUT, NONE, SUPPORT, LinkRow, MessageRow
from mr_jobs.formats.json_values import json_values

_RELATIONS = {"CA": ATTACK, "RA": SUPPORT, "MA": NONE}
_MARKS = (r'"(nodes|edges)"\s*:\s*\[', r'"(nodeID|fromID)"\s*:|"type"\s*:\s*"(RA|CA)"')
_SPEAKER = re.compile(r"([^:\n]{1,60}?) ?: ")


def looks_like_aif(lines: list[str]) -> bool:
    start = "\n".join(lines)
    return all(re.search(mark, start) for mark in _MARKS) and '"format_version"' not in start


def read_aif(text: Text, discussion: str, by_line: bool) -> Iterator[MessageRow]:
    """Each map is a discussion, since maps use the same ids."""
    for number, value in enumerate(json_values(text, by_line), 1):
        with text.rejecting():
            outer = Fields(map=value).object("map")
            name = f"{discussion}/{number}" if number > 1 else discussion
            yield from [*_claims(outer.object("AIF") or outer.object("aif") or outer, name)]


def _claims(graph: Fields, discussion: str) -> Iterator[MessageRow]:
    if "nodes" not in graph:
        raise BadRow('an argument map has "nodes" and "edges"')
    nodes = {
        node.id("nodeID" if "nodeID" in node else "id"): node for node in graph.objects("nodes")
    }
    kinds = defaultdict(str, {name: node.text("type") for name, node in nodes.items()})
    after, before = defaultdict(list), defaultdict(list)
    for edge in graph.objects("edges"):
        source, target = (
            edge.optional_id(f"{end}ID") or edge.object(end).id("id") for end in ("from", "to")
        )
        after[source].append(target)
        before[target].append(source)

    parents: dict[str, str] = {}
    for name in [name for name in nodes if kinds[name] == "I"]:
        links = {  # an attack on an inference names no claim, and is counted as a missing target
            target: LinkRow(target, _RELATIONS[kinds[relation]], INPUT, 1.0)
            for kind in reversed(_RELATIONS)
            for relation in after[name]
            if kinds[relation] == kind
            for target in after[relation]
        }
        above = (t for t in links if kinds[t] == "I" and _root(t, parents) != name)
        if parent := next(above, ""):
            parents[name] = parent
        said = (n for anchor in before[name] if kinds[anchor] == "YA" for n in before[anchor])
        starts = (_SPEAKER.match(nodes[n].text("text")) for n in said if kinds[n] == "L")
        speakers = {start[1].strip() for start in starts if start}
        author = speakers.pop() if len(speakers) == 1 else ""
        words = nodes[name].text("text")
        yield MessageRow(discussion, name, parent, author, words, links=[*links.values()])


def _root(name: str, parents: dict[str, str]) -> str:
    """Claims can attack each other, but parents must not form a cycle."""
    path = []
    while name in parents:
        path.append(name)
        name = parents[name]
    parents.update(dict.fromkeys(path, name))  # shortens the next search
    return name
