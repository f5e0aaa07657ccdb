"""What the page says about each result."""

import posixpath
from dataclasses import dataclass

from chains.commands import largest_sizes
from chains.commands.inputs import listed
from chains.results.listings import Listing, listings_of, top_rows
from chains.results.reporting.pictures import Picture, Summary, pictures_of
from chains.results.reporting.wording import clip, spell
from mr_jobs.storage.store import PART

# For each command: a title, what it measures, and the summary keys that belong in the headline.
_SUBJECTS: dict[str, tuple[str, str, tuple[str, ...]]] = {
    "neighbors": ("Friend lists", "Each node's friends.", ()),
    "degree": ("Degree", "How many friends each node has.", ("average_degree",)),
    "triangles": ("Triangles", "Sets of three who all know each other.", ("triangles",)),
    "clustering": (
        "Clustering", "How well a node's friends know each other.", ("average_clustering",)
    ),
    "pagerank": ("PageRank", "Where a random walk along the edges spends its time.", ()),
    "components": ("Components", "Parts with no edge between them.", ("components",)),
    "communities": (
        "Communities", "Groups with more ties inside than out.", ("communities", "modularity")
    ),
    "strong": ("Strong components", "Parts whose members all reach each other.", ()),
    "louvain": (
        "Communities (Louvain)",
        "Connected groups that maximise modularity.",
        ("communities", "modularity"),
    ),
    "cores": ("Cores", "In the k-core, everyone has k friends or more.", ("max_core",)),
    "paths": ("Shortest paths", "How far each node is from the nearest start.", ("reached",)),
    "betweenness": ("Betweenness", "Who lies on the shortest paths between others.", ()),
    "closeness": ("Closeness", "The mean of 1 / distance from every other node.", ()),
    "eigenvector": ("Eigenvector centrality", "Whose friends are central themselves.", ()),
    "hits": ("Hubs and authorities", "Good hubs point to good authorities.", ()),
    "constraint": ("Structural holes", "Whose friends do not know each other.", ()),
    "embed": ("Embedding", "A vector for each node, like those near it.", ()),
    "project": ("Projection", "Pairs of one side, by what they share.", ("pairs",)),
    "cliques": ("Cliques", "Groups in which everyone knows everyone.", ("maximal_cliques",)),
    "recommend": (
        "Recommendations", "Who is near, but not yet a friend.", ("recommendations", "recall")
    ),
    "mixing": ("Mixing", "Whether ties stay within groups.", ("assortativity",)),
    "run": ("Vertex program", "The last state of each node.", ()),
    "impact": ("Impact", "Each user's votes, fans, reviews and friends, as one score.", ()),
    "cascade": ("Cascade", "How far influence spreads from the starting nodes.", ("mean_spread",)),
    "influencers": ("Influencers", "How far each community's leaders reach.", ("candidates",)),
    "seeds": ("Seeds", "The nodes that reach furthest together.", ("estimated_spread", "cost")),
    "discussions": ("Discussions", "Messages and the links between them.", ("discussions",)),
    "stance_review": ("Links to review", "The predictions that matter most.", ()),
    "distances": ("Distances", "Reply steps from each leaf to its root.", ("discussions",)),
    "replies": ("Replies", "Who answers, attacks and supports whom.", ("discussions", "replies")),
    "defeaters": (
        "Accepted and defeated messages",
        "A message is accepted when no accepted message defeats it.",
        ("discussions", "attacks", "accepted", "unchallenged", "defeated", "undecided"),
    ),
}  # fmt: skip
_ABOUT_THE_INPUT = ("nodes", "edges")
_NOT_LISTED = {
    *_ABOUT_THE_INPUT, "format_version", "rows", "directed", "input_files", "jobs", "seconds",
    "partitions", "shuffled_bytes", "reducer_skew", "resumed_jobs", "supersteps", "messages_sent",
    "integer_ids", "checksum",
}  # fmt: skip
_SILENT_AT_ZERO = {
    "bad_rows", "self_loops", "outside_friends", "duplicates", "missing_parents",
    "nodes_without_value", "edges_left_out", "estimated_chances",
}  # fmt: skip


