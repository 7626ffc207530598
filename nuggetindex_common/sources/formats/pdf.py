"""PDF, page by page, without running heads and page numbers. Larger type marks a heading."""

import logging
import re
import unicodedata
from collections import Counter
from io import BytesIO
from itertools import pairwise
from math import hypot
from typing import Any, NamedTuple

from pypdf import PageObject, PdfReader

from nuggetindex_common.model.errors import InputError
from nuggetindex_common.model.limits import MAX_DOCUMENT_CHARS
from nuggetindex_common.sources.formats.content import Content, Raw, heading, literal
from nuggetindex_common.sources.limits import MAX_PDF_PAGES

_PAGE_NUMBER = re.compile(r"[-– ]*(?:page )?(\d{1,4})(?: ?(?:of|/) ?\d+)?[-– ]*", re.I)
_PLACEHOLDER_TITLE = re.compile(r"untitled.*|\(anonymous\)|microsoft \w+ - .*|.*\.\w{3,4}", re.I)
_LIGATURE = re.compile("[\ufb00-\ufb06]")
_BROKEN_WORD = re.compile(r"\b([^\W\d_]+)[-\xad]\n([a-z]+)")
_SENTENCE_END = re.compile(r"[.!?][\"”)]?(?= [A-Z]|$)")
_HEADING_SCALE = 1.15
_CARRIED_LINES = 6

# Without a handler, pypdf's notes on every flaw it works around are printed to the terminal.
logging.getLogger("pypdf").addHandler(logging.NullHandler())


class _Line(NamedTuple):
    text: str
    size: int


def read(raw: Raw) -> list[Content]:
    reader = PdfReader(BytesIO(raw.data))
    if reader.is_encrypted and not reader.decrypt(""):
        raise InputError("It needs a password. Save a copy without one.")
    if len(reader.pages) > MAX_PDF_PAGES:
        raise InputError(f"It has more than {MAX_PDF_PAGES:,} pages. Split it.")
    pages, length = [], 0
    for page in reader.pages:
        pages.append(_lines(page))
        length += sum(len(line.text) for line in pages[-1])
        if length > MAX_DOCUMENT_CHARS:
            raise InputError(f"It unpacks to more than {MAX_DOCUMENT_CHARS:,} characters. Split it.")
    if not length:
        raise InputError("It has no text, so it is probably a scan. Run OCR on it first, for example with ocrmypdf.")
    if blank := [str(n) for n, lines in enumerate(pages, 1) if not lines]:
        raw.warnings.append(f"No text on page {', '.join(blank[:20])}. If that is a scan, run OCR on the file first.")
    about: Any = reader.metadata or {}
    stated = {name: str(about[name]).strip() for name in ("/Title", "/ModDate", "/CreationDate") if name in about}
    fields = {"saved": stated.get("/ModDate") or stated.get("/CreationDate")}
    if not _PLACEHOLDER_TITLE.fullmatch(stated.get("/Title", "")):
        fields["title"] = stated.get("/Title")
    texts = _markdown(_with_whole_sentences(_without_margins(pages)))
    return [Content({str(n): text for n, text in enumerate(texts, 1) if text}, fields, paged=True)]


def _lines(page: PageObject) -> list[_Line]:
    sizes: dict[str, int] = {}

    def measure(text: str, placing: list[float], matrix: list[float], font: object, size: float) -> None:
        for line in text.split("\n"):
            sizes["".join(line.split())] = round(size * hypot(*matrix[2:4]) * hypot(*placing[2:4]))

    lines = (" ".join(line.split()) for line in page.extract_text(visitor_text=measure).split("\n"))
    return [
        _Line(_LIGATURE.sub(lambda m: unicodedata.normalize("NFKC", m[0]), line), sizes.get(line.replace(" ", ""), 0))
        for line in lines
        if line
    ]


def _without_margins(pages: list[list[_Line]]) -> list[list[_Line]]:
    """A line at the edge of most pages is kept once. It may differ by the page's number, and by nothing else."""

    def edges(lines: list[_Line], number: int) -> dict[int, str]:
        own_number = re.compile(rf"^{number}\b|\b{number}(?= of \d+$|$)")
        return {n: own_number.sub("", lines[n].text) for n in (0, len(lines) - 1) if len(lines) > 1}

    counts = Counter(text for number, lines in enumerate(pages, 1) for text in set(edges(lines, number).values()))
    running = {text for text, count in counts.items() if count >= max(3, len(pages) / 2)}
    seen: set[str] = set()
    kept = []
    for number, lines in enumerate(pages, 1):
        margin = edges(lines, number)
        numbers = {n for n in margin if (m := _PAGE_NUMBER.fullmatch(lines[n].text)) and abs(int(m[1]) - number) < 30}
        kept.append([line for n, line in enumerate(lines) if n not in numbers and margin.get(n) not in seen])
        seen |= running.intersection(margin.values())
    return kept


def _with_whole_sentences(pages: list[list[_Line]]) -> list[list[_Line]]:
    """A sentence that runs over the end of a page goes to the page where it starts."""
    for above, page in pairwise(pages):
        if not above or not page or _SENTENCE_END.search(above[-1].text[-2:]):
            continue
        is_full = len(above[-1].text) > 0.8 * max(len(line.text) for line in above) and above[-1].size == page[0].size
        for n, line in enumerate(page[:_CARRIED_LINES] if is_full or page[0].text[0].islower() else []):
            if end := _SENTENCE_END.search(line.text):
                above += [*page[:n], line._replace(text=line.text[: end.end()])]
                rest = line.text[end.end() :].strip()
                page[: n + 1] = [line._replace(text=rest)] if rest else []
                break
    return pages


def _markdown(pages: list[list[_Line]]) -> list[str]:
    weights: Counter[int] = Counter()
    words: set[str] = set()
    for lines in pages:
        for line in lines:
            weights[line.size] += len(line.text)
            words.update(re.findall(r"[\w-]+", line.text.lower()))
    body = max((size for size in weights if size), key=weights.__getitem__, default=0)
    larger = sorted((size for size in weights if size > body * _HEADING_SCALE), reverse=True)

    def mend(broken: re.Match[str]) -> str:
        hyphenated = f"{broken[1]}-{broken[2]}"
        return hyphenated if hyphenated.lower() in words else broken[1] + broken[2]

    texts = []
    open_headings: dict[int, str] = {}
    for lines in pages:
        width = max((len(line.text) for line in lines), default=0)
        written: list[str] = []
        for n, line in enumerate(lines):
            if line.size in larger and not line.text.endswith((".", ",")):
                level = larger.index(line.size) + 1
                open_headings = {above: text for above, text in open_headings.items() if above < level}
                open_headings[level] = heading(line.text, level)
                written += ["", open_headings[level], ""]
                continue
            if n == 0:  # each page is a document of its own, and needs the headings it falls under
                written += [*open_headings.values(), ""]
            elif len(lines[n - 1].text) < 0.6 * width and line.text[0].isupper():
                written.append("")
            written.append(literal(line.text))
        texts.append(_BROKEN_WORD.sub(mend, "\n".join(written)).strip())
    return texts
