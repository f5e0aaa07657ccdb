import json
import pickle
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from chains import InputError
from chains.stance.pairs import read_pairs
from chains.stance.scores import predict
from chains.stance.training import train
from mr_jobs.stance.classifier import load_classifier
from mr_jobs.stance.wording import MAX_CHARACTERS, Wording
from tests.stance.support import PAIRS
from tests.support import ROOT


@pytest.fixture(scope="module")
def model():
    return train(read_pairs(PAIRS, {}).pairs, 2).model.to_bytes()


@pytest.mark.parametrize(
    ("reply", "label"),
    [
        ("No, that is wrong.", "attack"),
        ("@ann @bob I don\u2019t agree", "attack"),
        ("I couldn't agree more", "support"),
        ("No doubt about it.", "support"),
        ("Right.", "support"),
        ("Right turns are banned there.", "none"),
        ("&gt; No, you are wrong\n\nExactly!", "support"),
        ("The shop opens at nine.", "none"),
    ],
)
def test_built_in_labels(reply, label):
    assert load_classifier(None).label(["Tea is best."], [reply])[0] == [label]


@pytest.mark.parametrize("reply", ["", " ", "[deleted]", "@ann https://example.org/no"])
def test_a_reply_without_words_takes_no_side(model, reply):
    for content in (None, model):
        assert load_classifier(content).label(["Tea?"], [reply]) == (["none"], [0.0], [0.0])


@pytest.mark.parametrize(
    ("message", "own"),
    [
        ("> Tea is the best drink Coffee is.", "Coffee is."),
        ("Well:\n> Tea is best\n> by far\nHardly", "Well:\n   Hardly"),
        ("I think tea > coffee", "I think tea > coffee"),
        (">:( stop", ">:( stop"),
    ],
)
def test_quotations_are_not_the_authors_words(message, own):
    assert Wording.of(message, "Tea is the best drink").text.split() == own.split()


def test_a_huge_message_is_cut():
    assert len(Wording.of("no " * 1_000_000).text) <= MAX_CHARACTERS
    assert Wording.of("😂" * 2000).sentiment == Wording.of("😂" * 50).sentiment
    assert Wording.of(f"&#{'9' * 5000} no").tokens == ("no",)


def test_an_answer_does_not_depend_on_its_batch(model):
    pairs = read_pairs(PAIRS, {}).pairs
    for classifier in map(load_classifier, (None, model)):
        alone = [tuple(part[0] for part in predict(classifier, [pair])) for pair in pairs[::-1]]
        assert list(zip(*predict(classifier, pairs), strict=True)) == alone[::-1]


def test_any_text_gets_a_label(model):
    classifiers = [load_classifier(None), load_classifier(model)]
    texts = st.text(st.characters() | st.sampled_from(">\n @&;\ud83d"))

    @given(texts, texts)
    def check(parent, reply):
        for classifier in classifiers:
            (label,), (confidence,), _ = classifier.label([parent], [reply])
            assert label in ("attack", "support", "none") and 0 <= confidence <= 1

    check()


def test_labelling_needs_no_training_library(model):
    script = (
        "import sys; from mr_jobs.stance.classifier import load_classifier;"
        "load_classifier(sys.stdin.buffer.read()).label(['a'], ['b']);"
        "assert not {'sklearn', 'requests', 'chains'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], input=model, cwd=ROOT, check=True)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 3}, "version 3.*Upgrade"),
        ({"calibration": [1.0]}, "damaged"),
        ({"format": "other"}, "not a stance model"),
        ({"labels": ["attack", "support", "spam"]}, "damaged"),
        ({"intercepts": [0, 0]}, "damaged"),
        ({"intercepts": [0, 0, float("nan")]}, "damaged"),
        ({"intercepts": "abc"}, "damaged"),
        ({"measures": {}}, "damaged"),
        ({"terms": []}, "damaged"),
        ({"macro_f1": "high"}, "damaged"),
    ],
)
def test_a_changed_model_is_refused(model, change, message):
    with pytest.raises(InputError, match=message):
        load_classifier(json.dumps(json.loads(model) | change).encode())


def test_other_files_are_refused(model):
    for content in (b"", b"[]", model[:-100], pickle.dumps({})):
        with pytest.raises(InputError, match="not a stance model"):
            load_classifier(content)
