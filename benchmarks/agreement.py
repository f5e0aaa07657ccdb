"""Per-node checks of a peer's answer against a reference, which is socialmr's when it ran.

A check returns what it compared, or raises DisagreementError.
"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

from benchmarks.peers import DAMPING, LABEL_STEPS, PAGERANK_STEPS, SAMPLES

Array = NDArray[Any]

L1_ERROR = 1e-5  # what `pagerank` keeps to by default
LEAST_MODULARITY = 0.95  # of a peer's


class DisagreementError(Exception):
    """Two answers differ by more than their definitions allow."""


@dataclass(frozen=True)
class Answer:
    """A value for each node, in id order."""

    ids: Array
    values: Array


# Arguments: the peer's values, the reference, and the edge list.
Check = Callable[[Array, Answer, Path], str]


def read_answer(folder: Path, of_pairs: bool = False) -> Answer:
    """A pair counts as one id, whichever end is first."""
    parts = [part for part in folder.glob("part-*") if part.stat().st_size]
    if not parts:
        raise DisagreementError("no rows")
    try:
        columns = range(2 + of_pairs)
        rows = np.concatenate([np.loadtxt(part, ndmin=2, usecols=columns) for part in parts])
    except ValueError as error:
        raise DisagreementError(f"unreadable rows: {error}") from error
    if of_pairs:
        rows = np.column_stack([np.sort(rows[:, :2]) @ [2**26, 1], rows[:, 2]])
    rows = rows[np.argsort(rows[:, 0])]
    return Answer(rows[:, 0].astype(np.int64), rows[:, 1])


def compare(check: Check, answer: Answer, reference: Answer, edges: Path) -> str:
    if not np.array_equal(answer.ids, reference.ids):
        raise DisagreementError(f"other nodes ({len(answer.ids):,} for {len(reference.ids):,})")
    return check(answer.values, reference, edges)


def equal(values: Array, reference: Answer, edges: Path) -> str:
    _require(values == reference.values, reference.ids)
    return "every node equal"


def close(values: Array, reference: Answer, edges: Path) -> str:
    _require_close(values, reference.values, reference.ids)
    return "every node within 1e-9"


def converged(values: Array, reference: Answer, edges: Path) -> str:
    """For scores that may be 0. Of several columns, the first is compared."""
    _require(np.abs(values - reference.values) < 1e-7 * reference.values.max(), reference.ids)
    return "every node within 1e-7 of the largest value"


def same_groups(values: Array, reference: Answer, edges: Path) -> str:
    """For components, which each system names in its own way."""
    _require(_first_members(values) == _first_members(reference.values), reference.ids)
    return "every node in the same group"


def no_better_modularity(values: Array, reference: Answer, edges: Path) -> str:
    """For Louvain, which each system runs in its own order."""
    inward = _inward(edges, reference.ids)
    ends = (inward + inward.T).tocoo().coords
    theirs, ours = (_modularity(_first_members(v), *ends) for v in (values, reference.values))
    if ours < LEAST_MODULARITY * theirs:
        raise DisagreementError(f"modularity {theirs:.4f}, and the reference's only {ours:.4f}")
    return f"modularity {theirs:.4f} for {ours:.4f}"


def same_leaders(values: Array, reference: Answer, edges: Path, samples: int = SAMPLES) -> str:
    """For betweenness from another sample. Only scores well above what one search can add
    stand out from its noise."""
    leaders = np.count_nonzero(reference.values > 3 * len(values) ** 2 / (2 * samples))
    theirs, ours = np.argsort(-values)[: 3 * leaders], np.argsort(-reference.values)[:leaders]
    both = len(np.intersect1d(theirs, ours))
    found = f"{both} of the first {leaders} nodes among its first {3 * leaders}"
    if not both > leaders / 2:
        raise DisagreementError(f"only {found}")
    return f"weak, as samples differ: {found}"


def ranks_without_sinks(values: Array, reference: Answer, edges: Path) -> str:
    """For PageRank that starts at 1 and drops sinks' rank: the same limit, by other steps."""
    ranks = values / values.sum()
    replay = _power_steps(_inward(edges, reference.ids), PAGERANK_STEPS, spread_sinks=False)
    _require_close(ranks, replay, reference.ids)
    return f"every node within 1e-9 of its own formula; {_distance(ranks, reference)}"


def converged_ranks(values: Array, reference: Answer, edges: Path) -> str:
    """For PageRank that cannot stop after a given number of steps."""
    limit = _power_steps(_inward(edges, reference.ids), 150, spread_sinks=True)
    _require_close(values, limit, reference.ids, 1e-6)
    return f"every node within 1e-6 of the limit; {_distance(values, reference)}"


