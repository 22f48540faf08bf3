"""The few numbers that answer an experiment's question, as a table with a row for each setting."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from epitui.charts.grid import BLANK, cells, shorten
from epitui.charts.lines import Line
from epitui.results import Result
from epitui.text.display import number

#: How to recognize the summary numbers that the user has asked for by `report`, and a sweep's.
_REPORTED = re.compile(r".*_(at|of)_.+")
_OF_A_SWEEP = ("_min", "_max")
_GAP = 3
_MOST_LABEL_SHARE = 0.4


@dataclass(frozen=True)
class Headline:
    headings: list[str]
    #: The formatted numbers by the label of their setting, which is empty if there is only one.
    rows: dict[str, list[str]]


def numbers(summary: Mapping[str, float | None]) -> dict[str, str]:
    """Return each summary number as text, joined with its error."""
    errors = {f"{name}_error" for name in summary}
    return {
        name: number(value, summary.get(f"{name}_error"))
        for name, value in summary.items()
        if name not in errors
    }


def label_of(name: str, labels: Mapping[str, str]) -> str:
    """Return a summary name such as WS.threshold_at_2 in words, with its setting and suffix."""
    for known in sorted(labels, key=len, reverse=True):
        parts = re.fullmatch(rf"(?:(?P<setting>.*)\.)?{re.escape(known)}(?P<suffix>_.*)?", name)
        if parts:
            suffix = (parts["suffix"] or "").replace("_", " ")
            return f"{parts['setting'] or ''} {labels[known]}{suffix}".strip()
    # The point before the name becomes a space, but not one inside a number.
    return re.sub(r"_|\.(?=[a-z_]+(_[-\d.e]+)?$)", " ", name)


def headline(result: Result, leading_names: Sequence[str], labels: Mapping[str, str]) -> Headline:
    """Choose the numbers to show: the leading ones or else a sweep's, then those of `report`."""
    by_setting = {label: numbers(own) for label, own in result.by_setting().items()}
    names = list(dict.fromkeys(name for own in by_setting.values() for name in own))
    leading = [name for name in leading_names if name in names]
    if not leading:
        leading = [name for name in names if name.endswith(_OF_A_SWEEP)][: len(_OF_A_SWEEP)]
    chosen = leading + [name for name in names if _REPORTED.fullmatch(name) and name not in leading]
    # Numbers that no setting has are left out. If that is all of them, the first shows as a dash.
    known = [
        name for name in chosen if any(own.get(name, "–") != "–" for own in by_setting.values())
    ]
    shown = known or chosen[:1]
    rows = {label: [own.get(name, "–") for name in shown] for label, own in by_setting.items()}
    return Headline([label_of(name, labels) for name in shown], rows if shown else {})


def headline_lines(found: Headline, width: int, faint: str) -> list[Line]:
    """Lay out the table, or one line for a single setting. Columns that do not fit are dropped."""
    if list(found.rows) == [""]:
        items = [
            cells(f"{heading} ", faint) + cells(value, "bold")
            for heading, value in zip(found.headings, found.rows[""], strict=True)
        ]
        return [_joined(items, width)]
    if not found.rows:
        return []
    labels = [shorten(cells(label), int(_MOST_LABEL_SHARE * width)) for label in ["", *found.rows]]
    columns = [[label + [BLANK] * (max(map(len, labels)) - len(label)) for label in labels]]
    for place, heading in enumerate(found.headings):
        column = [
            cells(heading, faint),
            *(cells(row[place], "bold") for row in found.rows.values()),
        ]
        columns.append([[BLANK] * (max(map(len, column)) - len(text)) + text for text in column])
    return [_joined(list(row), width) for row in zip(*columns, strict=True)]


def _joined(items: list[Line], width: int) -> Line:
    line: Line = []
    for item in items:
        if line and len(line) + _GAP + len(item) > width:
            break
        line += [BLANK] * _GAP + item if line else item
    return shorten(line, width)
