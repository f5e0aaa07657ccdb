"""A fine-tuned encoder. Its file is a line of JSON, a zero byte, and its weights as safetensors.

The network is built by a class that transformers itself has, so loading runs no code of the file's.
"""

import functools
import importlib.util
import re
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from mr_jobs.engine import Array, InputError
from mr_jobs.stance.model import REMEDY, from_heading, heading_of
from mr_jobs.stance.wording import Wording

WEIGHTS_FOLLOW = b"\0"
MAX_TOKENS = 112  # of a pair
_NAMES_CODE = re.compile("^_|auto_map|custom_pipelines|quantization_config|_implementation")


@dataclass(frozen=True)
class TunedModel:
    labels: list[str]
    config: dict[str, Any]
    tokenizer: str  # as JSON
    inputs: list[str]  # what the network takes of the tokenizer
    checksum: int  # of the weights
    weights: bytes = field(repr=False)
    macro_f1: float | None = None  # on the pairs that were held out
    sharpness: float = 1.0
    calibration: Sequence[float] = (1.0, 0.0)

    def to_bytes(self) -> bytes:
        described = {f.name: getattr(self, f.name) for f in fields(self) if f.name != "weights"}
        return heading_of(described) + WEIGHTS_FOLLOW + self.weights

    @classmethod
    def from_bytes(cls, data: bytes) -> "TunedModel":
        heading, _, weights = data.partition(WEIGHTS_FOLLOW)
        model = from_heading(cls, heading, weights=weights)
        if not all(map(importlib.util.find_spec, ("torch", "transformers"))):
            raise InputError(
                "A fine-tuned model needs torch and transformers, on every node. "
                'In the checkout, run: pip install ".[finetune]"'
            )
        return model

    def is_sound(self) -> bool:
        return zlib.crc32(self.weights) == self.checksum and 0 < self.sharpness < 1e100

    def log_odds(self, parent: Wording, reply: Wording) -> Array:
        """Pairs go singly, since a batch's padding changes the rounding."""
        tokenizer, network = self._loaded
        given = tokens_of(tokenizer, [parent.text], [reply.text], return_tensors="pt")
        scores: Array = self.sharpness * network(**given).logits[0].double().numpy()
        return scores

    @functools.cached_property
    def _loaded(self) -> tuple[Any, Any]:
        import torch
        import transformers
        from safetensors.torch import load
        from tokenizers import Tokenizer

        torch.set_num_threads(1)  # there is a task on each core already
        try:
            config = transformers.AutoConfig.for_model(**_without_code(self.config))
            network = transformers.AutoModelForSequenceClassification.from_config(
                config, trust_remote_code=False, dtype=torch.float32
            )
            network.load_state_dict(load(self.weights))
            tokenizer = transformers.PreTrainedTokenizerFast(
                tokenizer_object=Tokenizer.from_str(self.tokenizer), model_input_names=self.inputs
            )
        except Exception as error:  # none of these libraries has an error for it
            problem = str(error).partition("\n")[0][:200]
            raise InputError(f"The stance model cannot be built ({problem}). {REMEDY}") from None
        return tokenizer, network.eval().requires_grad_(False)


def tokens_of(tokenizer: Any, parents: list[str], replies: list[str], **options: Any) -> Any:
    texts = (
        [text.encode(errors="replace").decode() for text in each] for each in (parents, replies)
    )
    return tokenizer(*texts, truncation=True, max_length=MAX_TOKENS, **options)


def _without_code(config: Any) -> Any:
    """Without the settings by which transformers would fetch and run something."""
    if not isinstance(config, dict):
        return config
    kept = (name for name in config if not _NAMES_CODE.search(str(name)))
    return {name: _without_code(config[name]) for name in kept}
