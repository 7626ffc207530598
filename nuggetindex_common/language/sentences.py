"""Split plain text or Markdown into sentences that know their place in the source."""

import re
from collections.abc import Iterator
from enum import Enum
from itertools import pairwise, zip_longest
from typing import NamedTuple

from nuggetindex_common.language.blocks import LONGEST_HEADING, Block, BlockReader, Kind, cell_spans, front_matter
from nuggetindex_common.language.boundaries import LONGEST_SENTENCE, cut_to_length, sentence_spans, unwrapped_breaks
from nuggetindex_common.language.markup import strip_markup

_CODE_LINES = 6
_DEEPEST_INDENT = 24
_TITLE_WINDOW = 4_000
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_INVISIBLE = re.compile("[\xad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")
_WORD = re.compile(r"[^\W_]")
_TITLE_FIELD = re.compile(
    r"(?:^|(?<=\r))title[ \t]*[:=][ \t]*(?:[>|][+-]?)?([^\r\n]*+(?:\r?\n[ \t]+.*+)*+)", re.I | re.M
)


class Form(Enum):
    PROSE = "prose"
    ITEM = "item"
    ROW = "row"
    CODE = "code"
    HEADING = "heading"


class Sentence(NamedTuple):
    text: str  # without markup, control characters or repeated spaces; only code keeps its lines
    start: int  # the span in the text as given, markup and all
    end: int
    headings: tuple[str, ...]  # outermost first
    block: int  # shared by the sentences of one paragraph or list item
    form: Form
    lead: str = ""  # for a list item: the line ending in ":", or the parent item, that introduces its list
    cells: tuple[tuple[str, str], ...] = ()  # for a table row: (column header, cell), without the empty cells


class _Piece(NamedTuple):
    text: str
    start: int
    end: int


def split_sentences(text: str) -> list[Sentence]:
    """Every sentence, list item, table row and run of code, in order. Takes linear time and never raises."""
    return _Splitter(text).split()


def declared_title(text: str) -> str | None:
    """The `title:` of the front matter, else a level-1 heading that opens the text."""
    fields, body = front_matter(text)
    if field := _TITLE_FIELD.search(fields):
        title = _tidy(field[1])
        if len(title) > 1 and title[0] == title[-1] and title[0] in "\"'":
            title = title[1:-1].replace('\\"', '"').replace("''", "'").strip()
        if title:
            return title[:LONGEST_HEADING]
    top = _Splitter(text[body : body + _TITLE_WINDOW])
    for block in top.reader.blocks:
        words = top.plain(*block.lines[0])
        if block.kind is Kind.HEADING:
            return words or None if block.level == 1 else None
        if words and not top.text.startswith(("![", "[!["), block.lines[0][0]):  # badges and logos may come first
            break
    return None


def _tidy(text: str) -> str:
    if not text.isprintable():
        text = _INVISIBLE.sub("", _CONTROL.sub(" ", text))
    elif "  " not in text:
        return text.strip()
    return " ".join(text.split())


