"""What a model may pass to each tool. There is no scope among them, and anything else is refused."""

from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from nuggetindex_common.model.limits import MAX_NAME_CHARS

MOST_RESULTS = 25
MAX_MEMORY_CHARS = 4_000

_NOTHING = ("", "null", "none")  # how models leave an argument out


def _omitted(value: object) -> object:
    return None if isinstance(value, str) and value.strip().lower() in _NOTHING else value


OptionalText = Annotated[str | None, BeforeValidator(_omitted)]


class Arguments(BaseModel):
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True, str_strip_whitespace=True)

    @classmethod
    def complaint(cls, error: ValidationError) -> str:
        faults = "; ".join(f"{'.'.join(map(str, fault['loc'])):.40}: {fault['msg']}" for fault in error.errors()[:5])
        names = [name if field.is_required() else f"{name} (optional)" for name, field in cls.model_fields.items()]
        return f"Wrong arguments. {faults}. Call the tool again with only these: {', '.join(names)}."


class SearchArguments(Arguments):
    query: str = Field(min_length=1, description="A question or keywords, with names written out.")
    as_of: OptionalText = Field(
        None, description="The date to answer for, as YYYY-MM-DD. Leave it out for now, or if the query gives the time."
    )
    limit: int = Field(8, ge=1, le=MOST_RESULTS, description="The most facts to return.")


class TimelineArguments(Arguments):
    subject: str = Field(
        min_length=1, max_length=MAX_NAME_CHARS, description="The name of one person, organization, place or thing."
    )
    predicate: OptionalText = Field(None, description="One attribute to follow, such as 'CEO', 'price' or 'lives in'.")


class DisputesArguments(Arguments):
    subject: OptionalText = Field(None, description="A name, to list only the disputes about it.")
    as_of: OptionalText = Field(None, description="The date to look at, as YYYY-MM-DD. Leave it out for now.")


class FactArguments(Arguments):
    fact_id: str = Field(min_length=1, max_length=100, description="The id that another tool gave beside the fact.")


class RememberArguments(Arguments):
    text: str = Field(
        min_length=1,
        max_length=MAX_MEMORY_CHARS,
        description="Whole sentences, with one fact in each, such as 'I moved to Porto.'",
    )
