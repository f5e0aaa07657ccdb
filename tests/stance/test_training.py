import json
import random
import sys

import numpy as np
import pytest
from sklearn.metrics import accuracy_score, f1_score

from benchmarks.stance import is_held_out
from chains import InputError, stance_evaluate, stance_train
from chains.commands.cli.main import run
from chains.stance.fitting import Design, fit, new_svm
from chains.stance.pairs import Pair, read_pairs
from chains.stance.scores import predict, score
from chains.stance.training import features_of, split, train
from mr_jobs.stance.classifier import load_classifier
from mr_jobs.stance.encoder import DIMENSIONS
from mr_jobs.stance.rules import LABELS
from tests.stance.support import PAIRS, marked_pairs, write_pairs
from tests.support import shared

GERMAN = {"attack": "Unsinn", "support": "stimmt", "none": "vielleicht"}
GERMAN_FILLER = ["das", "Haus", "heute", "wir", "über", "Straße"]


@pytest.mark.parametrize(
    ("markers", "filler", "joiner"),
    [
        (GERMAN, GERMAN_FILLER, " "),
        ({"attack": "不对", "support": "同意", "none": "也许"}, list("天地人山水火"), ""),
        ({"attack": "गलत", "support": "सही"}, ["यह", "घर", "आज", "हम", "पानी"], " "),
    ],
)
def test_learns_any_language_and_two_labels(tmp_path, markers, filler, joiner):
    seen = write_pairs(tmp_path / "seen.csv", marked_pairs(markers, filler, joiner, count=120))
    unseen = write_pairs(tmp_path / "unseen.csv", marked_pairs(markers, filler, joiner, seed=1))
    stance_train(seen, model=tmp_path / "m.json", folds=2)
    assert stance_evaluate(unseen, model=tmp_path / "m.json")["macro_f1"] > 0.9
    assert stance_evaluate(unseen)["macro_f1"] < 0.4


class NumberEncoder:
    """Stands in for the downloaded network: numbers three apart mean the same to it."""

    digest = "first"

    def embed(self, text):
        return np.eye(DIMENSIONS)[int(text.split("#")[-1]) % 3 if "#" in text else 3]


def test_embeddings_reach_the_model_file(monkeypatch):
    encoder = NumberEncoder()
    monkeypatch.setattr("mr_jobs.stance.classifier.load_encoder", lambda: encoder)
    pairs = [Pair(f"post {n // 3}", f"#{n}", LABELS[n % 3]) for n in range(90)]
    content = train(pairs[:60], 2, encoder).model.to_bytes()
    assert predict(load_classifier(content), pairs[60:])[0] == [pair.label for pair in pairs[60:]]
    encoder.digest = "second"
    with pytest.raises(InputError, match="encoder has changed"):
        load_classifier(content)


def test_the_model_scores_as_scikit_learn_does():
    pairs = read_pairs(PAIRS, {}).pairs
    examples, labels = [features_of(pair) for pair in pairs], [pair.label for pair in pairs]
    design = Design(examples[:45])
    svm = new_svm().fit(design.matrix(examples[:45]), [LABELS.index(n) for n in labels[:45]])
    model = fit(examples[:45], labels[:45])
    expected = svm.decision_function(design.matrix(examples[45:]))
    np.testing.assert_allclose([model.scores(e) for e in examples[45:]], expected, atol=1e-9)


@pytest.mark.parametrize("labels", [LABELS, LABELS[:2]])
def test_scores_match_scikit_learn(labels):
    draw = random.Random(0)
    truth, predicted = draw.choices(labels, k=50), draw.choices(LABELS, k=50)
    scores = score([Pair("", "", label) for label in truth], predicted)
    assert scores["macro_f1"] == pytest.approx(f1_score(truth, predicted, average="macro"))
    assert scores["accuracy"] == pytest.approx(accuracy_score(truth, predicted))


def test_cross_validation_gives_no_credit_for_knowing_the_discussion():
    draw = random.Random(0)
    pairs = [
        Pair(f"post {n} {k}", f"topic{n}", label, str(n))
        for n, label in enumerate(draw.choices(LABELS, k=30))
        for k in range(5)
    ]
    assert train(pairs, 3).model.macro_f1 < 0.5
    assert train([pair._replace(discussion="") for pair in pairs], 3).model.macro_f1 > 0.9


def test_a_single_discussion_is_split_by_parent():
    pairs = [pair._replace(discussion="one") for pair in read_pairs(PAIRS, {}).pairs]
    split_by, splits = split(pairs, 5)
    assert split_by == "parent"
    for seen, unseen in splits:
        assert not {pairs[n].parent for n in seen} & {pairs[n].parent for n in unseen}


def test_the_order_of_rows_does_not_matter():
    pairs = read_pairs(PAIRS, {}).pairs
    assert train(pairs, 2).model.to_bytes() == train(pairs[::-1], 2).model.to_bytes()


@pytest.mark.parametrize("count", [2, 9])
def test_too_few_pairs_leave_no_file(tmp_path, count):
    path = write_pairs(tmp_path / "p.csv", marked_pairs(GERMAN, GERMAN_FILLER, count=count))
    with pytest.raises(InputError, match="Add pairs"):
        stance_train(path, model=tmp_path / "m.json")
    assert list(tmp_path.iterdir()) == [path]


def test_overwrite_replaces_only_a_model(tmp_path):
    model, other = tmp_path / "m.json", tmp_path / "notes.json"
    other.write_text("{}")
    stance_train(PAIRS, model=model, folds=2)
    first = model.read_bytes()
    with pytest.raises(InputError, match="--overwrite"):
        stance_train(PAIRS, model=model)
    with pytest.raises(InputError, match="not a stance model"):
        stance_train(PAIRS, model=other, overwrite=True)
    assert (model.read_bytes(), other.read_text()) == (first, "{}")
    summary = stance_train(PAIRS, model=model, folds=3, overwrite=True)
    assert model.read_bytes() != first
    assert load_classifier(model.read_bytes()).macro_f1 == summary["macro_f1"]


def test_command_line(tmp_path, capsys):
    assert run(["stance", "evaluate", str(PAIRS), "--min-confidence", "1", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["accuracy"] == pytest.approx(1 / 3)
    for model in (PAIRS, tmp_path / "absent"):
        assert run(["stance", "evaluate", str(PAIRS), "--model", str(model)]) == 2
        assert str(model) in capsys.readouterr().err


def test_the_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.delitem(sys.modules, "chains.stance.training")
    monkeypatch.setitem(sys.modules, "sklearn.model_selection", None)
    with pytest.raises(InputError, match=r"\.\[stance\]"):
        stance_train(PAIRS, model=tmp_path / "m.json")


def test_the_built_in_classifier_reports_its_measured_score():
    pairs = read_pairs(shared("stance/debagreement-dev.csv"), {}).pairs
    held_out, classifier = list(filter(is_held_out, pairs)), load_classifier(None)
    measured = score(held_out, predict(classifier, held_out)[0])["macro_f1"]
    assert measured == pytest.approx(classifier.macro_f1, abs=0.005)


@pytest.mark.slow
def test_a_model_trained_on_public_pairs():
    assert (
        train(read_pairs(shared("stance/debagreement-dev.csv"), {}).pairs, 5).model.macro_f1 > 0.55
    )
