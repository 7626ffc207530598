"""HTML, without its navigation."""

import re
from collections.abc import Iterator
from contextlib import suppress

from selectolax.lexbor import LexborHTMLParser, LexborNode

from nuggetindex_common.model.errors import InputError
from nuggetindex_common.sources.dates import dated_lines
from nuggetindex_common.sources.decoding import check_encoding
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
from nuggetindex_common.sources.limits import MAX_HTML_DEPTH

_NEVER_TEXT = "script, style, template, noscript, svg, iframe, select, button, textarea, [hidden]"
_NAVIGATION = (
    "nav, [role=navigation], [role=banner], [role=contentinfo], [role=search], [role=dialog], [aria-hidden=true], "
    ".nav, .navbar, .navigation, .menu, .sidebar, .breadcrumb, .breadcrumbs, .toc, .skip-link, .cookie-banner, "
    ".headerlink, .mw-editsection, .navbox, #nav, #navigation, #menu, #sidebar, #toc, #footer"
)
_PAGE_FRAME = "header, footer, aside"  # inside an article these are part of its text
_MAIN = "main, [role=main]"
_UNDER_TITLE = "h1 + time[datetime], h1 + * time[datetime]"
_BLOCKS = {
    *("address", "article", "aside", "blockquote", "caption", "center", "dd", "details", "div", "dl", "dt", "fieldset"),
    *("figcaption", "figure", "footer", "form", "header", "hr", "main", "ol", "p", "section", "summary", "td", "th"),
    *("tr", "ul", "table", "li", "pre", "h1", "h2", "h3", "h4", "h5", "h6"),
}
_CHARSET = re.compile(rb"""(?:charset|encoding)\s*=\s*["']?([\w-]+)""", re.I)
_CONTAINER_TAG = re.compile(r"<(/?)(?:div|section|article|blockquote|ul|ol|dl|table|span|b|i|em|strong)[\s>]", re.I)
_LINKED_DATA_DATE = re.compile(r'"(dateModified|datePublished)"\s*:\s*"([^"]{4,40})"')
_STRUCTURED_DEPTH = 150  # what lies deeper is read as plain text
_WIDEST_SPAN = 50


def read(raw: Raw) -> list[Content]:
    source = raw.text(_declared_encoding(raw.data))
    _check_depth(source)
    page = LexborHTMLParser(source)
    fields = sort_fields(_stated(page), ("title", "uri", "updated", "published"))[0]
    if page.body is None:
        return [Content({None: ""}, fields)]
    _remove(page.body.css(_NEVER_TEXT))
    # The date is often in the footer, which is about to go.
    for role, dates in zip(("updated line", "published line"), dated_lines(join(_blocks(page.body, 0))), strict=True):
        if dates:
            fields[role] = dates[0]
    root = page.body.css_first(_MAIN) or page.body
    half = len(root.text()) / 2
    frame = [node for node in root.css(_PAGE_FRAME) if not _is_in_article(node) and not node.css_first("h1")]
    _remove([node for node in frame if node != root])
    # A wrapper around the whole page may carry a class such as "sidebar".
    _remove([node for node in root.css(_NAVIGATION) if node != root and (node.tag == "nav" or len(node.text()) < half)])
    if first := root.css_first("h1"):
        fields["title"] = _text(first) or fields.get("title")  # <title> usually has the site's name in it too
    return [Content({None: join(_blocks(root, 0))}, fields)]


def _declared_encoding(data: bytes) -> str | None:
    if declared := _CHARSET.search(data, 0, 2048):
        with suppress(InputError):
            name = check_encoding(declared[1].decode())
            return None if name.startswith("utf") else "cp1252" if name in ("iso8859-1", "ascii") else name
    return None


def _check_depth(source: str) -> None:
    depth = 0  # the parser takes quadratic time in this
    for tag in _CONTAINER_TAG.finditer(source):
        depth = max(depth - 1, 0) if tag[1] else depth + 1
        if depth > MAX_HTML_DEPTH:
            raise InputError(f"Its elements are nested more than {MAX_HTML_DEPTH:,} deep. Close the open tags.")


