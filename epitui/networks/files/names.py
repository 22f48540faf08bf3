"""What a column's name says of its role."""

import re
from collections.abc import Sequence
from enum import StrEnum, auto
from itertools import permutations, zip_longest

from epitui.tables.fields import is_number, words_in


class Meaning(StrEnum):
    """A role. Those from `WEIGHT` to `DURATION` are spelled as their options are."""

    #: The source in a list of cases.
    INFECTOR = auto()
    SOURCE = auto()
    TARGET = auto()
    NODE = auto()
    WEIGHT = auto()
    TIME = auto()
    END = auto()
    DURATION = auto()
    #: Something else that is no node.
    OTHER = auto()
    UNKNOWN = auto()


SOURCES = (Meaning.INFECTOR, Meaning.SOURCE)
NODES = (*SOURCES, Meaning.TARGET, Meaning.NODE)

#: Sources with their usual targets.
_PARTNERS = {
    "source": "target|destination",
    "src": "dst|dest|tgt|trg",
    "from": "to",
    "sender": "receiver|recipient",
    "origin": "destination|dest",
    "ego": "alter",
    "tail": "head",
    "caller": "callee",
    "follower": "followee",
    "citing": "cited",
    "parent": "child",
    "infector": "infectee|infected",
    "donor": "recipient",
    "quelle": "ziel",
    "von": "nach",
    "i": "j",
    "u": "v",
    "inf": "sus",
}
#: These mean a node only beside their partner.
_TOO_COMMON = {"i", "j", "u", "v", "inf", "sus", "infected"}
_INFECTORS = (
    "infector|infecter|(infected|exposed|transmitted)(by|from)|contactof|ancestor|ances"
    "|(source|index|parent|primary)(case|patient)|(likely|suspected|probable)(source|infector)"
    "|infectionsource|sourceofinfection|whoinfected|(caught|contracted|acquired)from"
)
_PEOPLE = (
    "node|vertex|id|person|actor|user|name|individual|contact|friend|neighbou?r|partner|gene"
    "|protein|author|character|participant|respondent|patient|case|student|agent|host|subject"
    "|col|column|var"
)
_SOURCE_WORDS = "|".join(word for word in _PARTNERS if word not in _TOO_COMMON)
_TARGET_WORDS = "|".join(sorted({*"|".join(_PARTNERS.values()).split("|")} - _TOO_COMMON))
_SUFFIX = "(node|vertex|case)?(id|name|label|no|num|number)?[0-9ab]?(id)?"
_PATTERNS = {
    Meaning.INFECTOR: f"(id)?({_INFECTORS}){_SUFFIX}",
    Meaning.SOURCE: f"(id)?({_SOURCE_WORDS}){_SUFFIX}",
    Meaning.TARGET: f"(id)?({_TARGET_WORDS}|secondary){_SUFFIX}",
    Meaning.NODE: f"(id)?({_PEOPLE}){_SUFFIX}",
    Meaning.WEIGHT: "weights?|w|strength|counts?|len|frequency|freq|value|gewicht"
    "|(n|num|numberof)(contacts|meetings|calls|messages|interactions)",
    Meaning.END: "(end(s|ed?)?|stop|finish|discharged?)(at|day|date|(date)?time(stamp)?|ts)?"
    "|(time|date|t|contact)(end|stop)|(time|date|check)out|terminus|until|lastseen",
    Meaning.TIME: "t|ts|at|time.*|date.*|.*(time|timestamp|date)|day|step|onset|start|begin|zeit",
    Meaning.DURATION: "duration.*|dauer|(contact|call)(duration|length).*|minutes|mins|hours"
    "|(dur|length|contact)(min(ute)?|sec(ond)?|hour)s?",
    Meaning.OTHER: "type|label|age|sex|gender|index|generation|run|rssi|unnamed0",
}
#: Where people meet, or what they have in common. These are numbered apart from the people.
_PLACE = re.compile(
    "(id)?(household|hh|family|event|group|(school)?class(room)?|school|venue|location|place|room"
    "|team|club|work|workplace|ward|farm|herd|item|movie|project)(id|no|num|number)?"
)
_HOUSEHOLDS = {"household", "hh", "hhid", "hid", "house", "family", "fam", "compound"}
_VILLAGES = {"village", "site", "cluster", "community", "district", "town", "block"}
#: Each person has one of these, within which they may be numbered.
_HOMES = {*_HOUSEHOLDS, *_VILLAGES, "school", "class", "farm", "herd"}
_MEASUREMENTS = {
    *("age", "ages", "agegroup", "sex", "gender", "duration", "frequency", "minutes", "height"),
    *("length", "width", "size", "income", "score", "temperature", "occupation", "physical"),
    *("born", "birth", "dob"),
}
#: One of the columns in which a survey lists each person's contacts.
_NTH_CONTACT = re.compile(r"(contact|friend|neighbou?r|partner|nominee|choice|alter|peer)\d+")
#: The ends of links are among the first columns, if anywhere; a matrix may have thousands.
_MOST_NAMES = 60


