"""The `profile` command."""

import json
from dataclasses import replace
from typing import Any

from chains.commands import GraphOptions, InputError, Unpack
from chains.engine import Chain, JobOutput, Loaded, Result, analysis
from chains.graph import Follows, GraphInput, write_state
from chains.network.communities import Communities, find_communities
from chains.network.components import find_components
from chains.network.pagerank import iterate_ranks
from chains.results.names import NameColumns, Names, NamesFile
from mr_jobs.network.clustering import Clustering
from mr_jobs.network.communities import WriteCommunities
from mr_jobs.network.degree import Degree
from mr_jobs.network.sketch import Sketch
from mr_jobs.network.triangles import CountCorners, Triangles

REPORT = "report.html"
SKETCH = "network.json"
_MOST_NODES_DRAWN, _MOST_EDGES_DRAWN = 500, 5000
_FINDINGS = {
    "degree": ("average_degree", "max_degree"),
    "pagerank": (),
    "triangles": ("triangles", "transitivity"),
    "clustering": ("average_clustering",),
    "components": ("components", "largest_component"),
    "communities": ("communities", "modularity"),
}
_HAVE_DIRECTED_FORMS = ("degree", "pagerank", "clustering", "communities")
_ABOUT_THE_RUN = (
    "format_version", "jobs", "seconds", "shuffled_bytes", "reducer_skew", "runner", "partitions",
    "resumed_jobs", "options",
)  # fmt: skip


@analysis("socialmr profile data/friends.tsv --names data/people.csv -o results/friends")
def profile(
    given: GraphInput,
    *,
    communities: Communities = "louvain",
    names: NamesFile = None,
    name_columns: NameColumns = None,
    **options: Unpack[GraphOptions],
) -> Result:
    """Run the main network analyses and draw the network in a report.

    DIR gets report.html and a result each for degree, triangles, clustering, components,
    pagerank and communities. The graph is loaded once.
    """
    from chains.results.reporting.page import render_page  # Matplotlib is slow to import

    if given.output is None:
        raise InputError("`profile` writes several results. Name their folder with -o DIR.")
    chain = given.chain
    known = Names(chain.sources.get("names", ()), chain.storage, chain.options)
    results, sketch = _analyse(given, communities)
    try:
        known.check_fit([results["degree"]])
    except InputError as misfit:  # no reason to lose the analyses
        known.notes.append(f"{misfit} `socialmr report` then draws the page again.")
    summary = known.noted_in(known.added_to_summary(_summarize(chain, results)))
    page = render_page(list(results.values()), [(summary, sketch)], known)
    assert chain.workspace
    for name, content in ((REPORT, page), (SKETCH, json.dumps(sketch).encode())):
        chain.workspace.destination.store.write_bytes(chain.workspace.staged(name), content)
    chain.workspace.seal(summary)
    return chain.publish(Result(summary, None, chain.storage))


def _analyse(given: GraphInput, method: str) -> tuple[dict[str, Result], dict[str, Any]]:
    """Each analysis reads the edges as its own command does: only PageRank follows them unasked."""
    chain, graph = given.chain, given.load(Follows.EVIDENCE)
    is_asked = bool(chain.options.get("directed"))
    friends = _read_as(graph, is_asked)
    # All are asked for before any is awaited, so that they share their jobs.
    ranks = _start_ranking(graph)
    counted = friends.with_tables(friends.run(CountCorners))
    answers = {
        "degree": friends.run(Degree),
        "components": find_components(friends),
        "triangles": counted.run(Triangles, is_counted=True),
        # With directions, a triangle's worth to a corner depends on the edge opposite.
        "clustering": (
            friends.run(Clustering) if is_asked else counted.run(Clustering, is_counted=True)
        ),
    }
    labels = find_communities(friends, method)
    answers["communities"] = friends.run(WriteCommunities, labels)
    graph.side_inputs[0].wait()
    answers = {"pagerank": write_state(graph, ranks[chain.facts["directed"]]), **answers}
    is_small = (
        chain.facts["nodes"] <= _MOST_NODES_DRAWN and chain.facts["edges"] <= _MOST_EDGES_DRAWN
    )
    sketch = friends.with_tables(labels).run(Sketch, is_whole=is_small)
    for answer in (*answers.values(), sketch):
        answer.wait()
    chain.runner.stop()
    results = _stage(chain, answers)
    count = results["communities"].summary["communities"]
    return results, {"nodes": chain.facts["nodes"], "community_count": count, **sketch.summary}


def _read_as(graph: Loaded, directed: bool) -> Loaded:
    return replace(graph, settings=graph.settings | {"directed": directed})


def _start_ranking(graph: Loaded) -> dict[bool, JobOutput]:
    """By direction. Both start if only the assembly can tell, as waiting would take a job."""
    chain, (assembly,) = graph.chain, graph.side_inputs
    ways = [True, False] if assembly.job.counts_mutual else [graph.settings["directed"]]
    ranks = {way: iterate_ranks(_read_as(graph, way)) for way in ways}
    if len(ways) > 1:
        assembly.then(lambda: chain.cancel(ranks[not chain.facts["directed"]]))
    return ranks


def _stage(chain: Chain, answers: dict[str, JobOutput]) -> dict[str, Result]:
    """To an analysis that ignores direction, a pair of opposite edges is one edge."""
    as_read = as_friends = chain.facts
    if as_read["directed"] and not chain.options.get("directed"):
        ends = sum(degree * n for degree, n in answers["degree"].aggregates.joined("histogram"))
        as_friends = as_read | {"edges": ends // 2, "directed": False}
        if chain.options.get("min_weight"):
            chain.notes.append(
                "--min-weight weighed each direction alone. --undirected joins them."
            )
    results = {}
    for name in _FINDINGS:
        chain.facts = as_read if name == "pagerank" else as_friends
        results[name] = chain.stage(answers[name], name, name)
    chain.facts = as_read
    return results


def _summarize(chain: Chain, results: dict[str, Result]) -> dict[str, Any]:
    last = list(results.values())[-1].summary
    following = [name for name in _HAVE_DIRECTED_FORMS if results[name].summary["directed"]]
    is_mixed = chain.facts["directed"] and not last["directed"]
    return {
        "command": "profile",
        **chain.facts,
        "follow_direction": following,
        **({"undirected_edges": last["edges"]} if is_mixed else {}),
        **{key: results[name].summary[key] for name, keys in _FINDINGS.items() for key in keys},
        "highest_ranked": [node for node, _ in results["pagerank"].summary["top"][:5]],
        **({"notes": last["notes"]} if "notes" in last else {}),
        "analyses": list(results),
        "report": REPORT,
        "sketch": SKETCH,
        **{key: last[key] for key in _ABOUT_THE_RUN},
        **chain.origin,
        "columns": [],
        "types": [],
        "top": [],
        "parts": {},
        "contents": [*results, REPORT, SKETCH],
    }