def _stated(page: LexborHTMLParser) -> dict[str, str]:
    stated: dict[str, str] = {}
    for script in page.css('script[type="application/ld+json"]'):
        stated = dict(_LINKED_DATA_DATE.findall(script.text())) | stated
    for node in page.css("meta[content], time[itemprop][datetime]"):
        about = node.attributes
        name = about.get("name") or about.get("property") or about.get("itemprop") or about.get("http-equiv")
        stated.setdefault(name or "", about.get("content") or about.get("datetime") or "")
    if link := page.css_first("link[rel=canonical]"):
        stated["canonical"] = link.attributes.get("href") or ""
    if title := page.css_first("head > title"):
        stated["title"] = title.text()
    if len(times := page.css("article header time[datetime], time[pubdate]") or page.css(_UNDER_TITLE)) == 1:
        stated.setdefault("pubdate", times[0].attributes.get("datetime") or "")
    return stated


def _remove(nodes: list[LexborNode]) -> None:
    for node in reversed(nodes):
        node.decompose(recursive=False)


def _is_in_article(node: LexborNode) -> bool:
    parent = node.parent
    while parent is not None and parent.tag not in ("article", "main", "section"):
        parent = parent.parent
    return parent is not None


def _blocks(node: LexborNode, depth: int) -> list[str]:
    blocks: list[str] = []
    words: list[str] = []
    for piece in (*_pieces(node, depth), []):
        if isinstance(piece, str):
            words.append(piece)
        else:
            lines = "\n".join(literal(line) for line in "".join(words).split("\n"))
            blocks += filter(None, [lines.strip(), *piece])
            words = []
    return blocks


def _pieces(node: LexborNode, depth: int) -> Iterator[str | list[str]]:
    """Running text as strings, and finished blocks as lists."""
    for child in node.iter(include_text=True):
        tag = child.tag or ""
        if child.is_text_node or depth > _STRUCTURED_DEPTH:
            yield child.text(separator=" " if child.is_element_node else "").replace("\n", " ")
        elif tag == "br":
            yield "\n"
        elif tag not in _BLOCKS:
            yield from _pieces(child, depth + 1)
        elif tag == "pre":
            yield [code(child.text())]
        elif tag == "li":
            yield [item(_blocks(child, depth + 1))]
        elif tag[1:].isdigit():
            yield [heading(_text(child), int(tag[1]))]
        elif tag == "table" and not child.css_first("td table, td h1, td h2, td h3"):  # those lay out a page
            yield _table(child) or _blocks(child, depth + 1)
        else:
            yield _blocks(child, depth + 1)


def _text(node: LexborNode) -> str:
    words = (
        part.text() if part.is_text_node else " " * (part.tag in _BLOCKS or part.tag == "br")
        for part in node.traverse(include_text=True)
    )
    return " ".join("".join(words).split())


def _table(node: LexborNode) -> list[str]:
    lines = [cells for row in node.css("tr") if (cells := [cell for cell in row.iter() if cell.tag in ("td", "th")])]
    if all(len(cells) < 2 for cells in lines):
        return []
    titles = [_text(caption) for caption in node.css("caption")]
    while len(lines[0]) == 1:
        titles.append(_text(lines.pop(0)[0]))
    rows: list[list[str]] = []
    spanning: dict[int, tuple[str, int]] = {}  # by column: a cell's text, and the last row it covers
    for n, cells in enumerate(lines):
        row: list[str] = []
        for cell in (*cells, None):
            while len(row) in spanning and spanning[len(row)][1] >= n:
                row.append(spanning[len(row)][0])
            if cell is not None:
                for copy in range(_span(cell, "colspan")):
                    text = _text(cell) if not copy or (n == 0 and cell.tag == "th") else ""
                    spanning[len(row)] = (text, n + _span(cell, "rowspan") - 1)
                    row.append(text)
        rows.append(row)
    is_header = lines[0][-1].tag == "th" or (len(rows[0]) > 2 and len(rows) > 1 and lines[0][0].tag != "th")
    if not is_header and all(len(row) == 2 for row in rows):
        return [*map(literal, titles), *(literal(": ".join(c.rstrip(":") for c in row if c)) for row in rows)]
    return [*map(literal, titles), table(rows, is_header)]


def _span(cell: LexborNode, name: str) -> int:
    value = cell.attributes.get(name) or ""
    return min(max(int(value), 1), _WIDEST_SPAN) if value.isdecimal() and len(value) < 6 else 1
