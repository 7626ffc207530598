"""Read plain text or Markdown, line by line, into headings, paragraphs, list items, table rows and code."""

import re
from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

LONGEST_HEADING = 300

_LINE = re.compile(r"([^\n\r\f\v\x85\u2028\u2029]*+)(?:\r\n|.|\Z)", re.S)
_FRONT_MATTER = re.compile(r"\ufeff?\s*+(---|\+\+\+)[ \t]*+(?:\r\n?|\n)(?=\s*+(?:#.*+\s*+)*+[\w\"'][\w\"' .-]*+[:=])")
_FRONT_MATTER_END = re.compile(r"(?<=[\r\n])(?:---|\.\.\.|\+\+\+)[ \t]*+(?:\r\n?|\n|\Z)")
_QUOTE = re.compile(r"(?:[ \t]*+>(?![=\d]))++ ?")
_FENCE = re.compile(r"(`{3,}+)[^`]*+$|(~{3,}+)[^~]*+$")
_ATX = re.compile(r"(#{1,6})(?:[ \t]++|$)")
_HTML_HEADING = re.compile(r"<h([1-6])\b[^<>]*+>(?=.*</h\1>$)", re.I)
_UNDERLINE = re.compile(r"={2,}+|-{2,}+|~{4,}+")
_RULE = re.compile(r"([-*_=])(?:[ \t]*+\1){2,}+")
_MARKER = re.compile(r"(?:[-*+•◦▪‣●]|(?P<number>\d{1,3})[.)]|\[\^[\w-]++\]:)(?:[ \t]++(?:\[[ xX]\][ \t]++)?|$)")
_DEFINITION = re.compile(r"""\[([^\[\]^][^\[\]]*+)\]:[ \t]*+(?:\{[{%].*|(?=\S*[/#.:])\S++(?:[ \t]++["'(].*)?)$""")
_DELIMITER_ROW = re.compile(r"\|?+(?:[ \t]*+:?-++:?[ \t]*+(?:\||$))++")
_HIDDEN = re.compile(r"<!--|<script\b|<style\b|\{%-? *comment *-?%\}", re.I)
_HIDDEN_ENDS = {"<!": r"-->", "<s": r"</(?:script|style)>", "{%": r"\{%-? *endcomment *-?%\}"}
_LOOKS_LIKE_CODE = re.compile(r"^(?:\$ |#|>>> |def |import |class )|[{}]$|\);?$(?<=\(\))|\);$| = | --?[a-z]| \| ")


class Kind(Enum):
    HEADING = auto()
    PARAGRAPH = auto()
    ITEM = auto()
    MORE = auto()  # a further paragraph of a list item
    HEADER = auto()
    ROW = auto()
    CODE = auto()


class Block(NamedTuple):
    kind: Kind
    lines: list[tuple[int, int]]  # the span of each line, without indent, quote marks or list marker
    level: int = 0  # of a heading; the depth of a list item; for a row, 1 if its table has a header


def front_matter(text: str) -> tuple[str, int]:
    """The YAML or TOML at the top of a text, and where the body starts."""
    if (opening := _FRONT_MATTER.match(text)) and (closing := _FRONT_MATTER_END.search(text, opening.end())):
        return text[opening.end() : closing.start()], closing.end()
    return "", int(text.startswith("\ufeff"))


