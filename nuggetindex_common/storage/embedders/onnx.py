"""A transformer encoder on onnxruntime.

Each text is run alone. A quantized model scales its activations over the whole batch, so batch-mates and padding move
a vector (down to a cosine of 0.975 with itself, for the default model), and results would depend on the order of
ingest. On a CPU nothing is lost: one text on each core is faster than one batch across them.
"""

import os
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from nuggetindex_common.model.errors import ModelError
from nuggetindex_common.storage.embedders.protocol import OutputCheck, Vectors, encodable, no_vectors

MAX_THREADS = 16
# A larger model spreads each text over the cores instead, or a query would be slow.
MAX_BYTES_FOR_ONE_CORE = 128 << 20
# Text past the token limit is dropped anyway. Cutting it first spares tokenizing a megabyte.
MAX_CHARACTERS_PER_TOKEN = 32

# Each maps (tokens, dimensions) to one vector.
POOLINGS: dict[str, Callable[[Vectors], Vectors]] = {
    "cls": lambda tokens: tokens[0],
    "max": lambda tokens: tokens.max(axis=0),
    "mean": lambda tokens: tokens.mean(axis=0),
    "mean_sqrt_len_tokens": lambda tokens: tokens.sum(axis=0) / len(tokens) ** 0.5,
    "weightedmean": lambda tokens: np.average(tokens, axis=0, weights=np.arange(1, len(tokens) + 1)),
    "lasttoken": lambda tokens: tokens[-1],
}
# Best first: an export that has `sentence_embedding` has its pooling, and any layers after it, built in.
OUTPUT_NAMES = ("sentence_embedding", "last_hidden_state", "token_embeddings")


@dataclass(frozen=True)
class ModelFiles:
    """A model on disk and the way it is meant to be run."""

    weights: Path
    tokenizer: Path
    max_tokens: int
    poolings: tuple[str, ...] = ("mean",)
    query_prefix: str = ""
    document_prefix: str = ""
    has_layers_after_pooling: bool = False

    def weight_files(self) -> list[Path]:
        """The graph, and the files beside it in which a large model keeps its tensors."""
        prefixes = (f"{self.weights.name}_data", f"{self.weights.name}.data")
        return [self.weights, *sorted(p for p in self.weights.parent.iterdir() if p.name.startswith(prefixes))]


class _Encoder:
    def __init__(self, files: ModelFiles) -> None:
        import onnxruntime
        from tokenizers import Tokenizer, Truncation

        self.files = files
        tokenizer = Tokenizer.from_file(files.tokenizer)
        tokenizer.padding = None
        tokenizer.truncation = Truncation(files.max_tokens)
        self._tokenizer = tokenizer.compile()

        onnxruntime.disable_telemetry_events()
        options = onnxruntime.SessionOptions()
        options.log_severity_level = 4  # failures are raised; there is no need to print them too
        is_small = sum(path.stat().st_size for path in files.weight_files()) <= MAX_BYTES_FOR_ONE_CORE
        cores = min(_usable_cores(), MAX_THREADS)
        self._texts_at_once, options.intra_op_num_threads = (cores, 1) if is_small else (1, cores)
        self._session = onnxruntime.InferenceSession(files.weights, options, providers=["CPUExecutionProvider"])
        self._inputs = [node.name for node in self._session.get_inputs()]
        outputs = [node.name for node in self._session.get_outputs()]
        self._output = next((name for name in OUTPUT_NAMES if name in outputs), outputs[0])
        if files.has_layers_after_pooling and self._output != "sentence_embedding":
            raise ValueError("it has layers after pooling that its ONNX file lacks; export it with those layers")

    def encode(self, texts: Sequence[str]) -> list[Vectors]:
        if len(texts) == 1:
            return [self._encode_one(texts[0])]
        with ThreadPoolExecutor(self._texts_at_once, "nuggetindex-embed") as pool:
            return list(pool.map(self._encode_one, texts))

    def _encode_one(self, text: str) -> Vectors:
        encoding = self._tokenizer.encode(encodable(text[: self.files.max_tokens * MAX_CHARACTERS_PER_TOKEN]))
        ids = np.array([encoding.ids or [0]], dtype=np.int64)
        inputs = {
            "input_ids": ids,
            "attention_mask": np.ones_like(ids),
            "token_type_ids": np.zeros_like(ids),
            "position_ids": np.arange(ids.size, dtype=np.int64)[np.newaxis],
        }
        feed = {name: inputs[name] for name in self._inputs if name in inputs}
        output: Vectors = self._session.run([self._output], feed)[0][0]
        if output.ndim == 1:
            return output
        return np.concatenate([POOLINGS[pooling](output) for pooling in self.files.poolings])


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class OnnxEmbedder(ABC):
    """Loads its model on first use. Subclasses say where the files are."""

    def __init__(self) -> None:
        self._encoder: _Encoder | None = None
        self._loading = threading.Lock()
        self._checked = OutputCheck()

    @property
    @abstractmethod
    def name(self) -> str: ...

    @abstractmethod
    def _files(self) -> ModelFiles: ...

    @abstractmethod
    def _failure(self, cause: Exception) -> ModelError: ...

    def embed_documents(self, texts: Sequence[str]) -> Vectors:
        if not texts:
            return no_vectors()
        encoder = self._loaded()
        return self._embed(encoder, [encoder.files.document_prefix + text for text in texts])

    def embed_query(self, text: str) -> Vectors:
        encoder = self._loaded()
        return self._embed(encoder, [encoder.files.query_prefix + text]).ravel()

    def _embed(self, encoder: _Encoder, texts: Sequence[str]) -> Vectors:
        try:
            vectors = encoder.encode(texts)
        except Exception as error:  # onnxruntime's errors share no narrower base
            raise self._failure(error) from error
        return self._checked(vectors, len(texts), self.name)

    def _loaded(self) -> _Encoder:
        with self._loading:
            if self._encoder is None:
                try:
                    self._encoder = _Encoder(self._files())
                except Exception as error:
                    raise self._failure(error) from error
            return self._encoder
