"""Files to documents: their ids, their dates and where each date came from."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache
from hashlib import blake2b
from pathlib import Path
from typing import NamedTuple

from nuggetindex_common.language.sentences import declared_title
from nuggetindex_common.model.document import GLOBAL, Document, check_scope
from nuggetindex_common.model.errors import InputError
from nuggetindex_common.model.time import TimeLike, parse_time
from nuggetindex_common.sources.dates import AmbiguousDateError, date_in_name, dated_lines, read_date, shown_order
from nuggetindex_common.sources.decoding import check_encoding
from nuggetindex_common.sources.folders import Root, explain, read_bytes
from nuggetindex_common.sources.formats import read_content
from nuggetindex_common.sources.formats.content import Content, Raw
from nuggetindex_common.sources.git import Repository
from nuggetindex_common.sources.report import FileResult, FilesReport

PathLike = str | os.PathLike[str]
Dated = tuple[datetime | None, str | None]

_LONGEST_TITLE = 300


@dataclass(frozen=True)
class Options:
    date: datetime | None
    day_first: bool | None
    encoding: str | None
    scope: str | None
    publisher: str | None

    @classmethod
    def checked(
        cls,
        date: TimeLike | None,
        day_first: bool | None,
        encoding: str | None,
        scope: str | None,
        publisher: str | None,
    ) -> "Options":
        moment = None if date is None else read_date(date, day_first) if isinstance(date, str) else parse_time(date)
        scope = None if scope is None else check_scope(scope)
        return cls(moment, day_first, encoding and check_encoding(encoding), scope, publisher)


class Revision(NamedTuple):
    """The documents that share an id and a date."""

    documents: list[Document]
    date_from: str | None


def read_files(
    *paths: PathLike,
    date: TimeLike | None = None,
    day_first: bool | None = None,
    encoding: str | None = None,
    scope: str | None = None,
    publisher: str | None = None,
    name: str | None = None,
    exclude: Iterable[str] = (),
    report: FilesReport | None = None,
) -> Iterator[Document]:
    """The documents in some files and folders, one file at a time. The options are those of `add_files`.

    A bad file does not stop the others. It is recorded in `report`; without one, it is raised after the last file.
    """
    options = Options.checked(date, day_first, encoding, scope, publisher)
    results = report or FilesReport()
    for root in find_roots(paths, name, exclude, options.scope):
        git_date = git_dates(root.path)
        for found in root.walk():
            if isinstance(found, FileResult):
                results.files.append(found)
                continue
            result = FileResult(str(found), "read")
            results.files.append(result)
            try:
                revisions = read_file(found, read_bytes(found), root.key(found), options, result, git_date)
            except (InputError, OSError) as error:
                result.outcome, result.messages = "failed", [explain(error)]
                continue
            for revision in revisions:
                yield from revision.documents
    if report is None and results.failed:
        raise InputError("\n".join(f"{file.path}: {file.messages[0]}" for file in results.failed))


def find_roots(
    paths: Sequence[PathLike],
    name: str | None,
    exclude: Iterable[str],
    scope: str | None,
    index_folder: Path | None = None,
) -> list[Root]:
    if not all(isinstance(path, str | os.PathLike) and path != "" and "\0" not in str(path) for path in paths):
        raise InputError("Give each path as its own argument, as a string or a Path that is not empty.")
    if name is not None and (len(paths) != 1 or not name.strip("/. ")):
        raise InputError("A name stands for one path. Give one path, and a name that is not blank.")
    patterns = tuple(pattern.rstrip("/") for pattern in ([exclude] if isinstance(exclude, str) else exclude))
    resolved = dict.fromkeys(Path(os.path.realpath(os.path.expanduser(path))) for path in paths)  # noqa: PTH111
    return [Root(path, name, patterns, scope, index_folder) for path in resolved]


def git_dates(root: Path) -> Callable[[Path, bytes], datetime | None]:
    """Git is asked once, and only when a file has no date of its own."""

    @cache
    def repository() -> Repository | None:
        with suppress(InputError, ValueError):
            found = Repository(root)
            found.date_of(root, b"")
            return found
        return None

    return lambda path, data: found.date_of(path, data) if (found := repository()) else None


def read_file(
    path: Path,
    data: bytes,
    source: str,
    options: Options,
    result: FileResult,
    git_date: Callable[[Path, bytes], datetime | None] | None,
) -> list[Revision]:
    """With no `git_date`, the caller knows the file's date, and only records are dated here."""
    raw = Raw(data, options.encoding, result.messages)
    contents = read_content(path.name, raw)
    day_first = options.day_first
    if day_first is None:
        day_first = shown_order(content.fields.get(role) for content in contents for role in ("updated", "published"))

    @cache
    def outer_date() -> Dated:
        if git_date is None:
            return None, None
        if named := _first_date([(date_in_name(path.stem), "name")], day_first, raw):
            return named
        committed = git_date(path, data)
        return committed, "git" if committed else None

    revisions: dict[tuple[str, datetime | None], Revision] = {}
    for content in contents:
        try:
            own = (options.date, "option") if options.date else _own_date(content, day_first, raw, bool(git_date))
            moment, origin = own or outer_date()
            documents = _documents(content, source, moment, options, path.name)
            if documents:
                revisions.setdefault((documents[0].id, moment), Revision([], origin)).documents.extend(documents)
        except InputError as error:
            raise InputError(f"{content.record}: {error}" if content.record else str(error)) from None
    found = [revision._replace(documents=_in_distinct_parts(revision.documents)) for revision in revisions.values()]
    result.date, result.date_from = max(
        ((r.documents[0].date, r.date_from) for r in found if r.documents[0].date), default=(None, None)
    )
    return found


