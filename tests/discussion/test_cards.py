"""A thread's card, in the terminal and in the report, and the flat tables beside it."""

from html import unescape

import pandas as pd
import pytest

import chains
from chains.commands.cli.main import run
from chains.discussion.wording import quotes_of
from chains.results.reporting.cards import cards_of
from chains.results.table import with_chances
from tests.discussion.reference import SPREAD, reply, write_lines
from tests.results.support import page_of
from tests.support import ROOT, shared

SAMPLE, THREADS = ROOT / "data" / "discussion.jsonl", ROOT / "data" / "threads.csv"


@pytest.mark.parametrize("layout", [{}, SPREAD])
def test_a_card_says_who_decided(layout):
    (card,) = chains.defeaters(SAMPLE, explain="1", **layout).summary["cards"]
    assert [quote[1:] for quote in quotes_of(card)] == [
        (
            "user_a (message 1, weight 2)",
            "The town should close Mill Street to cars.",
            "Defeated. Chance of being accepted: 0%. Its replies: 2 attacks, 0 supports.",
        ),
        (
            "user_c (message 3, weight 4) defeats it",
            "That would only push the traffic past the school.",
            "Labelled attack in the input. Chance of being accepted: 100%.",
        ),
        (
            "user_b (message 2, weight 3) attacks it, but is defeated",
            "No, the shops there would lose their customers.",
            "Labelled attack in the input. Chance of being accepted: 0%.",
        ),
    ]


@pytest.mark.parametrize(("name", "verdict"), [("3", "and defended"), ("7", "unchallenged")])
def test_unchallenged_is_told_from_defended(name, verdict):
    (card,) = chains.defeaters(SAMPLE, explain=name).summary["cards"]
    assert quotes_of(card)[0].remark.startswith(f"Accepted, {verdict}.")


def test_a_prediction_is_explained_with_its_chance(capsys):
    assert run(["defeaters", str(THREADS), "--explain", "1"]) == 0
    shown = capsys.readouterr().out
    assert "% to be accepted): " in shown and "by the built-in classifier; " in shown
    assert "The library should open on Sundays." in shown and shown.endswith("╯\n")


@pytest.mark.parametrize("name", ["twitter-threads.jsonl", "reddit-8n9173.json"])
def test_the_report_has_the_cards_that_tasks_make(tmp_path, name):
    path = shared(f"discussions/rumoureval/{name}")
    messages, verdicts = chains.discussions(path), chains.defeaters(path, explain="", partitions=3)
    cards = verdicts.summary["cards"]
    threads = [card["discussion"] for card in cards]
    assert cards == cards_of(with_chances(verdicts), messages, threads, strict=False)
    assert not any(card["author"].isdecimal() for card in cards)
    page = unescape(page_of(tmp_path, verdicts, messages))
    assert page.count("<article>") == verdicts.summary["discussions"]
    assert all(quote.remark in page for card in cards for quote in quotes_of(card))


@pytest.mark.parametrize("other", ["labels", "weights"])
def test_verdicts_on_other_messages_are_not_joined(tmp_path, other):
    (swapped := tmp_path / "labels.csv").write_text("2,1,support\n4,1,attack\n")
    options = {"labels": swapped} if other == "labels" else {"no_floor": True}
    results = [chains.defeaters(THREADS, **options), chains.discussions(THREADS)]
    page = page_of(tmp_path, *results)
    assert "<article>" not in page and f"rest on other {other}" in page
    with pytest.raises(chains.InputError, match=f"has other {other}"):
        chains.export(results, to=tmp_path / "all.csv")


def test_verdicts_on_the_claims_alone_get_cards_and_no_drawing(tmp_path):
    page = page_of(tmp_path, chains.defeaters(THREADS, roots=True), chains.discussions(THREADS))
    assert page.count("<article>") == 2 and "1 message" not in page


def test_text_on_a_card_stays_text(tmp_path, capsys):
    hostile = {"author": "[red]<b>", "text": "<script>[/bold]\x1b[2J \ud83d"}
    path = write_lines(tmp_path / "a.jsonl", [reply("1", **hostile), reply("2", "1", "attack")])
    assert run(["defeaters", str(path), "--explain"]) == 0
    shown = capsys.readouterr().out
    assert "[red]<b>" in shown and "<script>[/bold]" in shown and "\x1b" not in shown
    for results in (
        [chains.defeaters(path, explain=True)],
        [chains.defeaters(path), chains.discussions(path)],
    ):
        page = page_of(tmp_path / str(len(results)), *results)
        assert "&lt;script&gt;" in page and "<script" not in page


def test_messages_and_verdicts_are_one_flat_table(tmp_path):
    messages, verdicts = chains.discussions(THREADS), chains.defeaters(THREADS, partitions=2)
    chains.export([verdicts, messages], to=tmp_path / "all.parquet")
    chances = chains.defeaters(THREADS, probabilities=True).frame().drop(columns="weight")
    wanted = messages.frame().merge(chances, on=["discussion", "id"])
    assert {"text", "author", "intention", "status", "probability"} < set(wanted)
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "all.parquet"), wanted)
    chains.export([messages, verdicts], to=tmp_path / "all.csv")
    assert sorted(chains.defeaters(tmp_path / "all.csv").rows()) == sorted(verdicts.rows())
