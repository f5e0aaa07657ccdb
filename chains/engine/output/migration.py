"""Brings a stored summary up to date as its result is opened."""

from typing import Any

from mr_jobs.engine.result_schema import CHUNK

# Results of version 0.1 say neither key nor ranking, so those go by their first columns. The rest
# have `id` as their key, and rank by the column after it, highest first.
_UNDECLARED = {
    "id friends": ("id", "-length(friends) id"),
    "id in": ("id", "-in+out id"),
    "id component": ("id", "-group(component) id"),
    "id community": ("id", "-group(community) id"),
    "id community pagerank": ("id", "-mean_spread id"),
    "id candidate": ("id candidate", "-mutual id hops candidate"),
    "size members": ("members", "-size ids(members)"),
    "superstep id": ("id", "superstep id"),
    "rank id": ("id", "rank"),
    "message": ("discussion id", "plain(discussion) plain(id)"),
    "discussion min": ("discussion", "-max plain(discussion)"),
    "discussion nodes": ("discussion", "-nodes plain(discussion)"),
    "discussion id": ("discussion id", "plain(status) -plain(weight) plain(discussion) plain(id)"),
}


def migrated(summary: dict[str, Any]) -> dict[str, Any]:
    if "key" in summary or not summary["columns"]:
        return summary
    key, ranking = undeclared_order(summary["columns"])
    chunk = [CHUNK] if summary["options"].get("chunk_size") else []
    return summary | {"key": key + chunk, "ranking": ranking}


def undeclared_order(columns: list[str]) -> tuple[list[str], list[str]]:
    known = _UNDECLARED.get(" ".join(columns[:3])) or _UNDECLARED.get(" ".join(columns[:2]))
    key, ranking = known or ("id", f"-{columns[1]} id")
    return key.split(), ranking.split()
