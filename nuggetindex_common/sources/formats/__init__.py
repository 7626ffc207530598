"""One reader for each format. Each is imported when its first file is met."""

from importlib import import_module
from pathlib import PurePath

from nuggetindex_common.model.errors import InputError
from nuggetindex_common.sources.formats.content import Content, Raw

_READERS = {
    "text.read": (".md", ".markdown", ".mdx", ".txt", ".text"),
    "rst.read": (".rst",),
    "html.read": (".html", ".htm", ".xhtml"),
    "pdf.read": (".pdf",),
    "word.read": (".docx",),
    "records.read_json": (".json", ".jsonl", ".ndjson"),
    "records.read_csv": (".csv", ".tsv"),
}
EXTENSIONS = {extension: reader for reader, extensions in _READERS.items() for extension in extensions}


def read_content(name: str, raw: Raw) -> list[Content]:
    extension = PurePath(name).suffix.lower() or ".txt"
    if extension not in EXTENSIONS:
        raise InputError(f"{extension} files cannot be read. Save it as one of {', '.join(EXTENSIONS)}.")
    module, function = EXTENSIONS[extension].split(".")
    read = getattr(import_module(f"{__name__}.{module}"), function)
    try:
        contents: list[Content] = read(raw)
    except InputError:
        raise
    except RecursionError:
        raise InputError("It is nested too deeply to read. Flatten it.") from None
    except Exception as error:  # parsers raise anything at all on a damaged file, and the other files must go on
        cause = f"{type(error).__name__}: {error}"[:200]
        raise InputError(f"It cannot be read as {extension} ({cause}). Save it again, or export it as text.") from error
    return contents