def _squeezed(name: str) -> str:
    """Return a name in lower case, with only its letters and digits."""
    return re.sub(r"[\W_]", "", name.lower())


def meaning(name: str) -> Meaning:
    squeezed = _squeezed(name)
    for candidate, pattern in _PATTERNS.items():
        if re.fullmatch(pattern, squeezed):
            return candidate
    words = set(words_in(name))
    is_measured = words & _MEASUREMENTS and not words & {"id", "name", "node"}
    return Meaning.OTHER if is_measured else Meaning.UNKNOWN


def are_partners(source: str, target: str) -> bool:
    """Return whether two names are a source and its usual target.

    Examples are from and to, source_airport and destination_airport, or person_a and person_b.
    """
    one, other = _squeezed(source), _squeezed(target)
    for word, partners in _PARTNERS.items():
        if word in _TOO_COMMON:
            if one == word and other == partners:
                return True
        elif one.startswith(word) or one.endswith(word):
            rest = one.replace(word, "", 1)
            may_be_nodes = meaning(rest) in (Meaning.NODE, Meaning.UNKNOWN)
            if may_be_nodes and re.fullmatch(one.replace(word, f"({partners})", 1), other):
                return True
    differences = [pair for pair in zip_longest(one, other) if pair[0] != pair[1]]
    are_twins = differences in ([("1", "2")], [("a", "b")], [("i", "j")])
    return are_twins and meaning(re.sub(r"[\W_][ij]$", "", source)) is Meaning.NODE


def are_two_kinds(one: str, other: str) -> bool:
    """Return whether the names are of a person and a place, such as person_id and household_id."""
    return any(
        meaning(person) is Meaning.NODE and _PLACE.fullmatch(_squeezed(place))
        for person, place in ((one, other), (other, one))
    )


def is_a_home(name: str) -> bool:
    """Return whether a name is of a unit within which people may be numbered, such as household."""
    words = set(words_in(name))
    return bool(words & _HOMES) and not words & {"member", "person", "size"}


def contains(area: str, place: str) -> bool:
    """Whether each place lies in one such area, as a household does in a village."""
    outer, inner = set(words_in(area)), set(words_in(place))
    is_a_class = "class" in inner and "school" in outer
    return area != place and (is_a_class or bool(inner & _HOUSEHOLDS and outer & _VILLAGES))


def columns_of_contacts(header: Sequence[str]) -> list[int]:
    """Return the columns such as friend_1 and friend_2, if they follow one for whose they are."""
    found = [place for place, name in enumerate(header) if _NTH_CONTACT.fullmatch(_squeezed(name))]
    return found if len(found) > 1 and found[0] > 0 else []


def names_both_ends(header: Sequence[str]) -> bool:
    """Whether a row reads like the header of a list of links."""
    header = header[:_MOST_NAMES]
    meanings = [meaning(name) for name in header]
    nodes = [found for found in meanings if found in NODES]
    if len(nodes) == 2:
        return True
    has_source = any(found in SOURCES for found in nodes)
    if has_source and (Meaning.TARGET in nodes or Meaning.NODE in nodes):
        return True
    if header and is_number(header[0]):  # a log's row may hold the states sus and inf
        return False
    return any(are_partners(*pair) for pair in permutations(header, 2))


def names_people(name: str) -> bool:
    """Whether a name is that of a column of people, such as patient or Villager ID."""
    is_an_id = words_in(name)[-1:] == ["id"] and not _PLACE.fullmatch(_squeezed(name))
    return is_an_id or meaning(name) in NODES


def column_of_people(header: Sequence[str]) -> int | None:
    """Return a roster's column of people: the first, unless its name says otherwise.

    An unnamed first column is only the index that pandas or R has written.
    """
    first = 1 if len(header) > 2 and not header[0] else 0
    name = header[first] if header else ""
    is_a_place = is_a_home(name) or _PLACE.fullmatch(_squeezed(name))
    if meaning(name) is Meaning.UNKNOWN and not is_a_place:
        return first
    return next((place for place, own in enumerate(header) if names_people(own)), None)


def columns_of_places(header: Sequence[str]) -> list[str]:
    """Return the names such as household or ward in a header that has one column of people."""
    header = header[:_MOST_NAMES]
    people = [name for name in header if meaning(name) in NODES]
    people = people or [name for name in header[:1] if names_people(name)]
    found = [name for name in header if _PLACE.fullmatch(_squeezed(name))]
    has_a_row_for_each = len(people) == 1 or (not people and "age" in map(_squeezed, header))
    return found if has_a_row_for_each and not names_both_ends(header) else []
