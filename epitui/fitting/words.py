"""What the headers and labels of tables of cases mean. Each pattern matches one whole word."""

import re

from epitui.tables.fields import words_in

TIME = "time|timestamp|t|date|step|datum|fecha|data"
ONSET = "onset|symptoms?|in[ií]cio|s[ií]ntomas|d[ée]but|erkrankung.*|prodrome|rash"
END = "end(ing|ed|e)?|.*weekend(ing)?|wochenende|to|until|through|e|bis|fin|hasta"
BIRTH = "birth.*|dob|born|geburt.*|naissance|nacimiento|nascimento"

COUNT = "cases|counts?|confirm.*|incidence|casos|cas|casi|(neu)?f[äa]e?lle|fallzahl|anzahl|gevallen"
#: These name counts only by themselves: n_contacts and total_days tell of a person.
BARE_COUNT = "n|new|total|all|value|len|freq|number"
DERIVED = "avg|average|mean|smoothed|rolling|moving|last|past|rate|percent|pct|k|million"
#: What is counted beside the cases.
OTHER_COUNT = ".*deaths?|died|dead|.*todes.*|d[ée]c[èe]s|[óo]bitos|tests?|tested|recovered|hosp.*"
NEW = "new|newly|daily|incidence|neue?|nuevos|novos|nouveaux|nuovi"
CUMULATIVE = "a?[ck]um|cumsum|.*[ck]umul.*|running"
MAYBE_CUMULATIVE = "total.*|gesamt.*|confirm.*"
CURRENT = (
    "current.*|a[ck]tiv.*|actifs|prevalen.*|bed|beds|occupied|census|absen.*|ill|sick|krank.*|i"
    "|infected|infectious|hospital.*|inpatients|icu|isolat.*|positivi"
)

ROW = "row|index|no|nr|number"
ID = f"{ROW}|(case|patient|person)?id|mrn|case|patient|person|record|name|nombre|nom"
#: Such a name or id may be that of several cases.
SHARED = "first|last|family|given|infector|source|contact"
CODE = "id|code|fips|uid|zip|lat|latitude|long|lon|longitude|pop|population"
#: Each case is of one such group and in one such place, so that their counts add up.
GROUP = "age.*|.*alter.*|edad|âge|idade|età|sexe?|sexo|gender|geschlecht|group|race|ethnicity"
PLACE = (
    ".*(region|country|land|kreis)|région|countries|continent|state|county|province|provincia|area"
    "|district|location|geography|entity|city|town|village|municip.*|estado|dep|d[ée]parte?ment"
    "|admin|school|class|grade|ward|unit|site|facility|hospital|household|hh"
)
#: Such a column tells what a row counts, or how the people were split.
KIND = "type|category|level|indicator|variable|metric|measure|strat.*"

#: A column whose name has only these words says by yes or no who is a case.
STATUS = (
    "is|was|meets|case|def.*|ill|illness|sick|krank|symptom.*|infected|confirmed|positive|lab|test"
    "|pcr|result"
)
#: These match a whole cell.
NO_CASE = re.compile(
    r"(?i)(not?|non)[-_ ]?(an? |a_)?(case|ill|sick|infected|detected).*|(.* )?n[ée]gati[vf].*|neg"
    r"|(discard|omit|descart|exclu|ruled?.out|reject|denotif|duplicate|kein fall).*|control|healthy"
)
SUM = re.compile(r"(?i).*\b((sub)?total[se]?|(ins)?gesamt\w*|s[uo]mme)\b.*|sums?|all|mean|average")
WHOLE = re.compile(
    r"(?i)(all|alle|tod[oa]s|tous|tutti|both|overall|world|global|national|nationwide)([-_ ].*)?"
)


def says(name: str, *patterns: str) -> bool:
    """Return whether a name has a word of these kinds."""
    return any(re.fullmatch("|".join(patterns), word) for word in words_in(name))


def says_only(name: str, pattern: str) -> bool:
    return bool(words_in(name)) and all(says(word, pattern) for word in words_in(name))


def says_counts(name: str) -> bool:
    return says(name, COUNT) or says_only(name, BARE_COUNT)
