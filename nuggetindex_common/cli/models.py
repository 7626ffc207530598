"""The options that choose an extractor and an embedder.

A command with an `extractor` or `embedder` parameter takes them on with `@with_extractor` or `@with_embedder`.
Keys come from the environment, because a command line is visible to other users and stays in the shell's history.
"""

import functools
import inspect
import os
from collections.abc import Callable
from typing import Annotated, Any, Literal

import typer

from nuggetindex_common.model.errors import InputError

Command = Callable[..., None]

DryRunOption = Annotated[
    bool, typer.Option("--dry-run", help="Change nothing, and print the LLM calls, tokens and cost to expect.")
]

_OPENAI = "openai:"


def _extractor(
    extractor: Annotated[Literal["rules", "llm"] | None, typer.Option(help="What reads the sentences.")] = None,
    model: Annotated[str | None, typer.Option(help="The LLM's name.")] = None,
    base_url: Annotated[
        str | None, typer.Option(help="An OpenAI-compatible server. Its key, if any, goes in NUGGETS_LLM_API_KEY.")
    ] = None,
    context_tokens: Annotated[int | None, typer.Option(help="The LLM's context: 4096 unless given.")] = None,
    concurrency: Annotated[int | None, typer.Option(help="LLM calls at a time: 4 unless given.")] = None,
    timeout: Annotated[float | None, typer.Option(help="Seconds to wait for the LLM: 120 unless given.")] = None,
    max_cost: Annotated[float | None, typer.Option(help="Stop before the LLM costs more than this.")] = None,
    max_total_tokens: Annotated[int | None, typer.Option(help="Stop before the LLM uses more tokens.")] = None,
    input_price: Annotated[float | None, typer.Option(help="The price of a million tokens sent.")] = None,
    output_price: Annotated[float | None, typer.Option(help="The price of a million tokens received.")] = None,
) -> object:
    given = {name: value for name, value in locals().items() if value is not None and name != "extractor"}
    if extractor != "llm":
        if given:
            raise InputError(f"--{next(iter(given)).replace('_', '-')} is for an LLM. Add --extractor llm.")
        return extractor
    from nuggetindex_common.construction.extract.llm import LLMConfig, LLMExtractor

    return LLMExtractor(LLMConfig(api_key=os.environ.get("NUGGETS_LLM_API_KEY"), **given))


def _embedder(
    embedder: Annotated[str | None, typer.Option(help="default, openai:MODEL, or an ONNX model's folder.")] = None,
    embedder_base_url: Annotated[
        str | None, typer.Option(help="The server of openai:MODEL. Its key, if any, goes in NUGGETS_EMBEDDER_API_KEY.")
    ] = None,
    embedder_dimensions: Annotated[int | None, typer.Option(help="Ask openai:MODEL for shorter vectors.")] = None,
) -> object:
    is_served = embedder is not None and embedder.startswith(_OPENAI)
    if not is_served and (embedder_base_url is not None or embedder_dimensions is not None):
        raise InputError("--embedder-base-url and --embedder-dimensions need a model. Add --embedder openai:MODEL.")
    if embedder is None:
        return None
    from nuggetindex_common.storage.embedders import OpenAIEmbedder, as_embedder

    if is_served:
        key = os.environ.get("NUGGETS_EMBEDDER_API_KEY")
        return OpenAIEmbedder(embedder.removeprefix(_OPENAI), embedder_base_url, key, dimensions=embedder_dimensions)
    return as_embedder(None if embedder == "default" else embedder)


def _options_of(build: Callable[..., object], parameter: str) -> Callable[[Command], Command]:
    """A decorator that shows Typer the options of `build`, and hands the command what `build` makes of them."""
    options = inspect.signature(build).parameters

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def run(**arguments: Any) -> None:
            built = build(**{name: arguments.pop(name) for name in options})
            command(**arguments, **{parameter: built})

        own = [each for each in inspect.signature(command).parameters.values() if each.name != parameter]
        shown = [each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in (*own, *options.values())]
        run.__signature__ = inspect.Signature(shown)  # type: ignore[attr-defined]
        run.__annotations__ = {each.name: each.annotation for each in shown}
        return run

    return decorate


with_extractor = _options_of(_extractor, "extractor")
with_embedder = _options_of(_embedder, "embedder")
