"""Kialo's text export: claims under outline numbers, each for or against the one above."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from mr_jobs.formats import BadRow, Text
from mr_jobs.formats.discussions.message import ATTACK, INPUT, NONE, SUPPORT, LinkRow, MessageRow
from mr_jobs.formats.text import check_decoded

_CLAIM = re.compile(r"(\d+(?:\.\d+)*)\.(?:\s+|$)(?:([^\W\d]+) ?:(?:\s+|$))?(.*)")
_STANCES = {
    **dict.fromkeys(("pro", "pour"), SUPPORT),
    **dict.fromkeys(("con", "contra", "contre", "kontra"), ATTACK),
    **dict.fromkeys(("thesis", "these", "thèse", "tesis", "question", "frage"), NONE),
}
_REFERENCE = re.compile(r"-> \w+ (\d+(?:\.\d+)*)\.?")
_SOURCES = re.compile(r"(Sources|Quellen|Fuentes) ?:")
_ESCAPED = re.compile(r"\\([()\[\]])")
_LINES_TO_FIND_A_CLAIM = 200


@dataclass
class _Claim:
    row: int
    stance: int | None  # None for an opening claim
    lines: list[str]

    @property
    def text(self) -> str:
        return _ESCAPED.sub(r"\1", "\n".join(self.lines).strip())

    @property
    def refers_to(self) -> str:
        reference = _REFERENCE.fullmatch(self.text)
        return reference[1] if reference else ""


def looks_like_kialo(lines: list[str]) -> bool:
    start = [line.strip() for line in lines[:_LINES_TO_FIND_A_CLAIM] if line.strip()]
    claims = filter(None, map(_CLAIM.match, start))
    has_stance = any("." in claim[1] and (claim[2] or "").lower() in _STANCES for claim in claims)
    return has_stance or "".join(start[:1]).startswith("Discussion Title:")


def read_kialo(text: Text, discussion: str) -> Iterator[MessageRow]:
    """A row `-> See 1.2.` is no claim. It gives claim 1.2 a second link."""
    claims = _claims(text)

    def meant(number: str) -> str:
        return claims[number].refers_to or number if number in claims else number

    links: dict[str, dict[str, LinkRow]] = {n: {} for n in claims if not claims[n].refers_to}
    for number, claim in sorted(claims.items(), key=lambda item: bool(item[1].refers_to)):
        if meant(number) not in links:
            problem = f"there is no claim {claim.refers_to} to refer to"
            text.reject(BadRow(problem, "Export the whole discussion"), row=claim.row)
        elif claim.stance is not None:
            target = meant(_above(number))
            links[meant(number)].setdefault(target, LinkRow(target, claim.stance, INPUT, 1.0))
    for number, made in links.items():
        parent, words = meant(_above(number)), claims[number].text
        yield MessageRow(discussion, number, parent, "", words, links=[*made.values()])


def _claims(text: Text) -> dict[str, _Claim]:
    claims: dict[str, _Claim] = {}
    lines: list[str] = []  # of the latest claim, which may go on
    for line in map(str.strip, text.lines()):
        if _SOURCES.fullmatch(line) and claims:
            break
        with text.rejecting(line):
            check_decoded(line)
            if claim := _start_of_claim(line, claims, text.row):
                lines = claim.lines
            else:
                lines.append(line)
    return claims


def _start_of_claim(line: str, claims: dict[str, _Claim], row: int) -> _Claim | None:
    """A claim's own text can hold a numbered list, whose items have no stance."""
    if not (found := _CLAIM.match(line)):
        if re.match(r"\S*\d\.\d+\.? (Pro|Con):", line):
            raise BadRow("a claim starts with its number, as in 1.2. Pro:")
        return None
    number, label, words = found.groups()
    stance = _STANCES.get((label or "").lower())
    if not _above(number):
        latest = claims[next(reversed(claims))] if claims else None
        is_next = int(number) == 1 + sum(not _above(each) for each in claims)
        if latest and stance is None and not (is_next and latest.lines[-1] == ""):
            return None
        words, stance = words if stance is not None else line[len(number) + 1 :], None
    elif stance is None and (label or _above(number) in claims):
        if label or "." in _above(number):
            raise BadRow("the claim is marked as neither Pro: nor Con:")
        stance = NONE  # one of several theses
    elif stance is None:
        return None
    if number in claims:
        raise BadRow(f"claim {number} comes twice", "Give each discussion a file of its own")
    return claims.setdefault(number, _Claim(row, stance, [words]))


def _above(number: str) -> str:
    return number.rpartition(".")[0]
