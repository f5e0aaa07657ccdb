"""A small encoder, trained for a few steps. `make test-finetune` downloads it beforehand."""

import json
from types import SimpleNamespace

import pytest

import chains
from chains.commands.cli.main import run
from chains.runners.cluster_capacity import ClusterCapacity
from chains.runners.runner import Runner
from chains.runners.streaming import StreamingRunner
from mr_jobs.stance.classifier import load_classifier
from tests.stance.support import marked_pairs, write_pairs
from tests.support import ROOT

ENCODER = str(ROOT / "build" / "encoder")
THREADS = ROOT / "data" / "threads.csv"
MARKERS = {"attack": "falsch", "support": "richtig", "none": "vielleicht"}

pytestmark = pytest.mark.finetune


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tuned")
    pairs = marked_pairs(MARKERS, ["der", "tee", "ist", "heute", "sehr", "warm"], count=240)
    path = write_pairs(folder / "pairs.csv", pairs)
    summary = chains.stance_train(path, model=folder / "model", fine_tune=ENCODER)
    assert summary["macro_f1"] > 0.9 and summary["pairs"] < 100
    return folder / "model"


def changed(model, tmp_path, **config):
    heading, _, weights = model.read_bytes().partition(b"\0")
    (content := json.loads(heading))["config"] |= config
    (tmp_path / "changed").write_bytes(json.dumps(content).encode() + b"\0" + weights)
    return tmp_path / "changed"


def test_it_learns_and_its_chances_follow(model):
    replies = [f"der tee ist {marker}" for marker in MARKERS.values()]
    labels, _, chances = load_classifier(model.read_bytes()).label(["sehr warm"] * 3, replies)
    assert labels == list(MARKERS) and chances[0] > 0.8 and max(chances[1:]) < 0.2


def test_tasks_of_any_runner_give_the_same_chances(model):
    results = [
        chains.defeaters(THREADS, stance_model=model, probabilities=True, **options)
        for options in ({}, {"partitions": 2}, {"partitions": 3, "runner": "inline"})
    ]
    one, *others = (sorted(result.rows()) for result in results)
    assert others == [one, one] and results[0].summary["label_sources"].keys() == {"model"}


def test_loading_runs_no_code(model, tmp_path, monkeypatch):
    (tmp_path / "planted.py").write_text("raise SystemExit('it ran')")
    monkeypatch.chdir(tmp_path)
    planted = {"auto_map": {"AutoModelForSequenceClassification": "planted.Net"}}
    planted |= dict.fromkeys(["_attn_implementation_internal", "attn_implementation"], "a/kernel")
    files = model, changed(model, tmp_path, _name_or_path=str(tmp_path), **planted)
    usual, other = (load_classifier(file.read_bytes()).label(["a"], ["b"]) for file in files)
    assert other == usual


def test_a_damaged_model_is_refused(model, tmp_path):
    (tmp_path / "cut").write_bytes(model.read_bytes()[:-9])
    with pytest.raises(chains.InputError, match=r"cut: .*damaged"):
        chains.defeaters(THREADS, stance_model=tmp_path / "cut")
    with pytest.raises(chains.InputError, match="cannot be built"):
        chains.defeaters(THREADS, stance_model=changed(model, tmp_path, model_type="unknown"))


def test_progress_has_an_estimate(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("chains.commands.progress._QUIET_SECONDS", 0)
    monkeypatch.setattr("chains.commands.progress._LOG_EVERY_SECONDS", 0)
    words = ["stance", "train", str(ROOT / "data" / "stance-pairs.csv"), "--epochs", "1"]
    words += ["--model", str(tmp_path / "model"), "--fine-tune"]
    assert run([*words, ENCODER]) == 0
    assert "step 1 of 3, about 1 min left" in capsys.readouterr().err
    assert run([*words, str(tmp_path), "--overwrite"]) == 2
    assert "Name an encoder" in capsys.readouterr().err


@pytest.mark.parametrize(("sure_mb", "least", "most"), [(16384, 4096, 5120), (3072, 3072, 3072)])
def test_reducers_get_room_for_pytorch_if_the_queue_has_it(
    model, monkeypatch, sure_mb, least, most
):
    name = "mapreduce.reduce.memory.mb"
    yarn = SimpleNamespace(
        cluster_capacity=ClusterCapacity(1, 1, {}, reducer_mb=2048, lone_mb=sure_mb),
        _streaming=SimpleNamespace(tuning={name: 2048}),
    )
    monkeypatch.setattr(Runner, "make_room", lambda _, mb: StreamingRunner.make_room(yarn, mb))
    chains.defeaters(THREADS)
    assert yarn._streaming.tuning[name] == 2048
    chains.defeaters(THREADS, stance_model=model)
    assert least <= yarn._streaming.tuning[name] <= most
