"""The words that tell of taking, holding and leaving an office."""

from nuggetindex_common.language.lexicon import (
    ADVERBS,
    FORMER,
    FUNCTION_WORDS,
    lemmas,
)
from nuggetindex_common.language.words import table

SUCCEEDING = lemmas("succeed replace follow")
HANDING_OVER = lemmas("hand pass go give fall transfer cede yield")
APPOINTING = lemmas("""
    appoint name elect reelect re-elect choose pick select hire make install inaugurate swear crown proclaim confirm
    promote elevate welcome get gain have announce introduce tap bring vote declare invest enthrone reappoint designate
""")
TAKING = lemmas(
    "become take assume begin start commence enter ascend accede come rise win join return move accept change step"
)
STARTING = SUCCEEDING | HANDING_OVER | APPOINTING | TAKING
ENDING = lemmas(
    "resign retire quit leave abdicate oust depose fire dismiss sack remove cease end die vacate relinquish lose"
)
HOLDING = lemmas("be serve remain hold act work continue lead head run govern rule reign occupy fill stay")
DISMISSING = lemmas("oust depose fire dismiss sack remove")
LEADING = lemmas("lead head run govern rule")
SEEKING = lemmas("run stand campaign apply bid")
STARTING_NOUNS = table("new appointment election inauguration accession coronation start beginning arrival")
ENDING_WORDS = table("down aside resignation retirement departure abdication")

OFFICE_NOUNS = table("office post position role job title duties mantle reins helm seat rank responsibilities powers")
TENURE_NOUNS = (
    STARTING_NOUNS | ENDING_WORDS | table("term tenure time reign rule presidency period mandate stint first")
)
NOT_NAMES = FUNCTION_WORDS | ADVERBS | OFFICE_NOUNS | STARTING_NOUNS | FORMER | table("effective starting current")