def near_the_limit(values: Array, reference: Answer, edges: Path) -> str:
    """For PageRank that stops in its own way."""
    limit = _power_steps(_inward(edges, reference.ids), 150, spread_sinks=True)
    if not (error := np.abs(values / values.sum() - limit).sum()) < L1_ERROR:
        raise DisagreementError(f"L1 error {error:.1e}")
    return f"L1 error {error:.1e}"


def steps_without_sinks(edges: Path) -> int:
    """The fewest steps with which GraphX is `near_the_limit`. A user would not know them."""
    inward = _inward(edges, np.unique(np.loadtxt(edges, np.int32)))
    limit = _power_steps(inward, 150, spread_sinks=True)
    errors = (np.abs(_power_steps(inward, steps, False) - limit).sum() for steps in range(150))
    return next(steps for steps, error in enumerate(errors) if error < L1_ERROR)


def labels_up_to_ties(values: Array, reference: Answer, edges: Path) -> str:
    """For label propagation with another tie-break.

    This is weak: nearly every node's first step is a tie, and later steps inherit it.
    """
    inward = _inward(edges, reference.ids)
    both = (inward + inward.T).tocsr()
    _require(np.isin(values, reference.ids), reference.ids)
    labels = np.searchsorted(reference.ids, values)
    component = csgraph.connected_components(both, directed=False)[1]
    _require(component[labels] == component, reference.ids)
    forced = _free_of_ties(both)
    _require(~forced | (values == reference.values), reference.ids)
    return (
        f"weak, as ties differ: labels from the node's component, {forced.sum():,} tie-free "
        f"nodes equal; {np.mean(values == reference.values):.1%} of all equal"
    )


def _require(agrees: Array, ids: Array) -> None:
    if not agrees.all():
        wrong = ids[~agrees]
        raise DisagreementError(f"{len(wrong):,} of {len(ids):,} nodes, first {wrong[0]}")


def _require_close(values: Array, expected: Array, ids: Array, tolerance: float = 1e-9) -> None:
    # Relative, because ranks are so small that an absolute 1e-9 would hide real errors.
    _require(np.isclose(values, expected, rtol=tolerance, atol=0), ids)


def _distance(ranks: Array, reference: Answer) -> str:
    """Tie a variant to the reference. After k steps each is within 2 d^k of their common limit."""
    distance = np.abs(ranks - reference.values).sum()
    if not distance <= 4 * DAMPING**PAGERANK_STEPS:
        raise DisagreementError(f"L1 distance {distance:.1e}")
    return f"L1 distance {distance:.0e}"


def _modularity(group: Array, sources: Array, targets: Array) -> float:
    shares = np.bincount(group[sources]) / len(sources)
    return float(np.mean(group[sources] == group[targets]) - shares @ shares)


def _first_members(groups: Array) -> Array:
    _, first, group = np.unique(groups, return_index=True, return_inverse=True)
    members: Array = first[group]
    return members


def _inward(edges: Path, ids: Array) -> sparse.csr_array:
    """A row for each target, a column for each source."""
    position = np.zeros(ids[-1] + 1, np.int32)
    position[ids] = np.arange(len(ids))
    sources, targets = position[np.loadtxt(edges, np.int32, ndmin=2).T]
    return sparse.csr_array((np.ones(len(sources)), (targets, sources)), shape=(len(ids),) * 2)


def _power_steps(inward: sparse.csr_array, steps: int, spread_sinks: bool) -> Array:
    out_degree = inward.sum(axis=0)
    ranks: Array = np.ones(len(out_degree))
    for _ in range(steps):
        spread = ranks[out_degree == 0].sum() / len(ranks) if spread_sinks else 0
        ranks = 1 - DAMPING + DAMPING * (inward @ (ranks / np.maximum(out_degree, 1)) + spread)
    ranks /= ranks.sum()
    return ranks


def _free_of_ties(both: sparse.csr_array) -> Array:
    """Nodes whose last label no tie-break can change: one known label has most of their votes."""
    nodes = both.shape[0]
    labels, known = np.arange(nodes), np.arange(nodes)
    for _ in range(LABEL_STEPS):
        holders = sparse.csr_array((np.ones(len(known)), (known, labels[known])), shape=both.shape)
        votes = (both @ holders).tocoo()
        majority = 2 * votes.data > both.sum(axis=1)[votes.row]
        known = votes.row[majority]
        labels[known] = votes.col[majority]
    return np.isin(np.arange(nodes), known)
