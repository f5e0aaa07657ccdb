"""Puts into words why a message has its status."""

from chains.engine import JobOutput, Loaded
from mr_jobs.discussion.defeaters.explain import MAX_CASES, Case, Describe, LookUp
from mr_jobs.discussion.defeaters.verdicts import ACCEPTED, DEFEATED, STATUSES
from mr_jobs.errors import InputError


def explain_status(loaded: Loaded, verdicts: JobOutput, name: str) -> list[str]:
    """A line for the message, then for the defeaters that decide it, nearest first."""
    judged = loaded.with_tables(verdicts)
    defeaters = judged.run(LookUp, name=name)
    start = _only_match(name, sorted(defeaters.aggregates.joined("found")))
    cases: dict[int, Case] = {}
    while True:
        reached = _reached(start, cases)
        unknown = [node for node in reached[:MAX_CASES] if node not in cases]
        if not unknown:
            break
        described = judged.with_tables(defeaters).run(Describe, nodes=unknown).aggregates
        cases |= {case[0]: Case(*case) for case in described.joined("cases")}
    lines = [_sentence(cases[node]) for node in reached[:MAX_CASES]]
    if len(reached) > MAX_CASES:
        lines.append("The chain goes on. Pass --explain one of the last ids to follow it.")
    return lines


def _only_match(name: str, found: list[tuple[str, str, int]]) -> int:
    if not found:
        raise InputError(
            f"--explain: there is no message {name!r}. Give its id as the result has it; "
            "Reddit's start with t1_ or t3_."
        )
    if len(found) > 1:
        choices = " or ".join(repr(f"{discussion}/{id_}") for discussion, id_, _ in found[:2])
        raise InputError(f"--explain: several discussions have {name!r}. Name one, as {choices}.")
    return found[0][2]


def _reached(start: int, cases: dict[int, Case]) -> list[int]:
    """Breadth first, as far as the cases are known."""
    reached = [start]
    for node in reached:
        if node in cases:
            reached += [defeater for _, defeater in cases[node].named if defeater not in reached]
    return reached


def _sentence(case: Case) -> str:
    names, one = _defeater_names(case), case.deciding == 1
    if case.status == DEFEATED:
        reason = f"{names}, {'which is' if one else 'which are'} accepted, defeat{'s' * one} it"
    elif case.status != ACCEPTED:
        reason = f"{names} would defeat it, and a cycle leaves {'that' if one else 'those'} open"
    elif case.deciding:
        reason = f"{names} would defeat it, but {'is' if one else 'are'} defeated"
    else:
        reason = "nothing defeats it" if case.failed_attacks else "nothing attacks it"
    sentence = f"{case.id} (weight {case.weight:g}) is {STATUSES[case.status]}: {reason}."
    if case.status == ACCEPTED and (failed := case.failed_attacks):
        attacks = "1 attack on it is" if failed == 1 else f"{failed:,} attacks on it are"
        sentence += f" {attacks} too light, or by its own author."
    return sentence


def _defeater_names(case: Case) -> str:
    names = [name for name, _ in case.named]
    if unnamed := case.deciding - len(names):
        names.append(f"{unnamed:,} more")
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
