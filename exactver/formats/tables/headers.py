"""What the words in a column's heading say about the column."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping
from functools import lru_cache

Words = frozenset[str]


def _words(text: str) -> Words:
    return frozenset(text.split())


AGENT = _words(
    "agent student pupil applicant person people participant reviewer voter resident doctor child children kid "
    "employee worker user respondent learner intern trainee player family "
    "schuler schulerin teilnehmer eleve etudiant alumno estudiante studente leerling aluno"
)
OBJECT = _words(
    "object project school course item alternative centre center paper hospital house room topic programme program "
    "module seminar placement college university workshop job task shift slot good activity site "
    "projekt kurs schule thema projet cours ecole sujet proyecto curso escuela progetto projeto"
)
NAME = _words("name surname forename firstname lastname nom prenom nombre nome naam vorname nachname title")
ID = _words("id code number no nr identifier key matriculation matrikelnummer username login")
EMAIL = _words("email mail")
CHOICE = _words(
    "choice pref preference preferred wish pick rank ranking ranked priority favourite favorite tier "
    "wunsch wahl praferenz choix voeu voeux opcion eleccion preferencia scelta keuze voorkeur escolha"
)
RESERVE = _words("backup reserve fallback runner alternate ersatz ersatzwunsch ersatzwahl")
RANK = _words("rank ranking position order tier rang platz")
SCORE = _words("score rating point utility star grade mark gpa bid punkte bewertung")
# These head ranks in some files and scores in others.
EITHER = _words("priority preference pref choice value weight level lottery distance prioritat priorite")
AMOUNT = _words("probability prob p amount share fraction chance weight value percent percentage allocation quantity")
SEATS = _words("seat capacity supply place space copy spot vacancy size demand load platze kapazitat capacite plaza")
MAX = _words("max maximum limit quota upper cap most ceiling ub maximal hochstens hochstteilnehmer maximo massimo")
MIN = _words("min minimum lower least floor lb minimal mindestens mindestteilnehmer minimo")
RESULT = _words("assigned allocated assignment allocation matched match placed result got gets offered awarded")
GROUP = _words("group supervisor constraint label member")
TOTAL = _words("total sum subtotal summe gesamt somme average mean unassigned unallocated")
TIME = _words("timestamp time date submitted zeitstempel horodateur datum")
REMARK = _words("why reason comment motivation explain explanation note remark justification justify")
ATTRIBUTE = _words(
    "age year class gender sex major cohort phone index unnamed gpa grade semester klasse jahrgang classe clase"
)
# Words that make a column of names mean something else than it seems to.
NEGATIVE = _words("veto avoid unacceptable unwanted excluded exclude except dislike disliked")
PAST = _words("current previous old former requested")
BYSTANDER = _words("teacher parent guardian mother father tutor lecturer professor supervisor advisor adviser")

_ORDINALS = {
    word: k
    for k, words in enumerate(
        (
            "first top one erste erster premier premiere primera eerste prima primeira",
            "second two zweite zweiter deuxieme segunda tweede seconda",
            "third three dritte dritter troisieme tercera derde terza terceira",
            "fourth four vierte vierter quatrieme cuarta quarta",
            "fifth five funfte funfter cinquieme quinta",
            *("sixth six", "seventh seven", "eighth eight", "ninth nine", "tenth ten", "eleventh", "twelfth"),
            *("thirteenth", "fourteenth", "fifteenth", "sixteenth", "seventeenth", "eighteenth", "nineteenth"),
            "twentieth",
        ),
        1,
    )
    for word in words.split()
}
_SUFFIXES = _words("st nd rd th er re ere e eme")
_FILLERS = _words("of the your full at per")
_KNOWN = AGENT | OBJECT | NAME | ID | CHOICE | RANK | SCORE | AMOUNT | SEATS | MAX | MIN | GROUP | TOTAL | REMARK
_NOUNS = _KNOWN | RESULT | RESERVE | {"response"}


@lru_cache(maxsize=1 << 16)
def tokens(heading: str) -> tuple[str, ...]:
    """The words and numbers of a heading, in lower case, singular, and without accents."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", heading[:300]) if not unicodedata.combining(c))
    plain = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).lower().replace("œ", "oe").replace("(s)", "")
    plain = re.sub(r"\b(erst|zweit|dritt|viert)(?=wunsch|wahl)", r"\1e ", plain)
    return tuple(map(_singular, re.findall(r"[^\W\d_]+|[0-9]+", re.sub(r"(?<=[0-9])[.,]0+$", "", plain))))


def _singular(word: str) -> str:
    forms = (word, word.removesuffix("s"), word.removesuffix("es"), word.removesuffix("ies") + "y")
    return next((form for form in forms if form in _NOUNS), word)


def mentions(heading: str, words: Words) -> bool:
    return not words.isdisjoint(tokens(heading))


def is_only(heading: str, words: Words) -> bool:
    """Whether the heading has some of `words` and nothing else: "Student ID", but not "Student 7"."""
    return mentions(heading, words) and all(word in words or word in _FILLERS for word in tokens(heading))


def is_total(heading: str) -> bool:
    return mentions(heading, TOTAL) and is_only(heading, TOTAL | {"grand", "column", "row"})


def is_familiar(heading: str) -> bool:
    return mentions(heading, _KNOWN)


def is_label(heading: str) -> bool:
    """Whether this is surely a heading, and not a name."""
    return is_only(heading, AGENT | OBJECT | NAME | ID | EMAIL | SEATS | MAX | MIN | GROUP | TIME)


def ordinal(heading: str) -> int | None:
    """The place that "Choice 2", "2nd" or "Q7. Your second choice" stands for."""
    words = tokens(heading)
    numbers = [k for k, word in enumerate(words) if word.isascii() and word.isdigit() and len(word) < 8]
    spelled = [k for k, word in enumerate(words) if word in _ORDINALS]
    suffixed = [k for k in numbers if not _SUFFIXES.isdisjoint(words[k + 1 : k + 2])]
    beside = [k for k in numbers if k and words[k - 1] in CHOICE]
    before = [k for k in spelled if not CHOICE.isdisjoint(words[k + 1 : k + 2])]
    for found in (suffixed, beside, before, spelled, numbers):
        if found:
            return _ORDINALS.get(words[found[-1]]) or int(words[found[-1]])
    return None


def stem(heading: str) -> tuple[str, ...]:
    """The heading without its ordinal."""
    words = tokens(heading)
    suffixes = {k + 1 for k, word in enumerate(words) if word.isdigit()}
    kept = (word for k, word in enumerate(words) if not (k in suffixes and word in _SUFFIXES))
    return tuple(word for word in kept if not word.isdigit() and word not in _ORDINALS)


def grid_question(titles: Mapping[int, str]) -> dict[int, tuple[str, str]]:
    """Web forms head a grid's columns "The question [The row]" or "Rank them - The row". Gives both parts."""
    parts = {}
    for k, title in titles.items():
        if title.endswith("]") and "[" in title:
            question, _, row = title[:-1].partition("[")
        else:
            question, _, row = title.partition(" - " if " - " in title else ": ")
            row = row if mentions(question, CHOICE | SCORE | {"rate"}) else ""
        if row.strip():
            parts[k] = question.strip(), row.strip()
    asked = Counter(question for question, _ in parts.values())
    return {k: part for k, part in parts.items() if asked[part[0]] > 1}


def corner_says(corner: str, rows: Words, columns: Words) -> bool | None:
    """Whether a grid's corner, such as "Student \\ Project", has it this way round. None if it does not say."""
    return next((word in rows for word in tokens(corner) if word in rows or word in columns), None)
