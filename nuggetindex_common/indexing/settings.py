"""What an index remembers about how it was built."""

import dataclasses
import json
import uuid
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

from nuggetindex_common.construction.vocabulary import Vocabulary
from nuggetindex_common.model.errors import InputError
from nuggetindex_common.model.policy import Policy
from nuggetindex_common.model.schema import Schema, SchemaLike, read_schema
from nuggetindex_common.storage.dense.chroma_server import ChromaServer
from nuggetindex_common.storage.embedders import Embedder, as_embedder, embedder_from_name
from nuggetindex_common.storage.ledger import Ledger

HYBRID, LEXICAL = "hybrid", "lexical"
BUILT_IN = "built-in"
"""As `vectors`: embedded Chroma beside SQLite, and pgvector in PostgreSQL."""

_NOTE = "settings"


@dataclass(frozen=True)
class Settings:
    ledger_id: str
    mode: str
    embedder: str | None
    schema: dict[str, Any]
    policy: Policy
    vectors: str | None = None  # a Chroma server's URL, without its password

    @property
    def vector_space(self) -> tuple[str | None, str | None]:
        """When this changes, the stored vectors are of no more use."""
        return self.embedder, self.vectors

    @cached_property
    def vocabulary(self) -> Vocabulary:
        return _vocabulary(json.dumps(self.schema))

    def as_note(self) -> tuple[str, str]:
        return _NOTE, json.dumps(dataclasses.asdict(self))


@dataclass(frozen=True)
class Choices:
    """What the caller asked for, checked before anything is opened. None leaves it to the index."""

    mode: str | None = None
    embedder: Embedder | None = None
    schema: dict[str, Any] | None = None
    policy: Policy | None = None
    vectors: str | None = field(default=None, repr=False)

    @classmethod
    def checked(
        cls,
        mode: str | None,
        embedder: object,
        schema: SchemaLike | None,
        policy: Policy | None,
        vectors: str | None = None,
    ) -> "Choices":
        if mode not in (None, HYBRID, LEXICAL):
            raise InputError(f"{mode!r} is not a mode. Use 'hybrid' or 'lexical'.")
        if mode == LEXICAL and embedder is not None:
            raise InputError("Lexical mode uses no embedder. Leave out the embedder, or use mode='hybrid'.")
        if mode == LEXICAL and vectors is not None:
            raise InputError("Lexical mode keeps no vectors. Leave out `vectors`, or use mode='hybrid'.")
        if policy is not None and not isinstance(policy, Policy):
            raise InputError(f"The policy is a {type(policy).__name__}. Give a Policy(...).")
        if vectors is not None:
            _remembered(vectors)
        return cls(
            HYBRID if embedder is not None or vectors is not None else mode,
            None if embedder is None else as_embedder(embedder),
            None if schema is None else read_schema(schema).as_given(),
            policy,
            vectors,
        )

    def applied_to(self, settings: Settings) -> Settings:
        mode = self.mode or settings.mode
        named = self.embedder.name if self.embedder else settings.embedder
        return Settings(
            settings.ledger_id,
            mode,
            (named or as_embedder(None).name) if mode == HYBRID else None,
            settings.schema if self.schema is None else self.schema,
            self.policy or settings.policy,
            None if mode != HYBRID else settings.vectors if self.vectors is None else _remembered(self.vectors),
        )

    def server_for(self, settings: Settings) -> str | None:
        """The index's Chroma server, with the password if this caller gave one."""
        is_given = self.vectors is not None and _remembered(self.vectors) == settings.vectors
        return self.vectors if is_given and settings.vectors else settings.vectors


def read_settings(ledger: Ledger) -> Settings | None:
    note = ledger.get_note(_NOTE)
    if note is None:
        return None
    fields = json.loads(note)
    return Settings(**fields | {"policy": Policy(**fields["policy"])})


def settle(ledger: Ledger, choices: Choices, prepare_dense: Callable[[], None]) -> Settings:
    """The settings to open the index with. Those that its content depends on can only change while it is empty."""
    stored = read_settings(ledger)
    if stored and _wanted(ledger, stored, choices) == stored:
        return stored
    with ledger.writing() as transaction:
        stored = read_settings(ledger)
        new = Settings(uuid.uuid4().hex, HYBRID, None, {}, Policy())
        wanted = _wanted(ledger, stored, choices) if stored else choices.applied_to(new)
        if wanted.embedder and not wanted.vectors:
            prepare_dense()
        transaction.put_note(*wanted.as_note())
        if stored and stored != wanted:
            transaction.touch_everything()
    return wanted


def embedder_for(settings: Settings, choices: Choices) -> Embedder | None:
    """None for a lexical index, and for a hybrid one that this caller opens as lexical."""
    if settings.embedder is None or choices.mode == LEXICAL:
        return None
    given = choices.embedder if choices.embedder and choices.embedder.name == settings.embedder else None
    if embedder := given or embedder_from_name(settings.embedder):
        return embedder
    raise InputError(
        f"This index was built with the embedder {settings.embedder}. Pass it again as `embedder=`, "
        "or open the index with mode='lexical' (--mode lexical), which needs none."
    )


def _wanted(ledger: Ledger, stored: Settings, choices: Choices) -> Settings:
    # Lexical search works on any index, and its vectors catch up when it is next opened as hybrid.
    wanted = (dataclasses.replace(choices, mode=None) if choices.mode == LEXICAL else choices).applied_to(stored)
    if wanted == stored or ledger.is_empty():
        return wanted
    for what, built_with, asked in (
        ("mode", stored.mode, wanted.mode),
        ("embedder", stored.embedder, wanted.embedder),
        ("vectors", stored.vectors or BUILT_IN, wanted.vectors or BUILT_IN),
        ("schema", stored.schema, wanted.schema),
    ):
        if built_with != asked:
            difference = "another schema" if what == "schema" else f"the {what} {built_with}, not {asked}"
            raise InputError(
                f"This index was built with {difference}. Open it as it was built, or move it with `nuggets reindex`."
            )
    return wanted


def _remembered(vectors: object) -> str | None:
    return None if vectors == BUILT_IN else ChromaServer(vectors if isinstance(vectors, str) else "", "nuggets").url


@lru_cache(maxsize=8)
def _vocabulary(schema: str) -> Vocabulary:
    return Vocabulary(Schema.model_validate_json(schema))
