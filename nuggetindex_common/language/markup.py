"""Drop inline Markdown, HTML and Liquid from a run of text, and remember where each character came from.

The input may be plain text, so a mark is dropped only when it pairs up as markup does: 2*3, snake_case and
List<String> stay as they are. Every pattern is bounded or possessive, which keeps the pass linear.
"""

import html
import re
from bisect import bisect_left, bisect_right
from collections.abc import Container
from typing import NamedTuple

BREAK = "\n"  # stands in the plain text for a tag that ends a sentence

_BLOCK_TAGS = (
    "address|article|aside|blockquote|body|br|caption|center|dd|details|div|dl|dt|figcaption|figure|footer|h[1-6]|"
    "head|header|hr|html|li|main|nav|ol|p|pre|section|summary|table|tbody|tfoot|thead|title|tr|ul"
)
_SPACING_TAGS = "td|th|img|iframe|input|video|source|picture|meta|link"
_INLINE_TAGS = "a|abbr|b|big|button|cite|code|del|em|font|i|ins|kbd|mark|q|s|samp|small|span|strong|sub|sup|tt|u|wbr"
_LIQUID_CONTROL = frozenset({"assign", "case", "elsif", "for", "if", "ifversion", "include", "unless", "when"})

_MARKUP = re.compile(r"[*_`\[<&\\{~]")
_TOKEN = re.compile(
    r"(?=[*_`\[\]<&\\{~!:])(?:"
    r"(?P<verbatim>(?<=\b[A-Za-z]):\\[^\s`*\]<]*+|(?<!\S)\\\\\w[^\s`*\]<]*+|://[^\s`*\[\]<>]++|(?<!\w)__[a-z]++__)"
    r"|(?P<escape>\\[!-/:-@\[-`{-~])"
    r"|(?P<code>`++)"
    r"|(?P<emphasis>\*++|_++|~~++)"
    r"|(?P<callout>\[!(?:NOTE|TIP|IMPORTANT|WARNING|CAUTION)\])"
    r"|(?P<footnote>\[(?:\^[\w-]{1,40}|(?:note |nb )?[1-9]\d{0,2}|citation needed|edit)\](?!\())"
    r"|(?P<open>!?\[)|(?P<close>\])"
    r"|(?P<comment><!--)"
    r"|(?P<autolink><(?:(?:https?|ftp|mailto):[^\s<>]++|[\w.+-]++@[\w.-]++)>)"
    rf"|(?P<tag></?(?i:(?P<block>{_BLOCK_TAGS})|(?P<spacing>{_SPACING_TAGS})|{_INLINE_TAGS}|!doctype(?:\s[^<>]*+)?)"
    r"(?:\s[^<>=]*+=[^<>]*+|\s++open|\s*+/?)>)"
    r"|(?P<entity>&(?:\w{2,31}|\#\d{1,7}|\#[xX][0-9a-fA-F]{1,6});)"
    r"|(?P<liquid>\{%[^{}]*+(?<=%)\}|\{\{[<%][^{}]*+\}\}|\{:[^{}]*+\}|\{\#[\w-]++\})"
    r")"
)
_BACKTICKS = re.compile(r"`+")
_PARENTHESES = re.compile(r"\(((?:[^()]++|\([^()]*+\))*+)\)")
_DESTINATION = re.compile(r"""\s*+(?:[<{/#]|\.\.?/|https?:|mailto:|\S*+\s*+(?:$|["'{]))""")
_LABEL = re.compile(r"\[([^\[\]]{0,200})\]")
_SUBSCRIPTED = re.compile(r"(?:\w[_.]\w+|\bargv|\bargs|\b[a-z])$")
_LIQUID_WORDS = re.compile(r"""\{%-?\s*(\w+)\s+["']([\w -]+)["']\s*-?%\}""")
_HIDE_STOPS = str.maketrans(".!?\"'()", "xxxxxxx")


class _Edit(NamedTuple):
    start: int
    end: int
    text: str = ""
    is_code: bool = False


class Plain(NamedTuple):
    """Text without its markup."""

    text: str
    masked: str  # the same, with the punctuation inside code hidden from the sentence splitter
    edits: list[_Edit]
    starts: list[int]  # where each edit's replacement begins in `text`

    def source_start(self, at: int) -> int:
        """Where the character at `at` came from, with any markup that opens just before it."""
        n = bisect_left(self.starts, at)
        if n < len(self.starts) and self.starts[n] == at:
            return self.edits[n].start
        return self._after(n - 1, at)

    def source_end(self, at: int) -> int:
        """Where the text before `at` ended, with any markup that closes just after it."""
        n = bisect_right(self.starts, at) - 1
        return self.edits[n].start if n >= 0 and self.starts[n] == at and self.edits[n].text else self._after(n, at)

    def _after(self, n: int, at: int) -> int:
        if n < 0:
            return at
        edit, into = self.edits[n], at - self.starts[n]
        return edit.end + into - len(edit.text) if into >= len(edit.text) else edit.start + into


