"""What a write did."""

from dataclasses import dataclass, field

from nuggetindex_common.model.errors import NuggetIndexError


@dataclass(frozen=True)
class Usage:
    """What an LLM was asked for. Tokens are estimated where a server does not count them."""

    calls: int = 0
    input_tokens: int = 0
    output_tokens: int = 0
    cost: float | None = None
    """In the currency of the prices. None when the model's prices are not known."""

    def __add__(self, other: "Usage") -> "Usage":
        costs = [cost for cost in (self.cost, other.cost) if cost is not None]
        return Usage(
            self.calls + other.calls,
            self.input_tokens + other.input_tokens,
            self.output_tokens + other.output_tokens,
            sum(costs) if costs else None,
        )

    def __str__(self) -> str:
        cost = "" if self.cost is None else f", ${self.cost:,.4f}"
        return f"{self.calls:,} calls, {self.input_tokens:,} tokens in, {self.output_tokens:,} out{cost}"


@dataclass
class AddReport:
    documents: int = 0
    """Documents stored."""

    added: int = 0
    """New nuggets."""

    merged: int = 0
    """Claims that agreed with another source's and joined its nugget."""

    superseded: int = 0
    """Nuggets that were ended or outvoted."""

    contested: int = 0
    """Nuggets that came into dispute."""

    skipped: list[tuple[str, str]] = field(default_factory=list)
    """The id of each document that changed nothing, and why."""

    failed: list[tuple[str, str]] = field(default_factory=list)
    """The id of each document that could not be added, and why."""

    usage: Usage = field(default_factory=Usage)
    """What the LLM extractor used, for failed documents too."""

    cached: int = 0
    """Sentences that needed no call, because the LLM had read them before."""

    dropped: int = 0
    """Statements of the LLM that their source does not support."""

    fallbacks: int = 0
    """Sentences that the rules read, because the LLM left them with nothing."""

    def __str__(self) -> str:
        counts = (
            f"{self.documents} documents: {self.added} nuggets added, {self.merged} merged, "
            f"{self.superseded} superseded, {self.contested} contested; "
            f"{len(self.skipped)} documents skipped, {len(self.failed)} failed"
        )
        return f"{counts}. {summary}" if (summary := llm_summary(self)) else counts


def llm_summary(report: AddReport) -> str:
    """Empty when no LLM took part."""
    if not (report.usage.calls or report.cached or report.fallbacks):
        return ""
    return (
        f"LLM: {report.usage}; {report.cached:,} sentences cached, {report.dropped:,} unsupported statements dropped, "
        f"{report.fallbacks:,} sentences left to the rules"
    )


class IngestError(NuggetIndexError):
    """Some documents could not be added. The others are kept, and `report` tells which is which."""

    def __init__(self, message: str, report: AddReport) -> None:
        super().__init__(message)
        self.report = report

    def __reduce__(self) -> tuple[type["IngestError"], tuple[str, AddReport]]:
        return type(self), (str(self), self.report)
