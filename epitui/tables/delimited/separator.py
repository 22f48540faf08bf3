"""Detects the separator of delimited text, and the prefixes that start its comments."""

import re
from typing import NamedTuple

from epitui.errors import InputError
from epitui.tables.delimited.sheet import BLANKS, COMMENTS, MOST_TITLES, Row, Sheet
from epitui.tables.fields import ERROR_VALUES, HARD_SPACES, is_number, quoted

#: The separators by name. Of equally good ones, the first is taken.
SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "space": BLANKS}
_HEAD_BYTES = 100_000
_SEARCHED_BYTES = 1_000_000
#: A field that starts with #: a hashtag in column 2, or a spreadsheet's error in column 1.
_HASHTAG = re.compile(
    rb'(?m)^(?!# |%)[^\s,;]+[ \t,;]+"?#[^\s#]|^('
    + "|".join(map(re.escape, ERROR_VALUES)).encode()
    + b")"
)
#: The comment prefixes of a file in which fields may start with #.
_BESIDE_HASHTAGS = ("# ", "#\t", "#\n", "%")
#: Excel's way to declare the separator.
_DECLARATION = re.compile(rb"sep=(.)\n")
#: The code fence around a table that was copied from Markdown.
_FENCE = "```"
_HARD_SPACE = f"[{HARD_SPACES}]"


class _Merit(NamedTuple):
    """Signs that a separator is the right one, the weightiest first."""

    is_a_grid_of_tabs: bool
    #: networkx writes a dict after each link, with commas inside.
    gives_dictionaries: bool
    gives_numbers: bool
    leaves_no_other_in_labels: bool
    gives_shared_labels: bool


def sheet_of(data: bytes, chosen: str | None) -> Sheet:
    """Return the text as a `Sheet`, with the separator `chosen`, or if None a detected one."""
    has_hashtags = _HASHTAG.search(data, 0, _HEAD_BYTES)
    comments = (*(_BESIDE_HASHTAGS if has_hashtags else COMMENTS), "sep=", _FENCE)
    declared = _DECLARATION.match(data)
    if chosen is None and declared and declared[1].decode("latin-1") in SEPARATORS.values():
        chosen = declared[1].decode()
    if chosen is None:
        return _likeliest(data, comments)
    return _split_by(data, chosen, comments)


def _split_by(data: bytes, separator: str, comments: tuple[str, ...]) -> Sheet:
    if separator == BLANKS and not data[:_HEAD_BYTES].isascii():
        data = _with_soft_spaces(data)
    return Sheet(data, separator, comments)


def _with_soft_spaces(data: bytes) -> bytes:
    """Replace the no-break spaces that separate fields with plain ones.

    A no-break space holds a name together, unless it follows a digit or the text has no other kind.
    """
    text = data.decode()
    if re.search("[ \t]", text):
        return re.sub(rf"{_HARD_SPACE}(?<=\d.)", " ", text).encode()
    return re.sub(_HARD_SPACE, " ", text).encode()


def _likeliest(data: bytes, comments: tuple[str, ...]) -> Sheet:
    """Return the sheet with the best `_Merit`, among the separators that split most rows."""
    sheets: dict[str, Sheet] = {}
    bodies: dict[str, list[Row]] = {}
    faults = []
    for separator in SEPARATORS.values():
        if separator != BLANKS and data.find(separator.encode(), 0, _SEARCHED_BYTES) < 0:
            continue
        sheet = _split_by(data, separator, comments)
        try:
            # Titles say nothing of the separator.
            body = sheet.sample[min(len(sheet.sample) // 2, MOST_TITLES) :]
        except InputError as fault:
            faults.append(fault)
            continue
        sheets[separator] = sheet
        if _mostly_split(body):
            bodies[separator] = body
    # Any text with spaces splits at them, which is no reason to overlook a broken quote.
    only_words_split = set(bodies) <= {BLANKS} and not any(map(_are_numbers, bodies.values()))
    if faults and only_words_split:
        raise faults[0]
    if not bodies:
        return _by_any_row(sheets)
    return sheets[max(bodies, key=lambda separator: _merit(separator, bodies))]


def _mostly_split(rows: list[Row]) -> bool:
    split = sum(len(row.fields) > 1 for row in rows)
    return bool(rows) and 2 * split >= len(rows)


def _by_any_row(sheets: dict[str, Sheet]) -> Sheet:
    """Return the first sheet whose separator splits any row, or raise if none does.

    A file of one good row among damage, or among lone nodes, still has a separator.
    """
    for sheet in sheets.values():
        if any(len(row.fields) > 1 for row in sheet.sample):
            return sheet
    if not sheets[BLANKS].sample:
        raise InputError("it holds only comments")
    line, (field,) = sheets[BLANKS].sample[0]
    raise InputError(f"line {line} has one field, {quoted(field)}, but two are needed")


def _merit(separator: str, bodies: dict[str, list[Row]]) -> _Merit:
    body = bodies[separator]
    firsts = {row.at(0) for row in body}
    seconds = {row.at(1) for row in body}
    others = set(bodies) - {separator, BLANKS}
    is_tab = separator == "\t"  # labels hardly ever hold one
    return _Merit(
        is_a_grid_of_tabs=is_tab and all(len(row.fields) > 2 for row in body),
        gives_dictionaries=separator == BLANKS and all(row.at(2).startswith("{") for row in body),
        gives_numbers=_are_numbers(body),
        leaves_no_other_in_labels=is_tab or others.isdisjoint("".join(firsts | seconds)),
        gives_shared_labels=is_tab or bool(firsts & seconds),
    )


def _are_numbers(rows: list[Row]) -> bool:
    fields = [field for row in rows if row.width > 1 for field in row.fields[:2] if field]
    return bool(fields) and all(is_number(field) and "," not in field for field in fields)