@dataclass(frozen=True)
class Section:
    title: str
    about: str
    source: str
    figures: dict[str, str]
    pictures: list[Picture]
    listings: list[Listing]


def section_of(summary: Summary, with_input: bool) -> Section:
    """*with_input* is for a page on which results are about different inputs."""
    title, about, _ = _subject(summary)
    numbers = [key for key, value in summary.items() if isinstance(value, int | float)]
    keys = [key for key in numbers if key not in _NOT_LISTED]
    pictures = pictures_of(summary)
    has_rows = summary["top"] and summary["types"] != ["json"] and "periods" not in summary
    needs_rows = has_rows and len(pictures) < 2
    title += f" by {summary['options'].get('by', 'degree')}" * (summary["command"] == "mixing")
    title += f", {every} by {every}" if (every := summary["options"].get("every")) else ""
    return Section(
        title,
        about + " Edges are read as directed." * bool(summary.get("directed")),
        input_name(summary) if with_input else "",
        _figures(summary, [key for key in keys if summary.get(key) or key not in _SILENT_AT_ZERO]),
        pictures,
        [*([_listing(summary)] if needs_rows else []), *listings_of(summary | {"names": {}})],
    )


def headline(summaries: list[Summary]) -> dict[str, str]:
    """The main figures of results about one input. Where two give a figure, the first counts,
    but of communities the best."""
    figures: dict[str, str] = {}
    groupings = [summary for summary in summaries if summary["command"] == "communities"]
    best = max(groupings, key=lambda summary: summary.get("modularity", 0), default={})
    for summary in summaries:
        summary = best if summary["command"] == "communities" else summary
        if periods := summary.get("periods"):  # whose edges are a sum
            summary = {**summary, "periods": len(periods)}
        keys = ["nodes", "periods"] if periods else [*_ABOUT_THE_INPUT, *_subject(summary)[2]]
        for name, value in _figures(summary, keys).items():
            figures.setdefault(name, value)
    return figures


def input_files(summary: Summary) -> tuple[str, ...]:
    return tuple(each["file"] for each in summary.get("input", ()) if each["format"] != "vertices")


def graph_of(summary: Summary) -> tuple[str, ...]:
    """What results of one graph have in common."""
    return *input_files(summary), _selection(summary)


def input_name(summary: Summary) -> str:
    """Without its folders, which the page's readers have no use for."""
    files = input_files(summary)
    folder, name = posixpath.split(files[0] if files else "")
    tables = len(summary.get("input", ())) - len(files)
    others = summary.get("input_files", 0) - tables - 1
    if folder and PART.fullmatch(name):
        name, others = posixpath.basename(folder), 0
    has_more = others > 0 and not (tables and len(files) == 1)
    return clip(name, 80) + f" and {others:,} more" * has_more + clip(_selection(summary), 120)


def _selection(summary: Summary) -> str:
    options = summary.get("options", {})
    times = [f"{name} {options[name]}" for name in ("since", "until") if name in options]
    return "".join(f", {each}" for each in (*listed(options.get("where", ())), *times))


def _listing(summary: Summary) -> Listing:
    columns, top = top_rows(summary)
    columns = [name.replace("_", " ") for name in columns]
    if "sizes" not in summary:
        return Listing("Top rows", columns, top)
    # The top rows begin with one member of each of the largest groups.
    groups = zip(summary["top"], largest_sizes(summary["sizes"], len(summary["top"])), strict=False)
    rows = [[group, size] for (_, group), size in groups]
    groups_are = "groups" if "program" in summary else summary["command"]
    return Listing(f"Largest {groups_are}", [columns[1], "nodes"], rows)


def _subject(summary: Summary) -> tuple[str, str, tuple[str, ...]]:
    name = "strong" if summary.get("options", {}).get("strong") else summary["command"]
    name = "louvain" if name == "communities" and "levels" in summary else name
    return _SUBJECTS.get(name, (name.capitalize(), "", ()))


def _figures(summary: Summary, keys: list[str]) -> dict[str, str]:
    renamed = {"nodes": "messages"} if "discussions" in summary else {}
    given = [key for key in keys if key in summary]
    return {renamed.get(key, key.replace("_", " ")): spell(summary[key]) for key in given}
