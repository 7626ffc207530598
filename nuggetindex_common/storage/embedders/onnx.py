"""A transformer encoder on onnxruntime."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from nuggetindex_common.model.errors import ModelError
from nuggetindex_common.storage.embedders.protocol import OutputCheck, Vectors, encodable, no_vectors

if TYPE_CHECKING:
    from tokenizers import Encoding

TOKENS_PER_BATCH = 512
# Text past the token limit is dropped anyway. Cutting it first spares tokenizing a megabyte.
MAX_CHARACTERS_PER_TOKEN = 32

# Each maps (texts, tokens, dimensions) to (texts, dimensions). Batches have no padding, so none needs a mask.
POOLINGS: dict[str, Callable[[Vectors], Vectors]] = {
    "cls": lambda tokens: tokens[:, 0],
    "max": lambda tokens: tokens.max(axis=1),
    "mean": lambda tokens: tokens.mean(axis=1),
    "mean_sqrt_len_tokens": lambda tokens: tokens.sum(axis=1) / tokens.shape[1] ** 0.5,
    "weightedmean": lambda tokens: np.average(tokens, axis=1, weights=np.arange(1, tokens.shape[1] + 1)),
    "lasttoken": lambda tokens: tokens[:, -1],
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
        # Idle workers would otherwise spin on the cores that the vector store needs next.
        options.add_session_config_entry("session.force_spinning_stop", "1")
        self._session = onnxruntime.InferenceSession(files.weights, options, providers=["CPUExecutionProvider"])
        self._inputs = [node.name for node in self._session.get_inputs()]
        outputs = [node.name for node in self._session.get_outputs()]
        self._output = next((name for name in OUTPUT_NAMES if name in outputs), outputs[0])
        if files.has_layers_after_pooling and self._output != "sentence_embedding":
            raise ValueError("it has layers after pooling that its ONNX file lacks; export it with those layers")

    def encode(self, texts: Sequence[str]) -> list[Vectors]:
        cut = self.files.max_tokens * MAX_CHARACTERS_PER_TOKEN
        encodings = self._tokenizer.encode_batch([encodable(text[:cut]) for text in texts])
        vectors: dict[int, Vectors] = {}
        for batch in _batches_of_one_length(encodings):
            vectors.update(zip(batch, self._run([encodings[i].ids or [0] for i in batch]), strict=True))
        return [vectors[i] for i in range(len(texts))]

    def _run(self, token_ids: list[list[int]]) -> Vectors:
        ids = np.array(token_ids, dtype=np.int64)
        inputs = {
            "input_ids": ids,
            "attention_mask": np.ones_like(ids),
            "token_type_ids": np.zeros_like(ids),
            "position_ids": np.tile(np.arange(ids.shape[1]), (len(ids), 1)),
        }
        output: Vectors = self._session.run([self._output], {n: inputs[n] for n in self._inputs if n in inputs})[0]
        if output.ndim == 2:
            return output
        return np.concatenate([POOLINGS[pooling](output) for pooling in self.files.poolings], axis=1)


def _batches_of_one_length(encodings: Sequence["Encoding"]) -> Iterator[list[int]]:
    by_length: dict[int, list[int]] = {}
    for position, encoding in enumerate(encodings):
        by_length.setdefault(max(len(encoding), 1), []).append(position)
    for length, positions in sorted(by_length.items()):
        size = max(TOKENS_PER_BATCH // length, 1)
        for start in range(0, len(positions), size):
            yield positions[start : start + size]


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
