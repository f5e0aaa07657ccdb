"""Where intentions come from: the input, a labels file, or a classifier."""

import pytest

from chains import InputError, defeaters, discussions
from mr_jobs.stance.classifier import load_classifier
from tests.discussion.models import attacking_model
from tests.discussion.reference import (
    SPREAD,
    by_name,
    grounded,
    messages_of,
    reply,
    verdicts_of,
    write_lines,
)
from tests.support import shared

TALK = [
    reply("1", text="Tea is best."),
    reply("2", "1", text="No, that is wrong."),
    reply("3", "1", text="Agreed, exactly!"),
    reply("4", "1", "none", text="No, that is wrong."),
    reply("5", "1", text="[deleted]"),
]


@pytest.fixture
def talk(tmp_path):
    return write_lines(tmp_path / "talk.jsonl", TALK)


def labels_of(result):
    links = {name: m["links"][0] for name, m in by_name(result).items() if m["links"]}
    return {name: (link["intention"], link["source"]) for name, link in links.items()}


@pytest.mark.parametrize("layout", [{}, SPREAD])
def test_only_unlabelled_links_are_predicted(talk, tmp_path, layout):
    (tmp_path / "labels.csv").write_text("Intention;From;To\nAttack;3;1\nnone;8;9\n")
    result = discussions(talk, labels=tmp_path / "labels.csv", **layout)
    assert labels_of(result) == {
        "2": ("attack", "built-in"),
        "3": ("attack", "labels"),
        "4": ("none", "input"),
        "5": ("none", "unlabelled"),
    }
    notes = " ".join(result.summary["notes"])
    assert "classifier labelled 1 link." in notes and "1 row named no link" in notes


def test_doubtful_predictions_stay_none(talk, tmp_path):
    stored = discussions(talk, tmp_path / "stored")
    confidence = by_name(stored)["2"]["links"][0]["confidence"]
    for inputs in (talk, tmp_path / "stored"):
        assert labels_of(discussions(inputs, min_confidence=confidence))["2"][0] == "attack"
        doubted = discussions(inputs, min_confidence=confidence + 0.001)
        assert labels_of(doubted)["2"] == ("none", "built-in")
    assert "predicted intention" in defeaters(tmp_path / "stored").summary["notes"][0]


def test_a_raw_listing_gets_a_verdict():
    path = shared("discussions/rumoureval/reddit-8n9173.json")
    messages = messages_of(discussions(path))
    classifier = load_classifier(None)
    for (discussion, _), message in messages.items():
        for link in message["links"]:
            if link["source"] == "built-in":
                parent = messages[discussion, link["to"]]
                (label,), (confidence,), _ = classifier.label([parent["text"]], [message["text"]])
                assert (link["intention"], link["confidence"]) == (label, confidence)
    result = defeaters(path)
    assert verdicts_of(result) == grounded(list(messages.values()))
    assert result.summary["defeated"] > 0


def test_no_intention_is_no_answer(tmp_path):
    with pytest.raises(InputError, match="drop --no-stance"):
        defeaters(write_lines(tmp_path / "a", TALK[:3]), no_stance=True)
    bare = write_lines(tmp_path / "b", [reply("1"), reply("2", "1")])
    discussions(bare, tmp_path / "stored")
    for inputs in (bare, tmp_path / "stored"):
        with pytest.raises(InputError, match=r'no link has an intention.*--labels.*"text"'):
            defeaters(inputs)


def test_labels_can_name_their_discussion(tmp_path):
    messages = [m | {"discussion": name} for name in "ab" for m in TALK[:2]]
    (tmp_path / "labels").write_text("from\tto\tintention\tdiscussion\n2\t1\tattack\tb\n")
    path = write_lines(tmp_path / "m", messages)
    verdicts = verdicts_of(defeaters(path, labels=tmp_path / "labels", no_stance=True))
    assert [verdicts[name, "1"][0] for name in "ab"] == ["accepted", "defeated"]


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        ("2 1 attack\n3 1 maybe\n", "labels, row 2: .*attack, support or none"),
        ("2,1\n", "labels, row 1: expected 3 fields"),
        ("2,1,attack\n2,1,support\n", "from '2' to '1' two different"),
        ("1,2,attack\n", "No row of .*labels names a link"),
        ("", "No row of .*labels names a link"),
    ],
)
def test_bad_labels(talk, tmp_path, content, problem):
    (tmp_path / "labels").write_text(content)
    with pytest.raises(InputError, match=problem):
        defeaters(talk, labels=tmp_path / "labels")


def test_a_model_takes_the_place_of_the_built_in_classifier(talk, tmp_path):
    result = discussions(talk, stance_model=attacking_model(tmp_path), partitions=2)
    assert [labels_of(result)[name] for name in "34"] == [("attack", "model"), ("none", "input")]
    assert result.summary["stance_macro_f1"] == 0.25 and "0.25" in result.summary["notes"][0]


def test_a_bad_model_is_refused(talk):
    with pytest.raises(InputError, match=r"talk\.jsonl: "):
        defeaters(talk, stance_model=talk)
