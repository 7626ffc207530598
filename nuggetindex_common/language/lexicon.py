"""The closed classes of English, and the verbs whose forms or meaning the rules need."""

from nuggetindex_common.language.words import stem, table

ARTICLES = table("a an the")
POSSESSIVES = table("my your his her its our their")
DETERMINERS = ARTICLES | POSSESSIVES | table("this that these those each every any some all no another both")
PRONOUNS = table("i you he she it we they me him us them who whom whose which what there")
CONJUNCTIONS = table("and or but nor yet so")
PREPOSITIONS = table("""
    about above across after against along alongside amid among around as at before behind below beside between beyond
    by despite during following for from in inside into near of off on onto out outside over per since through
    throughout till to toward towards under unlike until up upon via with within without
""")
SUBORDINATORS = table("although though while whilst when whenever where whereas because if unless once whether")

PRESENT_AUXILIARIES = table("is are am has have do does isn't aren't hasn't haven't don't doesn't")
PAST_AUXILIARIES = table("was were had did wasn't weren't hadn't didn't")
FUTURE_AUXILIARIES = table("will shall won't")
MODALS = table("can cannot can't could couldn't may might must mustn't should shouldn't would wouldn't")
AUXILIARIES = PRESENT_AUXILIARIES | PAST_AUXILIARIES | FUTURE_AUXILIARIES | MODALS | table("be been being")
COPULAS = table("is are am was were be been isn't aren't wasn't weren't remains remain remained")
NEGATIONS = table("not never cannot") | {word for word in AUXILIARIES if word.endswith("n't")}
ADVERBS = table("""
    also again already still now then later soon currently presently today recently just subsequently eventually finally
    officially formally initially originally first briefly once however thus therefore instead meanwhile afterwards
    thereafter successfully immediately unanimously additionally furthermore moreover wholly
""")

FUNCTION_WORDS = (
    DETERMINERS
    | PRONOUNS
    | CONJUNCTIONS
    | PREPOSITIONS
    | SUBORDINATORS
    | AUXILIARIES
    | table("how why than not s t also such")
)

HEDGES = table("""
    might could possibly perhaps maybe probably reportedly allegedly supposedly rumored rumoured rumor rumour rumors
    rumours likely unlikely speculated speculation alleged expected tipped poised plans planned planning hopes hoped
    intends wants proposed considering considered candidate nominee nominated if whether unless denied denies falsely
""")
FORMER = table("former ex previous then-")

_IRREGULAR = """
    arise arose arisen, bear bore borne, beat beat beaten, become became, begin began begun, break broke broken,
    bring brought, build built, buy bought, catch caught, choose chose chosen, come came, deal dealt, draw drew drawn,
    drink drank drunk, drive drove driven, eat ate eaten, fall fell fallen, feel felt, fight fought, find found,
    flee fled, fly flew flown, forget forgot forgotten, get got gotten, give gave given, go went gone, grow grew grown,
    hear heard, hide hid hidden, hold held, keep kept, know knew known, lay laid, lead led, leave left, lend lent,
    lose lost, make made, mean meant, meet met, oversee oversaw overseen, overthrow overthrew overthrown, pay paid,
    quit quit, rebuild rebuilt, ride rode ridden, rise rose risen, run ran, say said, see saw seen, seek sought,
    sell sold, send sent, shoot shot, sing sang sung, sink sank sunk, sit sat, speak spoke spoken, spend spent,
    stand stood, steal stole stolen, strike struck, swear swore sworn, take took taken, teach taught, tell told,
    think thought, throw threw thrown, undergo underwent undergone, undertake undertook undertaken, wear wore worn,
    win won, withdraw withdrew withdrawn, write wrote written
"""
VERB_FORMS = [tuple(forms.split()) for forms in _IRREGULAR.split(",")]
BASE_FORM = {form: forms[0] for forms in VERB_FORMS for form in forms[1:]} | {"has": "have", "had": "have"}
PAST_FORMS = frozenset(forms[1] for forms in VERB_FORMS)
PARTICIPLES = frozenset(forms[-1] for forms in VERB_FORMS) | table("born cut set put shut split")
NOT_PAST = table("bed red shed need feed seed speed breed exceed proceed succeed indeed hundred sacred united embed")

PRESENT_VERBS = table("""
    accept accrue allow apply become belong chair charge coach come contain cost cover depend dislike earn employ enjoy
    expire follow get give go hate head hold include keep know last lead like live love maintain make manage mean need
    offer operate own pay play prefer provide receive remain report require reside retain run say seat sell serve sit
    speak stand support take use want weigh work open close
""")
IMPERATIVES = table("""
    always never please do don't add answer ask avoid call check choose click contact create email ensure enter follow
    give go install keep let make open read remember remove reply respond restart run see select send set submit tell
    try type use write
""")


def lemma(word: str) -> str:
    """One form for all the inflections of a lower-case word."""
    return stem(BASE_FORM.get(word, word))


def lemmas(text: str) -> frozenset[str]:
    return frozenset(map(lemma, text.split()))


def is_past(word: str) -> bool:
    return word in PAST_FORMS or (word.endswith("ed") and word not in NOT_PAST and word.islower() and len(word) > 3)


STARTING_VERBS = lemmas("""
    become appoint elect reelect re-elect name promote join rejoin sign move transfer relocate switch assume succeed
    replace begin start enter enrol enroll hire recruit install inaugurate swear crown ascend accede accept marry
    remarry rename redesignate rebrand reorganize reorganise acquire sell buy purchase merge trade loan return settle
    emigrate found establish take assign post commission convert select choose
""")
ENDING_VERBS = lemmas("""
    leave resign retire quit graduate divorce depart abdicate dismiss sack fire oust depose withdraw cease stop
    relinquish vacate discontinue disband dissolve complete finish earn obtain
""")
STATIVE_VERBS = lemmas("be serve work live play study teach remain own belong attend reside employ cost have stand")
