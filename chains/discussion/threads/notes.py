"""What the summary says of how discussions were read and labelled."""

from typing import Any

from chains.commands import InputError, plural
from chains.engine import Chain
from mr_jobs.engine import Aggregates
from mr_jobs.formats.discussions.message import SOURCES

_ALWAYS_COUNTED = ("rows", "duplicates", "missing_parents")
_COUNTED_IF_ANY = ("missing_targets", "retweets", "more_stubs", "notices", "label_rows")


def summarize_loading(
    chain: Chain, aggregates: Aggregates, needs_intentions: bool, macro_f1: float | None
) -> dict[str, Any]:
    """Also refuses input whose answer would rest on no intention at all."""
    labels = {source: count for source in SOURCES if (count := aggregates.count(source))}
    if "labels" in chain.sources and "labels" not in labels:
        raise InputError(
            f"No row of {chain.options['labels']} names a link of the input and its intention. "
            "Fill one in. A row goes from a reply to what it answers, with ids as `socialmr "
            "discussions` writes them."
        )
    if needs_intentions and set(labels) == {"unlabelled"}:
        raise _no_intentions(chain)
    facts: dict[str, Any] = {key: aggregates.count(key) for key in _ALWAYS_COUNTED}
    facts |= {key: count for key in _COUNTED_IF_ANY if (count := aggregates.count(key))}
    if partial := aggregates.count("partial") + len(set(aggregates.joined("partial_names"))):
        facts["partial_discussions"] = partial
    if labels:
        facts["label_sources"] = labels
    facts["notes"] = _reading_notes(facts)
    if predicted := aggregates.count("predicted"):
        _note_predictions(chain, predicted, macro_f1, facts)
    if stored := labels.get("built-in", 0) + labels.get("model", 0) - predicted:
        facts["notes"].append(
            f"{plural(stored, 'link')} came with a predicted intention, which may be wrong."
        )
    if needs_intentions and (certain := aggregates.count("without_chance")):
        facts["notes"].append(
            f"{plural(certain, 'prediction')} came without an attack_probability, and so counted "
            "as certain. For true chances, give the original export."
        )
    if needs_intentions and "unlabelled" in labels:
        facts["notes"].append(
            f"{plural(labels['unlabelled'], 'link')} had no intention, and counted as none."
        )
    if needs_intentions and not labels:
        facts["notes"].append("No message is linked to another, so nothing is attacked.")
    return facts


def has_predictions(chain: Chain) -> bool:
    return bool(chain.facts.get("label_sources", {}).keys() & {"built-in", "model"})


def _reading_notes(facts: dict[str, Any]) -> list[str]:
    notes = []
    if partial := facts.get("partial_discussions"):
        notes.append(f"The download of {plural(partial, 'discussion')} was cut short.")
    if stubs := facts.get("more_stubs"):
        notes.append(
            f"Reddit left comments out in {plural(stubs, 'place')}. "
            "`socialmr fetch` downloads whole threads."
        )
    unused = facts.get("label_rows", 0) - facts.get("label_sources", {}).get("labels", 0)
    if unused > 0:
        notes.append(f"--labels: {plural(unused, 'row')} named no link, or repeated another.")
    return notes


def _note_predictions(
    chain: Chain, predicted: int, score: float | None, facts: dict[str, Any]
) -> None:
    (model,) = chain.sources.get("stance_model", [None])
    who = f"The model {model.name}" if model else "The built-in English classifier"
    accuracy = "Its accuracy is unknown"
    if score is not None:
        facts["stance_macro_f1"] = score
        accuracy = f"Its macro-F1 is {score:.2f}, where 1 is perfect and guessing gives 0.33"
    facts["notes"].append(
        f"{who} labelled {plural(predicted, 'link')}. {accuracy}, so do not rely on any single "
        "verdict. Rows of --labels FILE override it, and `stance review` lists those that matter."
    )


def _no_intentions(chain: Chain) -> InputError:
    classifier = 'give the replies a "text" from which to predict them (--fields text=NAME)'
    if chain.options.get("no_stance"):
        classifier = "drop --no-stance to have them predicted"
    return InputError(
        f"{chain.input_name}: no link has an intention, so nothing could be attacked. Give the "
        f'links an "intention", pass --labels FILE (from, to, intention), or {classifier}.'
    )
