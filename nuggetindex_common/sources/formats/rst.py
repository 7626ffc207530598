"""reStructuredText, with Sphinx's roles and directives read as text. No file or URL that it names is opened."""

import re
from collections.abc import Iterator
from typing import Any

from docutils import nodes
from docutils.core import publish_doctree

from nuggetindex_common.model.errors import InputError
from nuggetindex_common.sources.formats.content import (
    Content,
    Raw,
    code,
    heading,
    item,
    join,
    literal,
    sort_fields,
    table,
)
from nuggetindex_common.sources.limits import MAX_RST_CHARS

_LONGEST_LINE = 100_000
_SETTINGS = {
    "_disable_config": True,
    "file_insertion_enabled": False,
    "raw_enabled": False,
    "report_level": 5,
    "halt_level": 5,
    "syntax_highlight": "none",
    "doctitle_xform": False,
    "docinfo_xform": False,
    "line_length_limit": _LONGEST_LINE,
}
_WITHOUT_PROSE = {"toctree", "include", "literalinclude", "raw", "index", "highlight", "currentmodule", "automodule"}
_CODE_DIRECTIVES = {"code", "code-block", "sourcecode", "doctest", "testcode"}
_VERSION_NOTES = {
    "versionadded": "Added in version",
    "versionchanged": "Changed in version",
    "deprecated": "Deprecated since version",
}
_DIRECTIVE = re.compile(r"\.\. +([\w:-]+?) ?::(.*+)\n?((?:[ \t]+:[\w-]+:.*+\n?)*+)")
_ROLE = re.compile(r"(?::[\w-]+)+:`[~!]?([^`<]*+)(?:<[^`]*+)?`")
_UNSEEN = (nodes.comment, nodes.substitution_definition, nodes.target, nodes.raw, nodes.image, nodes.label)
_DEEPEST_DIRECTIVE = 10


def read(raw: Raw) -> list[Content]:
    source = raw.text()
    if len(source) > MAX_RST_CHARS:
        raise InputError(f"It has more than {MAX_RST_CHARS:,} characters of reStructuredText. Split it.")
    tree = _parse(source)
    stated: dict[str, Any] = {}
    for field in tree.findall(nodes.field):
        if (field.line or 0) < 30:
            stated.setdefault(field.children[0].astext(), field.children[1].astext())
    return [Content({None: join(_blocks(tree, 0, 0))}, sort_fields(stated, ("title", "updated", "published"))[0])]


def _parse(source: str) -> nodes.document:
    if max(map(len, source.split("\n"))) > _LONGEST_LINE:
        raise InputError(
            f"It has a line of more than {_LONGEST_LINE:,} characters. Wrap it, or rename the file to .txt."
        )
    tree: nodes.document = publish_doctree(source, settings_overrides=_SETTINGS)
    return tree


def _blocks(parent: nodes.Node, level: int, depth: int) -> Iterator[str]:
    for node in parent.children:
        if isinstance(node, _UNSEEN):
            continue
        if isinstance(node, nodes.system_message):
            for unread in node.findall(nodes.literal_block):
                if node["level"] > 2:
                    yield from _unknown(unread.astext(), level, depth)
        elif isinstance(node, nodes.title) and isinstance(parent, nodes.section):
            yield heading(_text(node), level)
        elif isinstance(node, nodes.literal_block | nodes.doctest_block | nodes.math_block):
            yield code(node.astext())
        elif isinstance(node, nodes.field):
            yield literal(f"{_text(node.children[0])}: {_text(node.children[1])}")
        elif isinstance(node, nodes.list_item | nodes.definition_list_item | nodes.option_list_item):
            yield item(_blocks(node, level, depth))
        elif isinstance(node, nodes.tgroup):
            rows = [[_text(cell) for cell in row.children] for row in node.findall(nodes.row)]
            yield table(rows, any(isinstance(child, nodes.thead) for child in node.children))
        elif isinstance(node, nodes.TextElement | nodes.option_group | nodes.Text):
            yield literal(_text(node))
        elif not (isinstance(node, nodes.topic) and "contents" in node["classes"]):
            yield from _blocks(node, level + isinstance(node, nodes.section), depth)


def _unknown(source: str, level: int, depth: int) -> Iterator[str]:
    """What docutils could not read, mostly a directive of Sphinx's, still has words in it."""
    directive = _DIRECTIVE.match(source)
    if directive is None or depth > _DEEPEST_DIRECTIVE:
        yield literal(source)
    elif directive[1] in _CODE_DIRECTIVES:
        yield code(source[directive.end() :])
    elif directive[1] not in _WITHOUT_PROSE:
        yield literal(f"{_VERSION_NOTES.get(directive[1], '')} {directive[2]}")
        yield from _blocks(_parse(source[directive.end() :]), level, depth + 1)


def _text(node: nodes.Node) -> str:
    if isinstance(node, nodes.problematic):
        role = _ROLE.fullmatch(node.astext())
        return role[1].strip() if role else node.astext().strip("`_|") or node.astext()
    if isinstance(node, nodes.Text):
        return str(node.astext())
    if isinstance(node, (*_UNSEEN[:2], nodes.system_message, nodes.footnote_reference)):
        return ""
    return ("" if isinstance(node, nodes.TextElement) else " ").join(map(_text, node.children))
