"""The names that stated renames and people's decisions have joined."""

from collections.abc import Iterable

from nuggetindex_common.model.decision import Decision, Decisions
from nuggetindex_common.model.hashing import name_hash, name_of, with_name
from nuggetindex_common.storage.ledger.runs import LINK_SEPARATOR


class Links:
    def __init__(self, links: Iterable[str], decisions: Decisions | None = None) -> None:
        apart = [(split.scope, *split.name_keys) for split in decisions.splits if split.name_keys] if decisions else []
        if decisions:  # a split cuts the last link that would close a chain, so the order has to be fixed
            links = [*map(link_of, decisions.merges), *sorted(links)]
        families: dict[tuple[str, str], set[str]] = {}
        for link in links:
            scope, old, new = link.split(LINK_SEPARATOR, 2)
            small, large = sorted((families.setdefault((scope, name), {name}) for name in (old, new)), key=len)
            if any(scope == own and _straddles(pair, small, large) for own, *pair in apart):
                continue
            large |= small
            families.update({(scope, name): large for name in small})
        self.renames: dict[str, dict[str, str]] = {}
        """By scope, the one name that stands for each name."""
        self._families: dict[int, dict[int, str]] = {}
        for (scope, name), family in families.items():
            if name not in self.renames.setdefault(scope, {}):
                self.renames[scope].update(dict.fromkeys(family, min(family)))
                by_hash = dict(sorted((name_hash(scope, other), other) for other in family))
                self._families.update(dict.fromkeys(by_hash, by_hash))

    def family(self, name: int) -> list[int]:
        return list(self._families.get(name, (name,)))

    def spellings(self, name: int) -> list[str]:
        return list(self._families[name].values()) if name in self._families else []

    def siblings(self, key: int) -> list[int]:
        """The keys that are resolved together with this one. Their nuggets are filed under the first."""
        family = self._families.get(name_of(key))
        return [with_name(key, name) for name in family] if family else [key]


def link_of(decision: Decision) -> str:
    return LINK_SEPARATOR.join((decision.scope, *(decision.name_keys or ())))


def _straddles(pair: list[str], one: set[str], other: set[str]) -> bool:
    return (pair[0] in one and pair[1] in other) or (pair[1] in one and pair[0] in other)


def names_in(link: str) -> list[int]:
    scope, *names = link.split(LINK_SEPARATOR, 2)
    return [name_hash(scope, name) for name in names]
