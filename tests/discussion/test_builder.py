import math

import pytest

from chains import Discussion, InputError, defeaters
from tests.discussion.reference import random_arguments, verdicts_of, write_lines


@pytest.fixture
def talk():
    talk = Discussion("lunch")
    talk.add_message("1", author="a", text="Pizza 🍕\nnow", weight=2, properties={"lang": "en"})
    talk.add_message("2", parent="1", intention="attack", weight=1.5)
    talk.add_message("3", parent="2", intention="support")
    talk.add_message("4", parent="3")
    talk.add_link("3", "1", "attack")
    return talk


def test_saved_and_loaded(talk, tmp_path):
    loaded = Discussion.load(talk.save(tmp_path / "talk.jsonl"))
    assert (loaded.name, dict(loaded.messages)) == ("lunch", dict(talk.messages))


def test_a_weight_changes_the_verdict(talk, tmp_path):
    assert verdicts_of(defeaters(talk.save(tmp_path / "a")))["lunch", "1"] == ("accepted", 0)
    talk.set_weight("2", 2)
    assert verdicts_of(defeaters(talk.save(tmp_path / "a")))["lunch", "1"] == ("defeated", 1)


def test_a_subgraph_is_a_copy(talk, tmp_path):
    attacks = talk.subgraph("attack")
    assert [(source, link.to) for source, link in attacks.links()] == [("2", "1"), ("3", "1")]
    assert dict(Discussion.load(attacks.save(tmp_path / "a")).messages) == dict(attacks.messages)
    attacks.set_weight("1", 9)
    assert (talk.messages["1"].weight, talk.messages["3"].parent) == (2, "2")


def test_several_discussions(tmp_path):
    path = write_lines(tmp_path / "m", random_arguments(0, cyclic=True))
    assert set(Discussion.load_all(path)) == {"a", "b"}
    with pytest.raises(InputError, match="load_all"):
        Discussion.load(path)


@pytest.mark.parametrize(
    "mistake",
    [
        lambda talk: talk.add_message("1"),
        lambda talk: talk.add_message(5),
        lambda talk: talk.add_message("5", parent="9"),
        lambda talk: talk.add_message("5", intention="attack"),
        lambda talk: talk.add_link("2", "1", "atack"),
        lambda talk: talk.set_weight("1", math.nan),
        lambda talk: talk.subgraph("atack"),
    ],
)
def test_mistakes_change_nothing(talk, mistake):
    before = repr(dict(talk.messages))
    with pytest.raises(InputError):
        mistake(talk)
    assert repr(dict(talk.messages)) == before
