"""A GEXF edge in time: the spells in which it exists, and the values that it has in each."""

from itertools import pairwise
from statistics import fmean

from epitui.tables.fields import is_number

XmlAttributes = dict[str, str]
#: By the name of an attribute, its values, each with a start and an end or with a timestamp.
Changes = dict[str, list[XmlAttributes]]
_TIMES = ("start", "end", "timestamp")
#: Times compare as numbers, or as ISO dates, between these two.
_Time = tuple[float, str]
_EARLIEST, _LATEST = (-float("inf"), ""), (float("inf"), "")


def has_a_time(attributes: XmlAttributes) -> bool:
    return any(key in attributes for key in _TIMES)


def averages(changes: Changes) -> XmlAttributes:
    """Return one value for each attribute: the mean of its numbers, or else its last text."""
    found = {}
    for name, values in changes.items():
        texts = [value.get("value", "") for value in values]
        are_numbers = all(is_number(text) and "," not in text for text in texts)
        found[name] = str(fmean(map(float, texts))) if are_numbers else texts[-1]
    return found


def rows_in_time(
    fixed: XmlAttributes, spells: list[XmlAttributes], changes: Changes
) -> list[XmlAttributes]:
    """Return a row for each stretch of a spell in which no value changes.

    An edge without times of its own exists while it has values.
    """
    timed = [value for values in changes.values() for value in values]
    if not spells and not has_a_time(fixed):
        spells = [{key: value[key] for key in _TIMES if key in value} for value in timed]
    rows = []
    for spell in spells or [{}]:
        for stretch in _stretches(fixed | spell, timed):
            current = {
                name.lower() if name.lower() in fixed else name: value.get("value", "")
                for name, values in changes.items()
                for value in values
                if _covers(value, stretch)
            }
            rows.append(stretch | current)
    return rows


def _stretches(spell: XmlAttributes, timed: list[XmlAttributes]) -> list[XmlAttributes]:
    """Split a spell at each time within it at which a value starts or ends."""
    if "timestamp" in spell or not timed:
        return [spell]
    start, end = _interval(spell)
    cuts = {value[key] for value in timed for key in ("start", "end") if key in value}
    inside = sorted((cut for cut in cuts if start < _time(cut) < end), key=_time)
    bounds = [spell.get("start", ""), *inside, spell.get("end", "")]
    return [spell | {"start": first, "end": last} for first, last in pairwise(bounds)]


def _covers(value: XmlAttributes, stretch: XmlAttributes) -> bool:
    (start, end), (first, last) = _interval(value), _interval(stretch)
    return start <= first and last <= end


def _interval(attributes: XmlAttributes) -> tuple[_Time, _Time]:
    start = attributes.get("start") or attributes.get("timestamp")
    end = attributes.get("end") or attributes.get("timestamp")
    return _time(start) if start else _EARLIEST, _time(end) if end else _LATEST


def _time(text: str) -> _Time:
    try:
        return float(text), ""
    except ValueError:
        return 0, text
