"""Markdown and plain text, which are kept as they are."""

import re
import tomllib
from datetime import date
from typing import Any

from nuggetindex_common.language.blocks import front_matter
from nuggetindex_common.sources.formats.content import Content, Raw, sort_fields
from nuggetindex_common.sources.limits import MAX_DATA_DEPTH, MAX_FRONT_MATTER_CHARS

_SIMPLE_FIELD = re.compile(r"^(\w[\w .-]{0,60})[:=](.+)", re.M)


def read(raw: Raw) -> list[Content]:
    text = raw.text()
    source = front_matter(text)[0]
    given = _parse(source, is_toml=text.lstrip().startswith("+++")) if source else {}
    if given is None:
        raw.warnings.append("Its front matter is malformed or too large, so only its one-line fields were read.")
        lines = _SIMPLE_FIELD.findall(source[:MAX_FRONT_MATTER_CHARS])
        given = {name.strip(): value.strip(" \t\"'") for name, value in lines}
    given = {str(name): value.isoformat() if isinstance(value, date) else value for name, value in given.items()}
    return [Content({None: text}, *sort_fields(given, ("title", "uri", "publisher", "updated", "published")))]


def _parse(source: str, is_toml: bool) -> dict[str, Any] | None:
    import yaml

    if len(source) > MAX_FRONT_MATTER_CHARS:
        return None
    try:
        if is_toml:
            return tomllib.loads(source)
        depth = 0
        for event in yaml.parse(source, yaml.SafeLoader):
            depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
            if depth > MAX_DATA_DEPTH or isinstance(event, yaml.AliasEvent):  # aliases can expand without bound
                return None
        fields = yaml.safe_load(source)
    except (yaml.YAMLError, ValueError, RecursionError):
        return None
    return fields if isinstance(fields, dict) else None
