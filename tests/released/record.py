"""Records what a release makes of the samples, and its public surface.

Run it in the checkout's root, with the Python of an installed release:

    RELEASE/.venv/bin/python tests/released/record.py tests/released/COMMIT
"""

import contextlib
import hashlib
import inspect
import io
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import get_args

from typing_extensions import get_type_hints

import chains
from chains.commands.cli.main import run
from chains.results.table import flatten

GRAPH, YELP = "data/friends.tsv", "data/yelp_users.json"
TALK, PAIRS = "data/discussion.jsonl", "data/stance-pairs.csv"
SCRIPTS = ("neighbors", "friend_chunks", "degree", "clustering", "triangles")
# Each folder's command, input and options: one for every set of columns and of summary keys.
CALLS = {
    "neighbors": ("neighbors", GRAPH, {}),
    "neighbors-chunks": ("neighbors", GRAPH, {"chunk_size": 7}),
    "degree": ("degree", GRAPH, {}),
    "degree-directed": ("degree", GRAPH, {"directed": True}),
    "triangles": ("triangles", GRAPH, {}),
    "clustering": ("clustering", GRAPH, {}),
    "pagerank": ("pagerank", GRAPH, {}),
    "pagerank-classic": ("pagerank", GRAPH, {"variant": "classic", "iterations": 3}),
    "components": ("components", GRAPH, {}),
    "communities": ("communities", GRAPH, {"method": "settling"}),
    "communities-synchronous": ("communities", GRAPH, {"method": "synchronous"}),
    "cliques": ("cliques", GRAPH, {}),
    "cliques-list": ("cliques", GRAPH, {"list_cliques": True}),
    "recommend": ("recommend", GRAPH, {"top": 2}),
    "recommend-per-user": ("recommend", GRAPH, {"top": 2, "per_user": True}),
    "profile": ("profile", GRAPH, {}),
    "impact": ("impact", YELP, {}),
    "cascade": ("cascade", GRAPH, {"start": ["1", "2"], "directed": False, "trace": True}),
    "influencers": ("influencers", YELP, {}),
    "seeds": ("seeds", GRAPH, {"k": 3, "epsilon": 0.5}),
    "discussions": ("discussions", TALK, {}),
    "distances": ("distances", TALK, {}),
    "defeaters": ("defeaters", TALK, {"explain": "1"}),
    "defeaters-per-discussion": ("defeaters", TALK, {"per_discussion": True}),
    "defeaters-per-author": ("defeaters", TALK, {"per_author": True}),
    "replies": ("replies", TALK, {}),
    "communities-louvain": ("communities", GRAPH, {"method": "louvain"}),
    "components-strong": ("components", GRAPH, {"strong": True, "directed": True}),
    "cores": ("cores", GRAPH, {}),
    "paths": ("paths", GRAPH, {"start": ["1"], "to": "70"}),
    "betweenness": ("betweenness", GRAPH, {}),
    "closeness": ("closeness", GRAPH, {}),
}
INPUTS = "tests/released/inputs"
# Each stored graph's input, and the options of `load`.
GRAPHS = {
    "plain": (GRAPH, {}),
    "yelp": (YELP, {}),
    "both-ways": (f"{INPUTS}/both-ways.csv", {"directed": False}),
    "repeated": (f"{INPUTS}/repeated.csv", {}),
    "matrix": (f"{INPUTS}/matrix.csv", {}),
}


def analyse(name, folder, **more):
    command, sample, options = CALLS[name]
    options = {"output": folder, "partitions": 2, "runner": "inline", **options, **more}
    return getattr(chains, command)(sample, **options)


def content_of(graph):
    """Rows that show a stored graph's nodes, edges, weights and users' figures."""
    stored = chains.show(graph)
    results = [
        chains.neighbors(graph, directed=True),
        chains.pagerank(graph, directed=True, weighted=stored["weighted"], iterations=2),
        *([chains.impact(graph)] if stored["yelp_users"] else []),
    ]
    return [
        [[round(cell, 12) if isinstance(cell, float) else cell for cell in row] for row in rows]
        for rows in (sorted(result.rows()) for result in results)
    ]


def reading_of(folder):
    """What `show` and `export` make of a result."""
    with tempfile.TemporaryDirectory() as scratch:
        chains.export(folder, to=f"{scratch}/rows.csv")
        exported = hashlib.sha256(Path(scratch, "rows.csv").read_bytes()).hexdigest()
    key = flatten(chains.open_result(folder)).key
    return {"key": list(key), "csv_sha256": exported, "top": chains.show(folder, top=15)["top"]}


