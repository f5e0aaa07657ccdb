import json

import pytest

from chains import InputError, defeaters, discussions
from tests.discussion.reference import by_name, verdicts_of

OUTLINE = """Discussion Title: Tea

1. Tea is best \\(really\\).
1.1. Con: Coffee is stronger.
It has more caffeine:
1. by the cup
2. by the day
1.1.1. Con: -> See 1.2.
1.1.2. Pro: -> See discussion #12: Coffee
1.2. Pro: It is mild.

Sources:
[1] https://example.org
"""
ON_THE_NEXT_LINE = "Title\nThé\n\n1. Thèse:\nLe thé.\n\n1.1. Contre:\nNon.\n\n1.2. Pour :\nOui.\n"


def links_of(path):
    messages = by_name(discussions(path))
    return {n: {k["to"]: k["intention"] for k in m["links"]} for n, m in messages.items()}, messages


def test_a_kialo_reference_is_a_link_and_no_claim(tmp_path):
    (path := tmp_path / "tea.txt").write_text(OUTLINE)
    links, messages = links_of(path)
    assert links == {
        "1": {},
        "1.1": {"1": "attack"},
        "1.1.2": {"1.1": "support"},
        "1.2": {"1": "support", "1.1": "attack"},
    }
    assert [messages[name]["text"] for name in ("1", "1.1", "1.2")] == [
        "Tea is best (really).",
        "Coffee is stronger.\nIt has more caffeine:\n1. by the cup\n2. by the day",
        "It is mild.",
    ]
    assert verdicts_of(defeaters(path))["tea", "1"] == ("accepted", 0)


def test_kialo_in_another_language_with_texts_on_their_own_lines(tmp_path):
    (path := tmp_path / "export").write_text(ON_THE_NEXT_LINE, "utf-8")
    links, messages = links_of(path)
    assert links == {"1": {}, "1.1": {"1": "attack"}, "1.2": {"1": "support"}}
    assert [message["text"] for message in messages.values()] == ["Le thé.", "Non.", "Oui."]


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        ("1.2. Con: -> See 1.9.", "no claim 1.9"),
        ("1.2. Tegen: Nee.", "neither Pro: nor Con:"),
        ("1.1. Pro: Again.", "comes twice"),
        ("*1.2. Pro: Yes.", "starts with its number"),
    ],
)
def test_bad_kialo_rows(tmp_path, row, problem):
    (path := tmp_path / "a.txt").write_text(f"1. Tea.\n1.1. Con: No.\n{row}\n")
    with pytest.raises(InputError, match=f"row 3: .*{problem}"):
        discussions(path)


KINDS = {1: "I", 2: "I", 3: "I", 4: "I", 5: "CA", 6: "CA", 7: "RA", 8: "CA", 9: "L", 10: "YA"}
EDGES = [(1, 5), (5, 2), (2, 6), (6, 1), (3, 7), (4, 7), (7, 1), (2, 8), (8, 7), (9, 10), (10, 3)]


@pytest.mark.parametrize("form", ["AIFdb", "xAIF", "OVA"])
def test_aif_with_a_cycle_two_premises_and_an_undercut(tmp_path, form):
    key = "id" if form == "OVA" else "nodeID"
    nodes = [{key: n, "type": kind, "text": f"Ann : claim {n}"} for n, kind in KINDS.items()]
    edges = [
        {"from": {"id": a}, "to": {"id": b}} if form == "OVA" else {"fromID": a, "toID": str(b)}
        for a, b in EDGES
    ]
    graph = {"nodes": nodes, "edges": edges, "locutions": None}
    (path := tmp_path / "map.json").write_text(
        json.dumps({"AIF": graph} if form == "xAIF" else graph)
    )
    links, messages = links_of(path)
    support = {"1": "support"}
    assert links == {"1": {"2": "attack"}, "2": {"1": "attack"}, "3": support, "4": support}
    assert [messages[name]["author"] for name in "34"] == ["Ann", None]
    summary = defeaters(path).summary
    assert (summary["undecided"], summary["missing_targets"]) == (2, 1)


def test_iccma_numbers_its_arguments(tmp_path):
    (path := tmp_path / "chain").write_text("# first\np af 4\n2 1\n# next\n3\t2\n")
    accepted = {
        key for key, (status, _) in verdicts_of(defeaters(path)).items() if status == "accepted"
    }
    assert accepted == {("chain", name) for name in "134"}