def _own_date(content: Content, day_first: bool | None, raw: Raw, dates_files: bool) -> Dated | None:
    fields = content.fields
    if content.record:
        stated = fields.get("updated") or fields.get("published")
        return (read_date(stated, day_first), "records") if stated else None
    if not dates_files or not content.parts:
        return None
    texts = list(content.parts.values())
    updated, published = dated_lines("\n".join([texts[0], *texts[1:][-1:]]))
    candidates = [
        (fields.get("updated"), "metadata"),
        *((line, "text") for line in [*updated[:1], fields.get("updated line")]),
        (fields.get("published"), "metadata"),
        *((line, "text") for line in [*published[:1], fields.get("published line")]),
        (fields.get("saved"), "metadata"),
    ]
    return _first_date(candidates, day_first, raw)


def _first_date(candidates: Iterable[tuple[object, str]], day_first: bool | None, raw: Raw) -> Dated | None:
    for value, origin in candidates:
        try:
            if value:
                return read_date(value, day_first), origin
        except AmbiguousDateError:
            raise
        except InputError as error:
            raw.warnings.append(f"A date in its {origin} was passed over. {error}")
    return None


def _documents(content: Content, source: str, date: datetime | None, options: Options, file: str) -> list[Document]:
    fields = content.fields
    first = next(iter(content.parts.values()), "")
    title = " ".join(str(fields.get("title") or declared_title(first) or "").split())[:_LONGEST_TITLE]
    uri = str(fields.get("uri") or "").strip()
    return [
        Document(
            id=_record_id(content, source, uri) if content.record else source,
            text=text,
            date=date,
            title=title,
            uri=uri if content.record or "://" in uri else None,
            publisher=options.publisher or fields.get("publisher"),
            scope=options.scope or str(fields.get("scope", GLOBAL)).strip(),
            part=part,
            metadata={"file": file, **content.metadata, **({"page": int(part)} if content.paged and part else {})},
        )
        for part, text in content.parts.items()
        if text.strip()
    ]


def _record_id(content: Content, source: str, uri: str) -> str:
    given = str(content.fields.get("id", uri)).strip()
    if given and not given.isdecimal():
        return given
    # A row number means nothing outside its file.
    text = "".join(content.parts.values())
    return f"{source}#{given or blake2b(text.encode(errors='replace'), digest_size=6).hexdigest()}"


def _in_distinct_parts(documents: list[Document]) -> list[Document]:
    """Records with the same id and date are chunks of one text; left as they are, each would replace the last."""
    if len({document.part for document in documents}) == len(documents):
        return documents
    return [replace(document, part=str(n)) for n, document in enumerate(documents, 1)]