def with_rows(root):
    """The results under a folder that have rows of their own."""
    summaries = sorted(Path(root).rglob("_summary.json"))
    return [path.parent for path in summaries if json.loads(path.read_text())["columns"]]


def python_surface():
    """The parameters of each function and method, and None for any other attribute."""
    surface = {}
    for name in chains.__all__:
        member = getattr(chains, name)
        is_error = inspect.isclass(member) and issubclass(member, Exception)
        surface[name] = None if is_error else _parameters(member)
        for attribute in vars(member) if inspect.isclass(member) else ():
            if not attribute.startswith("_"):
                value = getattr(member, attribute)
                surface[f"{name}.{attribute}"] = _parameters(value) if callable(value) else None
    return surface


def command_flags():
    commands = re.findall(r"^  ([a-z-]+(?: [a-z]+)?) +[A-Z]", _help(), re.MULTILINE)
    return {command: _flags(_help(*command.split())) for command in commands}


def script_flags(name):
    return _flags(script(name, "--help"))


def script(name, *arguments):
    command = [sys.executable, "-I", "-m", f"mr_jobs.network.{name}", "--no-conf", *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def other_summary_keys(results, scratch):
    """Of the commands that write no result folder. `fetch` is checked with its mock services."""
    summaries = {
        "stance train": chains.stance_train(PAIRS, model=scratch / "stance.json"),
        "export": chains.export(results / "degree", to=scratch / "degree.csv"),
        "report": chains.report(results / "triangles", output=scratch / "page.html"),
        "pack-libraries": chains.pack_libraries(scratch / "libraries.tar"),
    }
    (scratch / "libraries.tar").unlink()
    return {command: list(summary) for command, summary in summaries.items()}


def _parameters(function):
    described = {}
    for position, given in enumerate(inspect.signature(function).parameters.values()):
        if given.kind is given.VAR_KEYWORD:
            (options,) = get_args(given.annotation) or [dict]
            described |= dict.fromkeys(get_type_hints(options), "keyword, optional")
        else:
            place = "keyword" if given.kind is given.KEYWORD_ONLY else f"position {position}"
            default = "required" if given.default is given.empty else f"default {given.default!r}"
            described[given.name] = f"{place}, {default}"
    return described


def _help(*words):
    with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.suppress(SystemExit):
        run([*words, "--help"])
    return printed.getvalue()


def _flags(help_text):
    """Each flag, and a flag with each of its choices."""
    flags = set()
    for listed in re.findall(r"^  (-\S+(?: \S+)*)", help_text, re.MULTILINE):
        for flag, choices in re.findall(r"(?:^|, )(-[\w-]+)(?: \{(.*?)\})?", listed):
            flags |= {flag, *(f"{flag} {choice}" for choice in choices.split(",") if choice)}
    return sorted(flags)


def record(root):
    for name in CALLS:
        analyse(name, root / "results" / name)
    for name, (file, options) in GRAPHS.items():
        chains.load(file, root / "graphs" / name, partitions=2, runner="inline", **options)
    chains.Discussion.load(TALK).save(root / "discussion.jsonl")
    chains.stance_train(PAIRS, model=root / "stance.json")
    with tempfile.TemporaryDirectory() as scratch:
        summary_keys = other_summary_keys(root / "results", Path(scratch))
    scored = chains.stance_evaluate(PAIRS, model=root / "stance.json")
    folders = with_rows(root / "results")
    listings = {
        "surface": {
            "python": python_surface(),
            "commands": command_flags(),
            "scripts": {name: script_flags(name) for name in SCRIPTS},
            "summary_keys": summary_keys,
        },
        "answers": {
            "results": {str(f.relative_to(root / "results")): reading_of(f) for f in folders},
            "scripts": {name: sorted(script(name, GRAPH).splitlines()) for name in SCRIPTS},
            "graphs": {name: content_of(root / "graphs" / name) for name in GRAPHS},
            "stance": scored,
        },
    }
    for name, listing in listings.items():
        text = json.dumps(listing, indent=1, ensure_ascii=False)
        flat_rows = re.sub(r"\n {5,}|\n {4}(?=\])", " ", text)
        (root / f"{name}.json").write_text(flat_rows + "\n")


if __name__ == "__main__":
    record(Path(sys.argv[1]))
