"""A trained linear model, and its file: JSON that holds only names and numbers."""

import contextlib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

import numpy as np
import ujson

from mr_jobs.engine import Array, InputError
from mr_jobs.stance.encoder import DIMENSIONS
from mr_jobs.stance.features import Features
from mr_jobs.stance.rules import LABELS
from mr_jobs.stance.wording import Wording

FORMAT = "socialmr stance model"
FORMAT_VERSION = 2  # 1 had no calibration, and no fine-tuned models
SIGNATURE = f'{{"format":"{FORMAT}"'.encode()

AnyModel = TypeVar("AnyModel")

REMEDY = "Make one with `socialmr stance train`."
_LARGEST_NUMBER = 1e100  # sums of these cannot overflow


@dataclass(frozen=True)
class Model:
    """Every list of weights has one for each of `labels`."""

    labels: list[str]
    intercepts: list[float]
    measures: dict[str, list[float]]
    terms: dict[str, dict[str, list[float]]]  # kind, term: its rarity (IDF), then its weights
    embedding: list[list[float]] = field(default_factory=list)  # weights of each dimension
    encoder: str | None = None  # the SHA-256 of the network that gave the embeddings
    macro_f1: float | None = None  # cross-validated on the training pairs
    calibration: Sequence[float] = (1.0, 0.0)  # as for `Classifier`

    def scores(self, features: Features) -> Array:
        rows = [self.intercepts, *(self.measures[name] for name in features.measures)]
        rows += self.embedding
        values = [1.0, *features.measures.values(), *features.embedding]
        for kind, terms in features.terms.items():
            # Sorted, so that the sum does not depend on the process's hash seed.
            known = [self.terms[kind][term] for term in sorted(terms) if term in self.terms[kind]]
            length = math.hypot(*(entry[0] for entry in known))
            rows += [entry[1:] for entry in known]
            values += [entry[0] / length for entry in known]
        return np.asarray((np.array(rows) * np.array(values)[:, None]).sum(axis=0))

    def to_bytes(self) -> bytes:
        return heading_of(vars(self))

    @classmethod
    def from_bytes(cls, data: bytes) -> "Model":
        return from_heading(cls, data)

    def is_sound(self) -> bool:
        expected = Features.of(Wording.of(""), Wording.of(""))
        count = len(self.labels)
        rows = [self.intercepts, *self.measures.values(), *self.embedding]
        entries = [entry for terms in self.terms.values() for entry in terms.values()]
        return (
            self.measures.keys() == expected.measures.keys()
            and self.terms.keys() == expected.terms.keys()
            and len(self.embedding) == (2 * DIMENSIONS + 1 if self.encoder else 0)
            and all(_are_numbers(row, count) for row in rows)
            and all(_are_numbers(entry, count + 1) and entry[0] > 0 for entry in entries)
        )


def heading_of(fields: dict[str, Any]) -> bytes:
    content = {"format": FORMAT, "format_version": FORMAT_VERSION, **fields}
    return ujson.dumps(content).encode() + b"\n"


def from_heading(kind: Callable[..., AnyModel], data: bytes, **more: Any) -> AnyModel:
    try:
        content = ujson.loads(data.decode("utf-8-sig"))
    except ValueError:
        content = None
    if not isinstance(content, dict) or content.pop("format", None) != FORMAT:
        raise InputError(f"The file is not a stance model, or is cut short. {REMEDY}")
    if (version := content.pop("format_version", None)) not in (1, FORMAT_VERSION):
        raise InputError(
            f"The stance model has format version {version}, and this socialmr reads up to "
            f"{FORMAT_VERSION}. Upgrade socialmr, or train the model again."
        )
    with contextlib.suppress(TypeError, AttributeError):
        model: Any = kind(**content, **more)
        has_labels = model.labels[1:] and model.labels == [n for n in LABELS if n in model.labels]
        has_score = model.macro_f1 is None or 0 <= model.macro_f1 <= 1
        if has_labels and has_score and _are_numbers(model.calibration, 2) and model.is_sound():
            return cast(AnyModel, model)
    raise InputError(f"The stance model is damaged. {REMEDY}")


def _are_numbers(row: Any, count: int) -> bool:
    return len(row) == count and all(abs(number) < _LARGEST_NUMBER for number in row)