class BlockReader:
    """`blocks` in the order of the text, and the `labels` of its link reference definitions."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.blocks: list[Block] = []
        self.labels: set[str] = set()
        self._open: Block | None = None  # the block that the next line may continue
        self._indents: list[int] = []  # of the markers of the lists that are open
        self._fence = ""
        self._fence_is_quoted = self._in_table = self._quoted = False
        self._hidden_until = 0
        self._never_closed: set[str] = set()
        for line in _LINE.finditer(text, front_matter(text)[1]):
            start, end = line.span(1)
            if end >= self._hidden_until:
                self._read(max(start, self._hidden_until), end)

    def _read(self, start: int, end: int) -> None:
        quote = None if self._fence and not self._fence_is_quoted else _QUOTE.match(self.text, start, end)
        if quote:
            start = quote.end()
            if not self._quoted and not self._fence:
                self._open = None
        self._quoted = bool(quote)
        raw = self.text[start:end]
        line = raw.strip()
        margin = len(raw) - len(raw.lstrip())
        indent = margin + 3 * raw.count("\t", 0, margin)
        start += margin
        span = (start, start + len(line))
        if self._fence and (quote or not self._fence_is_quoted):
            self._read_code(line, span)
            return
        self._fence = ""
        if not line:
            self._open, self._in_table = None, False
        elif (line[0].isalpha() and "|" not in line) or not self._read_structure(line, span, indent):
            self._read_text(line, span, indent)

    def _read_code(self, line: str, span: tuple[int, int]) -> None:
        if line.startswith(self._fence) and not line.strip(self._fence[0]):
            self._fence, self._open = "", None
        elif not line:
            self._open = None
        elif self._open:
            self._open.lines.append(span)
        else:
            self._begin(Kind.CODE, span)

    def _read_text(self, line: str, span: tuple[int, int], indent: int) -> None:
        self._in_table = False
        if self._open and (self._open.kind is not Kind.CODE or indent >= 4):
            self._open.lines.append(span)
            return
        while self._indents and indent <= self._indents[-1]:
            self._indents.pop()
        if self._indents:
            self._begin(Kind.MORE, span, len(self._indents))
        else:
            self._begin(Kind.CODE if indent >= 4 and _LOOKS_LIKE_CODE.search(line) else Kind.PARAGRAPH, span)

    def _read_structure(self, line: str, span: tuple[int, int], indent: int) -> bool:
        """Whether the line was anything but running text."""
        start, end = span
        above = self._open if self._open and self._open.kind is Kind.PARAGRAPH else None
        if indent >= 4 and self._open and self._open.kind is Kind.CODE:
            return False
        if above and _UNDERLINE.fullmatch(line) and (len(above.lines) == 1 or line[0] == "="):
            self._heading(self._take_last_line(above), "=-~".index(line[0]) + 1)
        elif fence := _FENCE.match(line):
            self._fence, self._fence_is_quoted, self._open = fence[1] or fence[2], self._quoted, None
        elif atx := _ATX.match(line):
            unclosed = line.rstrip("#")
            end = start + len(unclosed.rstrip()) if unclosed.endswith(" ") else end
            self._heading((min(start + atx.end(), end), end), len(atx[1]))
        elif tag := _HTML_HEADING.match(line):
            self._heading(span, int(tag[1]))
        elif _RULE.fullmatch(line):
            self._open = None
        elif definition := _DEFINITION.match(line):
            self.labels.add(" ".join(definition[1].lower().split()))
            self._open = None
        elif "|" in line and self._read_row(line, span):
            pass
        elif (marker := _MARKER.match(line)) and not (above and self._is_wrapped(marker, above)):
            while self._indents and indent <= self._indents[-1] + 1:
                self._indents.pop()
            self._indents.append(indent)
            self._in_table = False
            self._begin(Kind.ITEM, (start + marker.end(), end), len(self._indents))
        elif (hidden := _HIDDEN.match(line)) and self._hide(hidden[0][:2].lower(), start):
            if self._hidden_until < end and not _HIDDEN.match(rest := self.text[self._hidden_until : end].lstrip()):
                self._read_text(rest, (end - len(rest), end), indent)
            elif self._hidden_until < end:
                return False
        else:
            return False
        return True

    def _is_wrapped(self, marker: re.Match[str], above: Block) -> bool:
        """A wrapped line of prose can begin with the number that ends a sentence."""
        return marker["number"] not in (None, "1") and self.text[above.lines[-1][1] - 1] not in ".:"

    def _read_row(self, line: str, span: tuple[int, int]) -> bool:
        if _DELIMITER_ROW.fullmatch(line):
            if self._open and self._open.kind is not Kind.CODE:
                self.blocks.append(Block(Kind.HEADER, [self._take_last_line(self._open)]))
                self._in_table = True
            elif not self._in_table and self.blocks and self.blocks[-1].kind is Kind.ROW:
                self.blocks[-1] = Block(Kind.HEADER, self.blocks[-1].lines)
                self._in_table = True
        elif self._in_table or line[0] == line[-1] == "|":
            self.blocks.append(Block(Kind.ROW, [span], int(self._in_table)))
        else:
            return False
        self._open = None
        return True

    def _hide(self, opening: str, start: int) -> bool:
        closing = None
        if opening not in self._never_closed:
            closing = re.compile(_HIDDEN_ENDS[opening], re.I).search(self.text, start)
        if closing:
            self._hidden_until = closing.end()
        else:
            self._never_closed.add(opening)
        return bool(closing)

    def _heading(self, span: tuple[int, int], level: int) -> None:
        self._begin(Kind.HEADING if span[1] - span[0] <= LONGEST_HEADING else Kind.PARAGRAPH, span, level)
        self._open, self._indents, self._in_table = None, [], False

    def _begin(self, kind: Kind, span: tuple[int, int], level: int = 0) -> None:
        self._open = Block(kind, [span], level)
        self.blocks.append(self._open)

    def _take_last_line(self, block: Block) -> tuple[int, int]:
        if len(block.lines) == 1:
            self.blocks.pop()
        return block.lines.pop()


_CELL_EDGE = re.compile(r"\\.|(\|)")
_CELL_EDGE_OUTSIDE_CODE = re.compile(r"\\.|`[^`]*+`|(\|)")


def cell_spans(text: str, start: int, end: int, columns: int = 0) -> list[tuple[int, int]]:
    """The cells of a table row. A bar inside code divides cells only where that gives the header's count."""
    cells = list(_cells(_CELL_EDGE, text, start, end))
    return cells if len(cells) == columns else list(_cells(_CELL_EDGE_OUTSIDE_CODE, text, start, end))


def _cells(edges: re.Pattern[str], text: str, start: int, end: int) -> Iterator[tuple[int, int]]:
    at = start + text.startswith("|", start, end)
    for edge in edges.finditer(text, at, end):
        if edge[1]:
            yield at, edge.start()
            at = edge.end()
    if at < end:
        yield at, end
