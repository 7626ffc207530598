"""Words that are about the same thing, so that "Which school did she attend?" finds "graduated from Coimbra"."""

from functools import lru_cache

from nuggetindex_common.language.lexicon import VERB_FORMS
from nuggetindex_common.language.words import stem

_THEMES = {
    "education": """
        school university college attend study student graduate educate education degree enrol enroll alma academy
        doctorate phd bachelor matriculate scholarship institute diploma ba bsc msc mba undergraduate
    """,
    "sport": "team club play player sign transfer loan debut squad contract draft trade join coach manager",
    "work": """
        work employer employ employee job hire join professor faculty staff teach lecturer fellow career researcher
        worked position post
    """,
    "office": """
        position office post title role serve elect appoint minister secretary president governor mayor chairman chair
        member senator ambassador become hold deputy director occupation
    """,
    "leadership": """
        head lead leader chair chairman chairperson president director ceo chief succeed manager coach command
    """,
    "marriage": "spouse wife husband marry marriage wed divorce partner remarry widow",
    "residence": "live reside residence home move settle relocate emigrate resident",
    "place": "locate location headquarters headquartered base move relocate situate capital venue stadium",
    "ownership": """
        own owner ownership acquire acquisition buy purchase sell sale parent subsidiary merge operator operate
    """,
    "naming": "name rename call know redesignate designate rebrand designation",
    "membership": "party member membership join affiliate affiliation belong",
    "rank": "rank promote promotion commission lieutenant captain colonel major general admiral commander brigadier",
    "award": "award prize honor honour medal win receive recipient nominate",
    "citizenship": "citizen citizenship nationality naturalize naturalise",
    "price": "price cost fee charge pay",
}

_OTHER_FORMS = {stem(forms[0]): [stem(form) for form in forms] for forms in VERB_FORMS}

INFLECTIONS: dict[str, list[str]] = {
    form: [other for other in dict.fromkeys(forms) if other != form]
    for forms in _OTHER_FORMS.values()
    for form in forms
}
"""By stem, the stems of an irregular verb's other forms, which no stemmer joins."""


THEMES: list[frozenset[str]] = [
    frozenset(form for member in map(stem, members.split()) for form in (member, *INFLECTIONS.get(member, ())))
    for members in _THEMES.values()
]
"""Each theme's stems."""


@lru_cache(maxsize=4096)
def themes_of(term: str) -> tuple[int, ...]:
    return tuple(number for number, theme in enumerate(THEMES) if term in theme)
