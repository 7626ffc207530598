"""The default model: all-MiniLM-L6-v2, quantized, fetched from Hugging Face on first use."""

import hashlib
from pathlib import Path

from nuggetindex_common.model.errors import ModelError
from nuggetindex_common.storage.embedders.onnx import ModelFiles, OnnxEmbedder

REPOSITORY = "Xenova/all-MiniLM-L6-v2"
REVISION = "751bff37182d3f1213fa05d7196b954e230abad9"
WEIGHTS = "onnx/model_quantized.onnx"
TOKENIZER = "tokenizer.json"
SHA256 = {
    WEIGHTS: "afdb6f1a0e45b715d0bb9b11772f032c399babd23bfc31fed1c170afc848bdb1",
    TOKENIZER: "da0e79933b9ed51798a3ae27893d3c5fa4a201126cef75586296df9b4d2c62a0",
}
MAX_TOKENS = 256


class MiniLM(OnnxEmbedder):
    """384 dimensions, English, 23 MB. Once it is in the Hugging Face cache, no network call is made."""

    @property
    def name(self) -> str:
        return f"{REPOSITORY}@{REVISION[:8]}"

    def _files(self) -> ModelFiles:
        return ModelFiles(weights=_fetch(WEIGHTS), tokenizer=_fetch(TOKENIZER), max_tokens=MAX_TOKENS)

    def _failure(self, cause: Exception) -> ModelError:
        return ModelError(
            f"The embedding model {REPOSITORY} cannot be loaded ({cause}). It is fetched once from huggingface.co: "
            "check the connection, pass a local model folder as the embedder, or work without a model, with "
            'mode="lexical" (--mode lexical on the command line).'
        )


def _fetch(filename: str) -> Path:
    from huggingface_hub import hf_hub_download, try_to_load_from_cache

    cached = try_to_load_from_cache(REPOSITORY, filename, revision=REVISION)
    if isinstance(cached, str) and _is_intact(Path(cached), filename):
        return Path(cached)
    path = Path(hf_hub_download(REPOSITORY, filename, revision=REVISION, force_download=isinstance(cached, str)))
    if not _is_intact(path, filename):
        raise ValueError(f"the downloaded {filename} has the wrong checksum")
    return path


def _is_intact(path: Path, filename: str) -> bool:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest() == SHA256[filename]
