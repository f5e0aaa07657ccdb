"""Whether sentence embeddings improve the stance model: python -m benchmarks.stance_pretrained CSV

Needs onnxruntime, tokenizers 1.0 or later and huggingface_hub, which downloads the model.
"""

import argparse
import time
from collections.abc import Callable

import numpy as np
import onnxruntime
from huggingface_hub import hf_hub_download
from numpy.typing import NDArray
from scipy import sparse
from tokenizers import Tokenizer

from benchmarks.stance import FOLDS, macro_f1, report, resamples
from chains.discussion.stance.fitting import Design, new_svm
from chains.discussion.stance.pairs import read_pairs
from chains.discussion.stance.training import features_of, split

_REPOSITORY = "Xenova/all-MiniLM-L6-v2"
_MAX_TOKENS = 96


def load_encoder() -> Callable[[str], NDArray[np.float32]]:
    settings = Tokenizer.from_file(hf_hub_download(_REPOSITORY, "tokenizer.json"))
    settings.padding = None
    tokenizer = settings.compile()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    network = onnxruntime.InferenceSession(hf_hub_download(_REPOSITORY, "onnx/model.onnx"), options)

    def embed(text: str) -> NDArray[np.float32]:
        *tokens, separator = tokenizer.encode(text).ids
        ids = np.array([[*tokens[: _MAX_TOKENS - 1], separator]], dtype=np.int64)
        inputs = {"input_ids": ids, "attention_mask": np.ones_like(ids), "token_type_ids": 0 * ids}
        mean = network.run(None, inputs)[0][0].mean(axis=0)
        return np.asarray(mean / np.linalg.norm(mean))

    return embed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pairs")
    pairs = sorted(read_pairs(parser.parse_args().pairs, {}).pairs)
    embed, started = load_encoder(), time.process_time()
    parents = np.array([embed(pair.parent) for pair in pairs])
    replies = np.array([embed(pair.reply) for pair in pairs])
    print(f"{len(pairs) / (time.process_time() - started):.0f} pairs a CPU second")
    embeddings = np.column_stack([parents, replies, (parents * replies).sum(axis=1)])

    examples = [features_of(pair) for pair in pairs]
    labels = np.array([pair.label for pair in pairs])
    plain, enriched = labels.copy(), labels.copy()
    for seen, unseen in split(pairs, FOLDS)[1]:
        design = Design([examples[n] for n in seen])
        matrix = design.matrix(examples)
        both = sparse.hstack([matrix, embeddings], format="csr")
        for predicted, columns in ((plain, matrix), (enriched, both)):
            predicted[unseen] = new_svm().fit(columns[seen], labels[seen]).predict(columns[unseen])
    without, with_them = plain.tolist(), enriched.tolist()
    report("without embeddings", pairs, without)
    report("with embeddings", pairs, with_them)
    gains = [
        macro_f1(pairs, with_them, rows) - macro_f1(pairs, without, rows)
        for rows in resamples(len(pairs))
    ]
    print(f"gain {np.mean(gains):+.3f} ± {2 * np.std(gains):.3f}")


if __name__ == "__main__":
    main()
