"""Which two columns of an edge list hold the nodes."""

import re
from collections.abc import Sequence
from itertools import pairwise

from epitui.ground.errors import InputError, unknown
from epitui.networks.files.rows import Row, is_count, is_number

_SOURCES = "source|src|from|sender|origin|ego|tail|caller|follower|citing|parent|quelle|von"
_TARGETS = (
    "target|tgt|trg|dst|dest|destination|to|receiver|recipient|alter|head|callee|followee|cited"
    "|child|ziel|nach"
)
_NODES = (
    "node|vertex|id|person|actor|user|name|individual|contact|friend|neighbou?r|partner|gene"
    "|protein|author|character|col|column|var"
)
_OTHERS = "weight|time|timestamp|date|datetime|day|t|type|label|count|duration|index|unnamed0"
_MOMENT = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}([T ]\d\d?:.*)?|\d\d?:\d\d(:\d\d.*)?")


def _named(header: Sequence[str], names: str) -> list[int]:
    pattern = re.compile(rf"({names})(node|vertex)?(id|name|label)?[0-9ab]?(id)?")
    return [
        i for i, name in enumerate(header) if pattern.fullmatch(re.sub(r"[\W_]", "", name.lower()))
    ]


def by_name(header: Sequence[str]) -> tuple[int, int] | None:
    """The columns, if their names give them away."""
    sources, targets = _named(header, _SOURCES), _named(header, _TARGETS)
    if sources and targets:
        return sources[0], targets[0]
    nodes = _named(header, f"{_SOURCES}|{_TARGETS}|{_NODES}")
    if len(nodes) > 2 and header[nodes[0]].lower() == "id":
        nodes.pop(0)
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
    """The first two columns that can hold nodes, unless the first of them is a time or an index."""
    if header and (pair := by_name(header)):
        return pair
    width = min(max((row.width for row in rows), default=2), 12)
    values = {c: [row.at(c) for row in rows] for c in range(width)}
    aside = _named(header, _OTHERS) + [i for i, name in enumerate(header[:1]) if not name]
    usable = [
        c
        for c, v in values.items()
        if c not in aside and any(v) and not all(map(_MOMENT.fullmatch, v))
    ]
    if len(usable) < 2:
        return 0, 1
    if len(usable) > 2 and _is_time(*(values[c] for c in usable[:3])):
        usable.pop(0)
    return usable[0], usable[1]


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
