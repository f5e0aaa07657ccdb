"""Fine-tunes a pretrained encoder. One fold is held out, to score it and to calibrate it."""

import math
import random
import time
import zlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import torch
import transformers
from safetensors.torch import save

from chains.commands import InputError, Progress
from chains.stance.pairs import Pair
from chains.stance.training import Training, calibrated, split
from mr_jobs.stance.rules import LABELS
from mr_jobs.stance.tuned import TunedModel, tokens_of
from mr_jobs.stance.wording import Wording

_BATCH = 16
_RATE, _WIDTH = 2e-5, 768  # a narrower network takes a higher rate
_WARM_UP = 0.1  # of the steps


def fine_tune(
    given: Sequence[Pair], name: str, folds: int, epochs: int, progress: Progress
) -> Training:
    pairs = sorted(given)  # so that the order of rows does not matter
    split_by, ((seen, unseen), *_) = split(pairs, folds)
    labels = [label for label in LABELS if any(pair.label == label for pair in pairs)]
    wordings = [(Wording.of(pair.parent), Wording.of(pair.reply, pair.parent)) for pair in pairs]
    torch.manual_seed(0)
    tokenizer, network = _pretrained(name, len(labels))
    examples = [
        (wordings[n][0].text, wordings[n][1].text, labels.index(pairs[n].label)) for n in seen
    ]
    _fit(network, tokenizer, _batches(examples, epochs), progress)
    weights = save(
        {
            k: v.cpu().to(torch.bfloat16 if v.is_floating_point() else v.dtype).contiguous().clone()
            for k, v in network.state_dict().items()
        }
    )
    vocabulary = tokenizer.backend_tokenizer.to_str(), list(tokenizer.model_input_names)
    model = TunedModel(labels, network.config.to_dict(), *vocabulary, zlib.crc32(weights), weights)
    progress.say(f"Scoring and calibrating it on {len(unseen):,} pairs that it has not seen")
    threads = torch.get_num_threads()  # scoring leaves one, as a task has
    scores = np.array([model.log_odds(*wordings[n]) for n in unseen])
    torch.set_num_threads(threads)
    held_out = [pairs[n] for n in unseen]
    predicted, sharpness, figures = calibrated(labels, scores, held_out)
    return Training(replace(model, sharpness=sharpness, **figures), split_by, held_out, predicted)


def _pretrained(name: str, labels: int) -> tuple[Any, Any]:
    transformers.logging.set_verbosity_error()  # it warns that the new layer is untrained
    transformers.logging.disable_progress_bar()
    try:
        tokenizer = transformers.AutoTokenizer.from_pretrained(name, trust_remote_code=False)
        network = transformers.AutoModelForSequenceClassification.from_pretrained(
            name,
            num_labels=labels,
            ignore_mismatched_sizes=True,
            trust_remote_code=False,
            dtype=torch.float32,
        )
        # A tokenizer that cannot be stored, or cannot pad, fails now rather than after training.
        tokenizer.backend_tokenizer.to_str()
        tokenizer(["a", "b c"], padding=True)
    except Exception as error:  # those of the hub's HTTP client, which changes, are its own
        problem = str(error).strip().partition("\n")[0][:200]
        raise InputError(
            f"--fine-tune {name}: {problem} Name an encoder on Hugging Face, or its folder."
        ) from None
    return tokenizer, network


def _batches(examples: list[tuple[str, str, int]], epochs: int) -> list[list[tuple[str, str, int]]]:
    """Each of like lengths, which spares padding."""
    draw, batches = random.Random(0), []
    for _ in range(epochs):
        examples = sorted(examples, key=lambda e: len(e[0] + e[1]) * draw.uniform(0.8, 1.2))
        epoch = [examples[first : first + _BATCH] for first in range(0, len(examples), _BATCH)]
        batches += draw.sample(epoch, len(epoch))
    return batches


def _fit(network: Any, tokenizer: Any, batches: list[list[Any]], progress: Progress) -> None:
    device = torch.accelerator.current_accelerator(check_available=True) or torch.device("cpu")
    # Without the hardware for it, bfloat16 is far slower.
    is_quick = (
        torch.cuda.is_bf16_supported(False)
        if device.type == "cuda"
        else device.type == "cpu" and torch.cpu._is_avx512_bf16_supported()
    )
    rate = _RATE * max(1, _WIDTH / network.config.hidden_size) ** 2
    optimizer = torch.optim.AdamW(network.to(device).train().parameters(), rate, fused=True)
    schedule = transformers.get_linear_schedule_with_warmup(
        optimizer, _WARM_UP * len(batches), len(batches)
    )
    progress.say(f"Fine-tuning on the {device.type.upper()}, in {len(batches):,} steps")
    started = time.monotonic()
    for step, batch in enumerate(batches, 1):
        parents, replies, labels = map(list, zip(*batch, strict=True))
        given = tokens_of(tokenizer, parents, replies, padding=True, return_tensors="pt").to(device)
        with torch.autocast(device.type, torch.bfloat16, enabled=is_quick):
            scores = network(**given).logits.float()
        torch.nn.functional.cross_entropy(scores, torch.tensor(labels, device=device)).backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        optimizer.step()
        schedule.step()
        optimizer.zero_grad()
        left = (time.monotonic() - started) * (len(batches) / step - 1)
        progress.update(f"step {step:,} of {len(batches):,}, about {math.ceil(left / 60)} min left")
