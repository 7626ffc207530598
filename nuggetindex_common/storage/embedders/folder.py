"""An ONNX model in a local folder, laid out as sentence-transformers or Optimum exports it."""

import hashlib
import json
from functools import cached_property
from pathlib import Path
from typing import Any

from nuggetindex_common.model.errors import InputError, ModelError
from nuggetindex_common.storage.embedders.onnx import POOLINGS, ModelFiles, OnnxEmbedder

PREFERRED_WEIGHTS = ("model.onnx", "onnx/model.onnx", "model_quantized.onnx", "onnx/model_quantized.onnx")
POOLING_FLAGS = {
    "pooling_mode_cls_token": "cls",
    "pooling_mode_max_tokens": "max",
    "pooling_mode_mean_tokens": "mean",
    "pooling_mode_mean_sqrt_len_tokens": "mean_sqrt_len_tokens",
    "pooling_mode_weightedmean_tokens": "weightedmean",
    "pooling_mode_lasttoken": "lasttoken",
}
TOKEN_LIMITS = (
    ("sentence_bert_config.json", "max_seq_length"),
    ("tokenizer_config.json", "model_max_length"),
    ("config.json", "max_position_embeddings"),
)
# A nugget is a sentence or less, and tokenizer configs say "no limit" with numbers like 1e30.
MAX_TOKENS = 512
DOCUMENT_PROMPTS = ("document", "passage", "corpus")
MODULES_WITHOUT_WEIGHTS_OF_THEIR_OWN = ("Transformer", "Pooling", "Normalize")
LAYOUT = "A model folder holds tokenizer.json and model.onnx (or onnx/model.onnx)."


class FolderEmbedder(OnnxEmbedder):
    """Known by its content, so the folder can move and a changed model cannot pass for the old one."""

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self._folder = folder.expanduser().absolute()
        try:
            self._model = _describe(self._folder)
        except (OSError, ValueError, TypeError, AttributeError, KeyError) as error:
            raise InputError(f"The embedder {str(folder)!r} cannot be used: {error}. {LAYOUT}") from error

    @cached_property
    def name(self) -> str:
        model = self._model
        settings = [model.max_tokens, model.poolings, model.query_prefix, model.document_prefix]
        digest = hashlib.sha256(json.dumps(settings).encode())
        try:
            for path in (model.tokenizer, *model.weight_files()):
                with path.open("rb") as file:
                    digest.update(hashlib.file_digest(file, "sha256").digest())
        except OSError as error:
            raise self._failure(error) from error
        return f"onnx:{digest.hexdigest()[:16]}"

    def _files(self) -> ModelFiles:
        return self._model

    def _failure(self, cause: Exception) -> ModelError:
        return ModelError(f"The embedding model in {self._folder} cannot be run: {cause}. {LAYOUT}")


def _describe(folder: Path) -> ModelFiles:
    if not folder.is_dir():
        raise ValueError("it is not a folder")
    if not (folder / "tokenizer.json").is_file():
        raise ValueError("it has no tokenizer.json")
    modules = {module["type"].rpartition(".")[2]: module["path"] for module in _config(folder / "modules.json")}
    prompts = _config(folder / "config_sentence_transformers.json").get("prompts") or {}
    limits = (_config(folder / filename).get(setting) for filename, setting in TOKEN_LIMITS)
    return ModelFiles(
        weights=_weights(folder),
        tokenizer=folder / "tokenizer.json",
        max_tokens=min([MAX_TOKENS, *(int(limit) for limit in limits if limit)]),
        poolings=_poolings(_config(folder / modules.get("Pooling", "1_Pooling") / "config.json")),
        query_prefix=str(prompts.get("query") or ""),
        document_prefix=next((str(prompts[name]) for name in DOCUMENT_PROMPTS if prompts.get(name)), ""),
        has_layers_after_pooling=any(module not in MODULES_WITHOUT_WEIGHTS_OF_THEIR_OWN for module in modules),
    )


def _weights(folder: Path) -> Path:
    for name in PREFERRED_WEIGHTS:
        if (folder / name).is_file():
            return folder / name
    found = [*folder.glob("*.onnx"), *folder.glob("onnx/*.onnx")]
    if len(found) != 1:
        raise ValueError("it has several ONNX files and none is model.onnx" if found else "it has no ONNX file")
    return found[0]


def _poolings(config: dict[str, Any]) -> tuple[str, ...]:
    named = config.get("pooling_mode") or [mode for flag, mode in POOLING_FLAGS.items() if config.get(flag)]
    modes = (named,) if isinstance(named, str) else tuple(named)
    if unknown := [mode for mode in modes if mode not in POOLINGS]:
        raise ValueError(f"its pooling {unknown[0]!r} is none of {', '.join(POOLINGS)}")
    return modes or ("mean",)


def _config(path: Path) -> Any:
    try:
        return json.loads(path.read_bytes()) if path.is_file() else {}
    except ValueError as error:
        raise ValueError(f"{path.name} is not JSON ({error})") from error
