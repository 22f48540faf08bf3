"""Reads a list of labels: on one line, one to a line, or as a column of a table."""

import json
import re
from itertools import compress
from pathlib import Path

from epitui.errors import InputError
from epitui.tables import opening, records
from epitui.tables.delimited import BLANKS, Delimited, filled_width
from epitui.tables.fields import ERROR_VALUES, NO, YES, is_count, is_number, plain_whole, words_in
from epitui.tables.frames import Frame
from epitui.tables.table import Table
from epitui.tables.unpack import parsing
from epitui.text.spreadsheets import restored

#: The last words in the names of a column of labels, the plainest first.
_LABEL_WORDS = ("node", "case", "label", "id", "name", "person", "patient", "participant", "who")
#: The name of a column that says who is on the list, and of one that may.
_SELECTS = re.compile(r"(?i)(is[ _.]?)?(immun|vacc|protect|select|includ|chosen|geimpft)\D*")
_CHOSEN = YES | {"1", "x"}
_STATUS_WORDS = {"status", "result", "dose", "doses", "outcome", "consent"}
_ROW_NUMBERS = re.compile(r"(?i)|#|no\.?|nr\.?|n|row|rank|order")
#: A first line of several words, set off by an empty one from lines that are not set off.
_TITLE = re.compile(rb"\A\s*\S+ \S+ .*(?=\n[,; \t]*\n.+\n.)")


def read(path: Path) -> list[str]:
    """Return the labels in a file: text, JSON, a workbook or a data frame."""
    part, *others = opening.wanted(opening.parts_of(path))
    if others:
        raise InputError("it holds several tables; save the list in a file of its own")
    content = part.read()
    if isinstance(content, Frame):
        return labels_in(content)
    if path.suffix.lower() == ".json":
        return labels_in(_from_json(content.data))
    data = _TITLE.sub(b"", content.data)
    text = Delimited.of(data, content.separator, comments=b"# ")
    # Labels may hold spaces, so only numbers and the quoted rows of R split at those.
    if text.separator == BLANKS and not re.fullmatch(rb'[\d\s]*|"(?s:.*)', text.data):
        text = Delimited.of(data, ",", comments=b"# ")
    table = records.table_of(text, _is_header)
    if not table.names and len(table) == 1:
        return [restored(label) for row in text.rows() for label in row.fields if label]
    return labels_in(table)


def labels_in(table: Table) -> list[str]:
    """Return the labels of a table, without those whose row says no."""
    if len(table) == 0:
        return []
    ranks = {column: rank for column, rank in enumerate(map(_rank, table.names)) if rank}
    has_an_index = table.width > 1 and table.names and _ROW_NUMBERS.fullmatch(table.names[0])
    column = min(ranks, key=ranks.__getitem__, default=1 if has_an_index else 0)
    labels = [restored(label) for label in table.texts(column)]
    if not any(labels):
        raise InputError(f"column {table.title(column)} holds no labels")
    if errors := ERROR_VALUES.intersection(labels):
        raise InputError(f"column {table.title(column)} holds the error {min(errors)}")
    if all(is_count(plain_whole(label)) for label in labels if label):
        labels = [plain_whole(label) for label in labels]
    if not table.names and table.width > 1:
        raise InputError("put the labels in one column or on one line, or head theirs with id")
    is_our_own_list = table.names[:2] == ["node", "order"]
    others = [] if is_our_own_list else [own for own in range(table.width) if own != column]
    for other in sorted(others, key=lambda own: not _SELECTS.fullmatch(table.name(own))):
        answers = [plain_whole(text.lower()) for text in table.texts(other)]
        given, name = set(answers) - {"", "na"}, table.name(other)
        if _SELECTS.fullmatch(name) and given <= _CHOSEN | NO | {"0"}:
            return list(filter(None, compress(labels, (own in _CHOSEN for own in answers))))
        is_a_status = _SELECTS.fullmatch(name) or _STATUS_WORDS.intersection(words_in(name))
        if len(set(answers)) > 1 and (is_a_status or given <= YES | (NO - {"f"})):
            advice = "keep only those, or remove that column"
            raise InputError(f"column {table.title(other)} may say which rows are meant; {advice}")
    return list(filter(None, labels))


def _rank(name: str) -> tuple[int, int] | None:
    """Return a key by which the plainest name for labels comes first; or None for another name."""
    words = [word.removesuffix("s") for word in words_in(name)]
    is_a_label = any(map(str.isdigit, name))  # as Patient 7 is
    if is_a_label or len(words) not in (1, 2) or words[-1] not in _LABEL_WORDS:
        return None
    return _LABEL_WORDS.index(words[-1]), len(words)


def _names_a_column(row: list[str]) -> bool:
    return any(_rank(field) or _SELECTS.fullmatch(field) for field in row)


def _is_header(row: list[str], others: list[list[str]]) -> bool:
    if row == ["", "0"]:  # as pandas saves a Series
        return True
    width, next_width = filled_width(row), filled_width(others[0]) if others else 0
    if any(map(is_number, row)) or width < next_width - 1:
        return False
    if _names_a_column(row):
        may_be_a_title = bool(others) and (width == 1 or width != next_width)
        return not (may_be_a_title and _names_a_column(others[0]))
    return bool(others) and all(is_number(other[0]) for other in others)


def _from_json(data: bytes) -> Table:
    with parsing("JSON"):
        found = json.loads(data)
    if isinstance(found, dict) and isinstance(found.get("node"), list):
        found = found["node"]
    is_a_list = isinstance(found, list) and not any(isinstance(item, dict) for item in found)
    return Frame.of({"node": found} if is_a_list else found)
