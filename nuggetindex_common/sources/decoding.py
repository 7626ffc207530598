"""Bytes to text, the same however the file was saved."""

import codecs
import re
import unicodedata
from collections.abc import Callable

from nuggetindex_common.model.errors import InputError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [
    *("cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874", "koi8_r"),
    *("cp932", "euc_jp", "gb18030", "big5", "cp949", "cp850", "mac_roman"),
]
# Western text has no long runs of accented letters, and no symbols inside its words.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f\xa0]{4}|[A-Za-z][¡-¬®-³µ¶¸-¿×÷ƒ†‡ˆ‰‹›˜‚„][a-z]|[a-z][À-ÞŽŠŸ]")
_SAMPLE_BYTES = 200_000
_LEAST_COHERENCE = 0.3  # how much a guess must look like some language
COLOUR_CODE = re.compile(r"\x1b\[[\d;]*[mK]")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")


def check_encoding(name: str) -> str:
    try:
        b"a".decode(name, "ignore")
    except (LookupError, ValueError):
        raise InputError(f"{name!r} is not an encoding. Give one such as cp1252, shift_jis or utf-16.") from None
    return codecs.lookup(name).name


def decode(data: bytes, encoding: str | None, warn: Callable[[str], None]) -> str:
    """`encoding` is for files that do not show their own, so one option serves a folder of mixed files."""
    name = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    try:
        text = data.decode(name or "utf-8")
    except UnicodeDecodeError as error:
        if name:
            raise InputError(f"It is not valid {name} at byte {error.start:,}. Save it again as UTF-8.") from None
        text = _decode_legacy(data, encoding, warn)
    text = COLOUR_CODE.sub("", text.rstrip("\x00\x1a"))
    if text.count("\x00") > 1 + len(text) // 100:
        raise InputError("It holds binary data, not text. Give it the extension of its real format.")
    text = text.replace("\x00", " ")  # fixed-width exports pad with it, which hides the end of a sentence
    return unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", ""))


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:2000:2], data[1:2000:2]
    for name, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return name
    return None


def _decode_legacy(data: bytes, encoding: str | None, warn: Callable[[str], None]) -> str:
    if not encoding:
        text, strays = _STRAY_BYTE.subn("\ufffd", data.decode(errors="surrogateescape"))
        if len(text) - len(text.encode("ascii", "ignore")) >= 2 * strays:  # most of it is good UTF-8
            warn(f"It is UTF-8 with damaged bytes ({strays:,}), which were replaced. If it is not, use --encoding.")
            return text
    name = encoding or _guess(data)
    if name is None:
        raise InputError("It is not UTF-8, and its encoding cannot be told. Name it with --encoding, such as cp1252.")
    try:
        text = data.decode(name)
    except UnicodeError:
        raise InputError(f"It is neither UTF-8 nor {name}. Name its encoding with --encoding.") from None
    if not encoding:
        warn(f"It is not UTF-8 and was read as {name}. If letters look wrong, name its encoding with --encoding.")
    return text


def _guess(data: bytes) -> str | None:
    # Detectors are unreliable on text with only a few accents, which is nearly always Windows-1252.
    western = data[:_SAMPLE_BYTES].decode("cp1252", "replace")
    if "\ufffd" not in western and not _NOT_WESTERN.search(western):
        return "cp1252"

    import charset_normalizer

    best = charset_normalizer.from_bytes(data, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best and best.coherence >= _LEAST_COHERENCE else None