class _Splitter:
    def __init__(self, text: str) -> None:
        self.text = text
        self.reader = BlockReader(text)
        self.sentences: list[Sentence] = []
        self.levels: list[int] = []
        self.headings: tuple[str, ...] = ()
        self.bare_heading: Sentence | None = None  # the last heading, until something is found under it
        self.introduction = ""
        self.items: list[tuple[int, str]] = []  # the block and the lead of each list item that is open
        self.columns: list[str] = []

    def split(self) -> list[Sentence]:
        blocks = self.reader.blocks
        for number, block in enumerate(blocks):
            if block.kind is Kind.PARAGRAPH:
                self._paragraph(number, block)
            elif block.kind is Kind.HEADING:
                self._heading(number, block)
            elif block.kind is Kind.CODE:
                self._add(list(self._code(block)), number, Form.CODE)
            elif block.kind is Kind.HEADER:
                self._header(number, block, has_rows=any(b.kind is Kind.ROW for b in blocks[number + 1 : number + 2]))
            elif block.kind is Kind.ROW:
                self._row(number, block, self.columns if block.level else [])
            else:
                self._item(number, block)
        return [*self.sentences, self.bare_heading] if self.bare_heading else self.sentences

    def plain(self, start: int, end: int) -> str:
        return _tidy(strip_markup(self.text[start:end], self.reader.labels).text)

    def _add(
        self, pieces: list[_Piece], number: int, form: Form, lead: str = "", cells: tuple[tuple[str, str], ...] = ()
    ) -> None:
        for text, start, end in pieces:
            self.sentences.append(Sentence(text, start, end, self.headings, number, form, lead, cells))
            self.bare_heading = None

    def _heading(self, number: int, block: Block) -> None:
        title = self.plain(*block.lines[0])
        if not title:
            return
        if self.bare_heading and block.level <= self.levels[-1]:
            self.sentences.append(self.bare_heading)
        self.levels = [level for level in self.levels if level < block.level]
        above = self.headings[: len(self.levels)]
        self.bare_heading = Sentence(title, *block.lines[0], above, number, Form.HEADING)
        self.levels.append(block.level)
        self.headings, self.introduction = (*above, title), ""

    def _paragraph(self, number: int, block: Block) -> None:
        if pieces := self._prose(block.lines, in_list=False):
            self.introduction = pieces[-1].text if pieces[-1].text.endswith((":", "：")) else ""
            self._add(pieces, number, Form.PROSE)

    def _item(self, number: int, block: Block) -> None:
        pieces = self._prose(block.lines, in_list=True)
        own = pieces[0].text if pieces else ""
        if block.kind is Kind.MORE and len(self.items) >= block.level:
            number, own = self.items[block.level - 1]
        if pieces and pieces[-1].text.endswith((":", "：")):
            own = pieces[-1].text
        del self.items[block.level - 1 :]
        self._add(pieces, number, Form.ITEM, self.items[-1][1] if self.items else self.introduction)
        self.items.append((number, own))

    def _prose(self, lines: list[tuple[int, int]], in_list: bool) -> list[_Piece]:
        offset = lines[0][0]
        source = self.text[offset : lines[-1][1]]
        if len(lines) > 1:
            # What lies between two lines becomes as many spaces, so that offsets still count from the source.
            texts = [self.text[start:end] for start, end in lines]
            breaks = set(unwrapped_breaks(texts, in_list))
            parts = []
            for n, ((_, end), (start, _)) in enumerate(pairwise(lines)):
                line = texts[n][:-1] + " " if texts[n].endswith((" \\", ".\\")) else texts[n]
                parts += [line, ("\n" if n + 1 in breaks else " ").ljust(start - end)]
            source = "".join(parts) + texts[-1]
        plain = strip_markup(source, self.reader.labels)
        pieces, reached = [], 0
        for start, end in sentence_spans(plain.masked):
            text = _tidy(plain.text[start:end])
            if plain.edits:
                start, end = max(plain.source_start(start), reached), plain.source_end(end)
            if start < end and _WORD.search(text):
                pieces.append(_Piece(text, offset + start, offset + end))
                reached = end
        return pieces

    def _code(self, block: Block) -> Iterator[_Piece]:
        for first in range(0, len(block.lines), _CODE_LINES):
            lines = block.lines[first : first + _CODE_LINES]
            if lines[-1][1] - lines[0][0] <= LONGEST_SENTENCE:
                units = [lines]
            else:
                units = [[span] for line in lines for span in cut_to_length(self.text, *line)]
            for unit in units:
                text = "\n".join(self._indent(start) + _tidy(self.text[start:end]) for start, end in unit).strip()
                if _WORD.search(text):
                    yield _Piece(text, unit[0][0], unit[-1][1])

    def _indent(self, start: int) -> str:
        before = self.text[max(start - _DEEPEST_INDENT, 0) : start].rpartition("\n")[2]
        return before.replace("\t", "    ") if not before.strip(" \t") else ""

    def _header(self, number: int, block: Block, has_rows: bool) -> None:
        self.columns = [self.plain(*span).rstrip(":") for span in cell_spans(self.text, *block.lines[0])]
        if not has_rows or any(len(column) > LONGEST_HEADING for column in self.columns):
            self.columns = []
            self._row(number, block, [])

    def _row(self, number: int, block: Block, columns: list[str]) -> None:
        spans = cell_spans(self.text, *block.lines[0], len(columns))
        filled = [
            (column, _Piece(text, *span))
            for column, span in zip_longest(columns[: len(spans)], spans, fillvalue="")
            if isinstance(span, tuple) and (text := self.plain(*span))
        ]
        if sum(len(column) + len(cell.text) + 4 for column, cell in filled) <= LONGEST_SENTENCE:
            self._add_cells(number, [(column, cell.text) for column, cell in filled], *block.lines[0])
            return
        # Too long for one sentence: each cell's sentences go on their own, after the cell that names the row.
        name = [(filled[0][0], filled[0][1].text)] if len(filled) > 1 and len(filled[0][1].text) <= 100 else []
        for column, cell in filled[len(name) :]:
            for piece in self._prose([(cell.start, cell.end)], in_list=False):
                self._add_cells(number, [*name, (column, piece.text)], piece.start, piece.end)

    def _add_cells(self, number: int, cells: list[tuple[str, str]], start: int, end: int) -> None:
        text = "; ".join(f"{column}: {cell}" if column else cell for column, cell in cells)
        if _WORD.search(text):
            self._add([_Piece(text, start, end)], number, Form.ROW, cells=tuple(cells))