def strip_markup(source: str, labels: Container[str] = ()) -> Plain:
    """`labels` are the document's link reference definitions, in lower case."""
    if not _MARKUP.search(source):
        return Plain(source, source, [], [])
    edits = sorted(_Scanner(source, labels).scan())
    pieces, masked, starts, at, length = [], [], [], 0, 0
    for edit in edits:
        kept = source[at : edit.start]
        pieces += [kept, edit.text]
        masked += [kept, edit.text.translate(_HIDE_STOPS) if edit.is_code else edit.text]
        starts.append(length + len(kept))
        at, length = edit.end, length + len(kept) + len(edit.text)
    return Plain("".join(pieces) + source[at:], "".join(masked) + source[at:], edits, starts)


class _Scanner:
    """One method for each kind of token. Each records its edits and returns where to go on reading."""

    def __init__(self, source: str, labels: Container[str]) -> None:
        self.source, self.labels = source, labels
        self.edits: list[_Edit] = []
        self.brackets: list[tuple[int, int]] = []
        self.openers: dict[str, list[tuple[int, int]]] = {"*": [], "_": [], "~": []}
        self.last_comment_end = source.rfind("-->")
        self.backticks: dict[int, list[int]] = {}
        for run in _BACKTICKS.finditer(source):
            self.backticks.setdefault(len(run[0]), []).append(run.start())

    def scan(self) -> list[_Edit]:
        at = 0
        while token := _TOKEN.search(self.source, at):
            at = getattr(self, f"_{token.lastgroup}")(token)
        return self.edits

    def _replace(self, start: int, end: int, text: str = "") -> int:
        self.edits.append(_Edit(start, end, text))
        return end

    def _verbatim(self, token: re.Match[str]) -> int:
        return token.end()

    def _escape(self, token: re.Match[str]) -> int:
        return self._replace(*token.span(), token[0][1])

    def _callout(self, token: re.Match[str]) -> int:
        return self._replace(*token.span())

    def _autolink(self, token: re.Match[str]) -> int:
        return self._replace(*token.span(), token[0][1:-1].removeprefix("mailto:"))

    def _entity(self, token: re.Match[str]) -> int:
        character = html.unescape(token[0])
        return self._replace(*token.span(), character.replace(BREAK, " ")) if len(character) <= 2 else token.end()

    def _tag(self, token: re.Match[str]) -> int:
        return self._replace(*token.span(), BREAK if token["block"] else " " if token["spacing"] else "")

    def _liquid(self, token: re.Match[str]) -> int:
        # A tag such as {% channel "equipment" %} prints its argument, and the sentence needs that word.
        call = _LIQUID_WORDS.fullmatch(token[0])
        return self._replace(*token.span(), call[2] if call and call[1] not in _LIQUID_CONTROL else "")

    def _comment(self, token: re.Match[str]) -> int:
        if self.last_comment_end < token.end():
            return token.end()
        return self._replace(token.start(), self.source.index("-->", token.end()) + 3)

    def _code(self, token: re.Match[str]) -> int:
        runs = self.backticks.get(len(token[0]), [])
        n = bisect_left(runs, token.end())
        if n == len(runs):
            return token.end()
        end = runs[n] + len(token[0])
        self.edits.append(_Edit(token.start(), end, self.source[token.end() : runs[n]].strip(), is_code=True))
        return end

    def _footnote(self, token: re.Match[str]) -> int:
        start, end = token.span()
        if token[0][1].isdigit() and _SUBSCRIPTED.search(self.source[max(0, start - 20) : start]):
            return end
        spaced = self.source[start - 1 : start] == " " and not self.source[end : end + 1].isalnum()
        return self._replace(start - spaced, end)

    def _emphasis(self, token: re.Match[str]) -> int:
        start, end = token.span()
        before, after = self.source[start - 1 : start] or " ", self.source[end : end + 1] or " "
        mark, openers = token[0][0], self.openers[token[0][0]]
        inside_words = mark != "_" and end - start > 1 and not (before.isalnum() and after.isdigit())
        if openers and not before.isspace() and (inside_words or not after.isalnum()):
            self._replace(*openers.pop())
            self._replace(start, end)
        elif not after.isspace() and after not in ".,/)" and before != "/" and (inside_words or not before.isalnum()):
            openers.append((start, end))
        return end

    def _open(self, token: re.Match[str]) -> int:
        self.brackets.append(token.span())
        return token.end()

    def _close(self, token: re.Match[str]) -> int:
        if not self.brackets:
            return token.end()
        opener = self.brackets.pop()
        end = self._link_end(*opener, token.start())
        if end is None:
            return token.end()
        self._replace(*opener)
        return self._replace(token.start(), end)

    def _link_end(self, start: int, inside: int, close: int) -> int | None:
        if (target := _PARENTHESES.match(self.source, close + 1)) and _DESTINATION.match(target[1]):
            return target.end()
        is_subscript = self.source[start - 1 : start].isalnum()
        if (label := _LABEL.match(self.source, close + 1)) and not is_subscript:
            return label.end()
        if close - inside <= 200 and " ".join(self.source[inside:close].lower().split()) in self.labels:
            return close + 1
        return None
