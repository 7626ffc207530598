"""The systems that can be compared, by name."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from nuggetindex_common.evaluation import ablations
from nuggetindex_common.evaluation.bench import Bench, Retriever
from nuggetindex_common.model.errors import InputError

NUGGETS, BASELINES, ABLATIONS = "nuggets", "baselines", "ablations"
EVERY_SYSTEM = "all"


class System(NamedTuple):
    name: str
    group: str
    reference: str | None  # the system that it is compared with
    build: Callable[[Bench], Retriever]


def chosen_systems(names: Sequence[str], *, hybrid: bool) -> list[System]:
    """The named systems and groups, with those that they are compared with."""
    systems = _systems(hybrid)
    known = [*(system.name for system in systems), BASELINES, ABLATIONS, EVERY_SYSTEM]
    if unknown := [name for name in names if name not in known]:
        mode = "" if hybrid else " in lexical mode"
        raise InputError(f"There is no system {unknown[0]!r}{mode}. Choose from: {', '.join(known)}.")
    named = [system for system in systems if {system.name, system.group, EVERY_SYSTEM} & set(names)]
    wanted = {NUGGETS, *(name for system in named for name in (system.name, system.reference))}
    return [system for system in systems if system.name in wanted]


def _systems(hybrid: bool) -> list[System]:
    def baseline(name: str, collection: str, *, lexical: bool = True, dense: bool = hybrid, **time: bool) -> System:
        def build(bench: Bench) -> Retriever:
            return partial(getattr(bench, collection).search, lexical=lexical, dense=dense, **time)

        return System(name, BASELINES, NUGGETS, build)

    def ablation(name: str, build: Callable[[Bench], Retriever]) -> System:
        """Components are taken out of lexical search, as in the paper."""
        return System(name, ABLATIONS, "lexical-only" if hybrid else NUGGETS, build)

    dense_baselines = [baseline("dense-passages", "passages", lexical=False), baseline("hybrid-passages", "passages")]
    single_modes = [
        System("lexical-only", ABLATIONS, NUGGETS, Bench.nuggets),
        System("dense-only", ABLATIONS, NUGGETS, Bench.nuggets_by_meaning),
    ]
    return [
        System(NUGGETS, NUGGETS, None, lambda bench: bench.nuggets(hybrid=hybrid)),
        System("nuggets-active", NUGGETS, NUGGETS, lambda bench: bench.nuggets(hybrid=hybrid, view="active")),
        System("nuggets-strict", NUGGETS, NUGGETS, lambda bench: bench.nuggets(hybrid=hybrid, strict=True)),
        baseline("bm25-passages", "passages", dense=False),
        *(dense_baselines if hybrid else []),
        baseline("time-filter", "passages", time_filter=True),
        baseline("recency-rerank", "passages", recency=True),
        baseline("latest-snapshot", "latest_passages"),
        baseline("propositions", "propositions"),
        baseline("propositions-time-filter", "propositions", time_filter=True),
        *(single_modes if hybrid else []),
        ablation("no-validity", lambda bench: bench.with_rows(ablations.without_validity)),
        ablation("no-states", lambda bench: bench.with_rows(ablations.without_states)),
        ablation("no-contested", lambda bench: bench.with_rows(ablations.without_contested)),
        ablation("no-normalisation", lambda bench: bench.with_entries(ablations.without_normalisation)),
        ablation("no-granularity", Bench.nuggets_as_passages),
        ablation("no-governance", lambda bench: bench.with_rows(ablations.without_governance)),
    ]
