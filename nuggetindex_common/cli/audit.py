"""`nuggets timeline`, `disputes`, `explain` and `diff`"""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from nuggetindex_common.cli.shared import IndexArgument, JsonOption, ScopesOption, open_existing, show, show_json

if TYPE_CHECKING:
    from nuggetindex_common.model.nugget import Nugget

_OTHERS = {"changed": "was", "disputed": "against", "settled": "over"}


def timeline(
    location: IndexArgument,
    subject: Annotated[str, typer.Argument(metavar="SUBJECT", help="A name.")],
    predicate: Annotated[str | None, typer.Argument(metavar="[PREDICATE]", help="Such as ceo or 'based in'.")] = None,
    scopes: ScopesOption = None,
    as_json: JsonOption = False,
) -> None:
    """Print what has been said of a subject, oldest first."""
    from nuggetindex_common.audit.wording import dated_line

    with open_existing(location, mode="lexical") as index:
        nuggets = index.timeline(subject, predicate, scopes=scopes or ())
    if as_json:
        show_json(_dumped(*nuggets))
        return
    for nugget in nuggets:
        show(f"{nugget.id}  {dated_line(nugget)}")
    if not nuggets:
        show("Nothing found. `nuggets search --view all` shows how the sources write a name.", err=True)


def disputes(
    location: IndexArgument,
    as_of: Annotated[str | None, typer.Option(help="Those that were open at this time.")] = None,
    scopes: ScopesOption = None,
    as_json: JsonOption = False,
) -> None:
    """Print the open disputes, each with all its sides."""
    from nuggetindex_common.audit.wording import one_line, quotation

    with open_existing(location, mode="lexical") as index:
        hits = index.disputes(as_of=as_of, scopes=scopes or ())
    if as_json:
        show_json([{"text": hit.text, "sides": _dumped(hit.nugget, *hit.rivals)} for hit in hits])
        return
    for hit in hits:
        show(one_line(f"{hit.nugget.subject}: {hit.nugget.predicate}"))
        for side in (hit.nugget, *hit.rivals):
            for evidence in side.evidence:
                show(f"  {side.id}  {quotation(evidence)}")
    if not hits:
        show("No disputes are open at that time.", err=True)


def explain(
    location: IndexArgument,
    nugget_id: Annotated[str, typer.Argument(metavar="ID", help="From timeline, disputes, diff or search --json.")],
    as_json: JsonOption = False,
) -> None:
    """Print why a nugget has its status: the rule, the rivals and the quotes."""
    with open_existing(location, mode="lexical") as index:
        explanation = index.explain(nugget_id)
    if as_json:
        show_json(explanation.model_dump(mode="json"))
    else:
        show(str(explanation))


def diff(
    location: IndexArgument,
    start: Annotated[str, typer.Option("--from", metavar="DATE", help="After this time.")],
    end: Annotated[str | None, typer.Option("--to", metavar="DATE", help="Up to this time. Default: now.")] = None,
    scopes: ScopesOption = None,
    as_json: JsonOption = False,
) -> None:
    """Print the facts that began, ended, changed or came into dispute."""
    from nuggetindex_common import audit
    from nuggetindex_common.audit.wording import moment, one_line

    with open_existing(location, mode="lexical") as index:
        changes = audit.diff(index, start, end, scopes=scopes or ())
    if as_json:
        show_json(
            [
                {"kind": each.kind, "at": each.at, "nugget": _dumped(each.nugget)[0], "others": _dumped(*each.others)}
                for each in changes
            ]
        )
        return
    for change in changes:
        when = moment(change.at)
        show(one_line(f"{when}  {change.kind:8}  {change.nugget.id}  {change.nugget.text}"))
        for other in change.others:
            show(one_line(f"{'':{len(when)}}  {_OTHERS[change.kind]:>8}  {other.id}  {other.text}"))
    if not changes:
        show("Nothing changed in that period.", err=True)


def _dumped(*nuggets: "Nugget") -> list[dict[str, Any]]:
    return [nugget.model_dump(mode="json") for nugget in nuggets]
