"""Extract with an LLM: the estimate, the check against the source, and the cache.

With no arguments, a scripted model replays one reply, so no key is needed. To use a real one:

    python examples/llm_extractor.py gpt-4o-mini
    python examples/llm_extractor.py llama3.1 http://localhost:11434/v1
"""

import json
import sys

from nuggetindex_common import Document, LLMConfig, LLMExtractor, NuggetIndex

TEXT = "The reins of Norvik passed to Tomas Brandt in March 2014. Its payroll runs to 4,200 people."

SCRIPT = [
    {
        "id": 1,
        "quote": "passed to Tomas Brandt in March 2014",
        "text": "The reins of Norvik passed to Tomas Brandt in March 2014.",
        "subject": "Norvik",
        "predicate": "ceo",
        "object": "Tomas Brandt",
        "times": ["in March 2014"],
        "verb": "pass",
        "tense": "past",
        "stance": "begins",
    },
    # The source says 4,200, so this one is dropped and the rules read its sentence.
    {"id": 2, "quote": "Its payroll runs to", "text": "Norvik's payroll runs to 42,000 people."},
]


class ScriptedModel:
    """Has the one method of a LangChain chat model that the extractor calls."""

    def invoke(self, messages: object) -> str:
        return json.dumps({"statements": SCRIPT})


extractor = LLMExtractor(LLMConfig(*sys.argv[1:3]) if sys.argv[1:] else ScriptedModel())
document = Document("norvik", TEXT, date="2024-03-01", title="Norvik")
print("Estimate:", extractor.estimate([document]))

with NuggetIndex(mode="lexical", extractor=extractor) as index:
    print("Added:", index.add([document]))
    print("Revised, with the same text:", index.add([Document("norvik", TEXT, date="2025-03-01", title="Norvik")]))
    print(index.search("Who is the CEO of Norvik?").context)
