"""Which two columns of an edge list hold the nodes."""

import re
from collections.abc import Sequence
from itertools import combinations, pairwise

from epitui.errors import InputError, unknown
from epitui.networks.files.rows import Row, is_count, is_number

_SOURCES = (
    "source|src|from|sender|origin|ego|tail|caller|follower|citing|parent|infector|quelle|von"
)
_TARGETS = (
    "target|tgt|trg|dst|dest|destination|to|receiver|recipient|alter|head|callee|followee|cited"
    "|child|infectee|ziel|nach"
)
_NODES = (
    "node|vertex|id|person|actor|user|name|individual|contact|friend|neighbou?r|partner|gene"
    "|protein|author|character|participant|respondent|patient|case|student|col|column|var"
)
_OTHERS = "weight|time|timestamp|date|datetime|day|t|type|label|count|duration|age|index|unnamed0"
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DAY = rf"\d{{1,4}}[-/.]\d\d?[-/.]\d{{1,4}}|(\d\d?[- ]{_MONTH}|{_MONTH} \d\d?,?)[- ]\d{{2,4}}"
_MOMENT = re.compile(rf"(?i)({_DAY})([T ]\d\d?:.*)?|\d\d?:\d\d(:\d\d.*| ?[ap]m)?")
_MOST_COLUMNS = 12
Values = dict[int, list[str]]


def _named(header: Sequence[str], names: str) -> list[int]:
    pattern = re.compile(rf"({names})(node|vertex)?(id|name|label)?[0-9ab]?(id)?")
    return [
        i for i, name in enumerate(header) if pattern.fullmatch(re.sub(r"[\W_]", "", name.lower()))
    ]


def by_name(header: Sequence[str]) -> tuple[int, int] | None:
    """The columns, if their names give them away."""
    for names in ((_SOURCES, _TARGETS), ("i", "j"), ("u", "v")):
        sources, targets = (_named(header, name) for name in names)
        if sources and targets:
            return sources[0], targets[0]
    nodes = _named(header, f"{_SOURCES}|{_TARGETS}|{_NODES}")
    if len(nodes) > 2 and header[nodes[0]].lower() == "id":
        nodes.pop(0)
    if len(nodes) > 2:
        nodes = [c for c in nodes if re.search(r"(?i)([12]|[\W_][ab])$", header[c])]
    return (nodes[0], nodes[1]) if len(nodes) == 2 else None


def chosen(columns: Sequence[str], header: Sequence[str]) -> tuple[int, int]:
    """The user's choice, by name or by number from 1."""
    names, found = [name.lower() for name in header], []
    for column in columns:
        if is_count(column) and int(column) > 0:
            found.append(int(column) - 1)
        elif column.lower() in names:
            found.append(names.index(column.lower()))
        else:
            raise unknown("column", column, filter(None, header))
    if len(found) != 2 or found[0] == found[1]:
        raise InputError("network.columns must name two different columns, such as 2,3")
    return found[0], found[1]


def by_content(rows: Sequence[Row], header: Sequence[str]) -> tuple[int, int]:
    """The named columns, or else the first two that can hold nodes and are no time or index."""
    width = min(max((row.width for row in rows), default=2), _MOST_COLUMNS)
    values = {c: [row.at(c) for row in rows] for c in range(width)}
    moments = [c for c, v in values.items() if all(map(_MOMENT.fullmatch, v))]
    undated = ["" if c in moments else name for c, name in enumerate(header)]
    pair = by_name(undated) or by_name(header)
    if pair and len(_named(undated, f"{_SOURCES}|{_TARGETS}")) <= 2:
        return pair
    for c in _named(header, _OTHERS) + [c for c, name in enumerate(header[:1]) if not name]:
        values.pop(c, None)
    usable = [c for c, v in values.items() if c not in moments and any(v)]
    if not pair and len(usable) > 2 and _is_time(*(values[c] for c in usable[:3])):
        del values[usable.pop(0)]
    pair = pair or ((usable[0], usable[1]) if len(usable) > 1 else (0, 1))
    return _challenged(pair, values, _named(header, _NODES)) if set(pair) <= values.keys() else pair


