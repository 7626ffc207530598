"""The names that stated renames have joined."""

from collections.abc import Iterable

from nuggetindex_common.model.hashing import name_hash, name_of, with_name
from nuggetindex_common.storage.ledger.runs import LINK_SEPARATOR


class Links:
    def __init__(self, links: Iterable[str]) -> None:
        families: dict[tuple[str, str], set[str]] = {}
        for link in links:
            scope, old, new = link.split(LINK_SEPARATOR, 2)
            small, large = sorted((families.setdefault((scope, name), {name}) for name in (old, new)), key=len)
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


def names_in(link: str) -> list[int]:
    scope, *names = link.split(LINK_SEPARATOR, 2)
    return [name_hash(scope, name) for name in names]