def _challenged(pair: tuple[int, int], values: Values, named: list[int]) -> tuple[int, int]:
    """Two columns that share no label give way to two that do, as in `a pp b` or `1 Ann 2 Bob`."""
    first, second = (values[c] for c in pair)
    if len(first) < 2 or _overlap(first, second):
        return pair
    fewest = min(len(set(first)), len(set(second)))
    rivals = {
        (a, b): _overlap(values[a], values[b])
        for a, b in combinations([c for c in values if all(values[c])], 2)
        if len({*values[a], *values[b]}) >= max(fewest, 3)
        and _agreement(values[a], values[b]) < 0.5
    }
    rival = max(rivals, key=rivals.__getitem__, default=pair)
    if rivals.get(rival, 0) < 0.2:
        return pair
    words = not any(map(is_number, values[rival[0]]))
    displaced = [values[c] for c in pair if c not in rival]
    if len(displaced) == 1 and (words or _is_one_word(displaced[0]) or {*rival} <= {*named}):
        return rival
    if words or is_number(first[0]) != is_number(second[0]):
        raise InputError(
            "it is ambiguous which columns hold the nodes; set network.columns={},{} or"
            " network.columns={},{}".format(*(c + 1 for c in (*rival, *pair)))
        )
    return pair


def _is_one_word(column: list[str]) -> bool:
    return len(set(column)) == 1 and not is_number(column[0])


def has_row_names(header: Row, rows: Sequence[Row]) -> bool:
    """R and pandas write no name above them, so their header is one field short."""
    if any(row.width != len(header.fields) + 1 for row in rows):
        return False
    names, sources, targets = ([row.at(c) for row in rows] for c in range(3))
    if len(set(names)) < len(names):
        return False
    counted = [[str(first + i) for i in range(min(len(names), 5))] for first in (0, 1)]
    return names[:5] in counted or _overlap(sources, targets) > _overlap(names, sources)


def _is_time(first: list[str], second: list[str], third: list[str]) -> bool:
    """Two columns of nodes share labels and seldom agree in a row; a time does neither."""
    # Times may have spaces between their thousands, and a few may be missing.
    timed = [field for field in (re.sub(r"\s", "", field) for field in first) if is_number(field)]
    if len(timed) < 0.9 * len(first) or not all(third):
        return False
    kinds = [{_kind(field) for field in column} for column in (timed, second, third)]
    if (
        kinds[1] == kinds[2]
        and not kinds[0] <= kinds[1]
        and ("text" in kinds[1] or "real" in kinds[0])
    ):
        if "text" in kinds[1] and len(first) > 1 and not _overlap(second, third):
            raise _ambiguous()
        return True
    if kinds[1] != kinds[2] or len(set(third)) == 1:
        return False
    times = [float(field.replace(",", ".")) for field in timed]
    before, after = _overlap(first, second), _overlap(second, third)
    if _agreement(second, third) > 0.02 or (times[0] == times[-1] < 20 and len(first) < 20):
        return False
    shared = after >= 0.2 and before <= after / 4
    if kinds[1] != {"count"}:
        return shared
    least, largest = sorted(max(map(int, column)) for column in (second, third))
    beyond = min(times) > largest or max(times) > 3 * largest
    if (shared and (beyond or len(first) >= 100)) or min(times) > 1e8 > 10 * largest:  # since 1970
        return True
    # A row counter, or the steps of a simulation, overlaps the nodes by accident.
    loops, rising = _agreement(first, second), all(a <= b for a, b in pairwise(times))
    suspect = len(first) >= 20 and (after > before or beyond or (loops > 0 and after > 0.3))
    if rising and largest <= 1.5 * least and (suspect or shared or (after and loops > 0.5)):
        raise _ambiguous()
    return False


def _agreement(one: list[str], other: list[str]) -> float:
    return sum(a == b for a, b in zip(one, other, strict=True)) / len(one)


def _ambiguous() -> InputError:
    return InputError(
        "it is ambiguous whether the first column is a time or a node; set network.columns=2,3 or"
        " network.columns=1,2"
    )


def _kind(field: str) -> str:
    return "count" if is_count(field) else "real" if is_number(field) else "text"


def _overlap(one: list[str], other: list[str]) -> float:
    return len(set(one) & set(other)) / len(set(one) | set(other))
