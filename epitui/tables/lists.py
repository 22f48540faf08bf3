"""Reads a list of labels: on one line, one to a line, or as a column of a table."""

import json
import re
from pathlib import Path

from epitui.errors import InputError
from epitui.tables import opening, records
from epitui.tables.delimited.sheet import BLANKS, Row, Sheet
from epitui.tables.fields import (
    ERROR_VALUES,
    MISSING_WORDS,
    NO,
    YES,
    is_count,
    is_number,
    plain_whole,
    quoted,
    words_in,
)
from epitui.tables.files.decode import Text
from epitui.tables.frames import Frame, frame_of
from epitui.tables.table import MemoryTable, Table
from epitui.text.spreadsheets import restored

#: The names of a column of labels. One with a word of the first set beats one with the second.
_LABEL_WORDS = (
    {"node", "nodes", "case", "label", "labels", "id", "ids"},
    {"name", "names", "person", "people", "patient", "patients", "participant", "student", "who"},
)
#: The name of a column that says who is on the list.
_SELECTS = re.compile(r"(?i)(is[ _.]?)?(immun|vacc|protect|select|includ|chosen|geimpft).*")
_STATUS_WORDS = {"status", "result", "dose", "doses", "outcome", "consent"}
#: The name of a column that numbers the rows.
_ROW_NUMBERS = re.compile(r"(?i)|#|no\.?|nr\.?|n|row|rank|order")
#: A row of R's write.table.
_NAMED_ROW = re.compile(r'"\d+" \S')
_HEAD_BYTES = 10_000


def read(path: Path) -> list[str]:
    """Return the labels in a file: text, JSON, a workbook or a data frame."""
    part, *others = opening.visible(opening.parts_of(path))
    if others:
        raise InputError("it holds several tables; save the list in a file of its own")
    content = part.read()
    if isinstance(content, Frame):
        return labels_in(content)
    if path.suffix.lower() == ".json":
        return _from_json(content.data)
    rows = list(Sheet(content.data, _separator(content), comments=("# ", "sep=", "```")).rows())
    if len(rows) == 1 and not _is_header(rows[0], []):
        return _on_one_line(rows[0])
    table = records.table_of(_below_a_title(rows), _is_header)
    if not table.names and _are_wrapped(table):
        return [restored(label) for row in rows for label in row.fields if label]
    return labels_in(table)


def labels_in(table: Table) -> list[str]:
    """Return the labels of a table, without those whose row says no."""
    if not table.sample:
        return []
    column = _column_of_labels(table)
    labels = [restored(label) for label in table.texts(column)]
    if not any(labels):
        raise InputError(f"column {table.title(column)} holds no labels")
    if errors := ERROR_VALUES.intersection(labels):
        raise InputError(f"column {table.title(column)} holds the error {min(errors)}")
    if all(plain_whole(label).isdigit() for label in labels if label):
        labels = [plain_whole(label) for label in labels]
    others = [other for other in range(table.width) if other != column]
    selecting = [other for other in others if _SELECTS.fullmatch(table.name(other))]
    for other in selecting:
        if (is_chosen := _answers(table, other, with_digits=True)) is not None:
            chosen = [label for label, yes in zip(labels, is_chosen, strict=True) if yes]
            return list(filter(None, chosen))
    is_our_own_list = table.names[:2] == ["node", "order"]
    if not is_our_own_list:
        _refuse_other_selections(table, others)
    return list(filter(None, labels))


def _separator(text: Text) -> str:
    """Return the separator of a list. Labels may hold spaces, so only R's rows split at those."""
    lines = text.data[:_HEAD_BYTES].decode(errors="ignore").split("\n")
    lines = [line for line in lines if line.strip()]
    if lines and _NAMED_ROW.match(lines[-1]):
        return BLANKS
    frequent = (mark for mark in "\t;|" if 2 * sum(mark in line for line in lines) > len(lines))
    return text.separator or next(frequent, ",")


def _on_one_line(row: Row) -> list[str]:
    labels = [field for field in row.fields if field]
    if len(labels) == 1 and all(map(is_count, labels[0].split())):
        labels = labels[0].split()
    return [restored(label) for label in labels]


def _below_a_title(rows: list[Row]) -> list[Row]:
    """Return the rows without a first one that is set off by an empty line, and is a phrase."""
    if len(rows) < 3:
        return rows
    first, second, third = rows[:3]
    is_set_off = second.line > first.line + 1 and third.line == second.line + 1
    is_a_phrase = len(first.at(0).split()) > max(len(row.at(0).split()) for row in rows[1:])
    return rows[1:] if is_set_off and is_a_phrase else rows


def _rank(name: str) -> int | None:
    """Return how plainly a name stands for labels, with 0 for the plainest; or None."""
    words = words_in(name)
    if len(words) > 2 or any(map(str.isdigit, name)):  # Patient 7 is a label
        return None
    for rank, known in enumerate(_LABEL_WORDS):
        if words and words[-1] in known:
            return 2 * rank + len(words) - 1
    return None


def _names_a_column(row: Row) -> bool:
    """Return whether a field reads like a column's name. One with a digit is a label."""
    words = [field for field in row.fields if not any(map(str.isdigit, field))]
    return any(_rank(word) is not None or _SELECTS.fullmatch(word) for word in words)


def _is_header(row: Row, below: list[Row]) -> bool:
    if row.fields == ["", "0"]:  # as pandas saves a Series
        return True
    if any(map(is_number, row.fields)):
        return False
    if any(row.width < other.width - 1 for other in below[:1]):  # a title
        return False
    if _names_a_column(row):
        may_be_a_title = bool(below) and (row.width == 1 or row.width != below[0].width)
        return not (may_be_a_title and _names_a_column(below[0]))
    return bool(below) and all(is_number(other.at(0)) for other in below)


def _column_of_labels(table: Table) -> int:
    ranks = {column: _rank(name) for column, name in enumerate(table.names)}
    named = [column for column, rank in ranks.items() if rank is not None]
    if named:
        return min(named, key=lambda column: ranks[column] or 0)
    has_an_index = table.width > 1 and bool(table.names) and _ROW_NUMBERS.fullmatch(table.names[0])
    return 1 if has_an_index else 0


def _are_wrapped(table: Table) -> bool:
    """Whether lines hold several labels each: they differ in length, and no field comes twice."""
    rows = [list(filter(None, row)) for row in table.sample]
    fields = [field for row in rows for field in row]
    are_alike = len(set(map(is_number, fields))) == 1
    are_full = len({len(row) for row in rows[:-1]}) == 1 and len(rows[-1]) < len(rows[0])
    return are_alike and are_full and len(set(fields)) == len(fields)


def _answers(table: Table, column: int, with_digits: bool) -> list[bool] | None:
    """Return who has a yes in a column of yes and no, or None for any other column."""
    cells = ["" if cell in MISSING_WORDS else cell.lower() for cell in table.texts(column)]
    cells = [plain_whole(cell) for cell in cells]
    yes, no = (YES | {"1", "x"}, NO | {"0"}) if with_digits else (YES, NO - {"f"})
    if not any(cells) or not set(cells) <= yes | no | {""}:
        return None
    return [cell in yes for cell in cells]


def _refuse_other_selections(table: Table, others: list[int]) -> None:
    """Raise if another column suggests that only some rows are meant, or that it has labels too."""
    for column in others:
        answers = _answers(table, column, with_digits=False)
        name = table.name(column)
        is_a_status = _SELECTS.fullmatch(name) or _STATUS_WORDS.intersection(words_in(name))
        if (answers and not all(answers)) or (is_a_status and len(set(table.texts(column))) > 1):
            raise InputError(
                f"column {table.title(column)} may say which rows are meant; keep only those, or"
                " remove that column"
            )
    if not table.names and table.width > 1:
        raise InputError(
            f"it is unclear whether {quoted(table.sample[0][1])} is a label too; put the labels in"
            " one column, or head theirs with id"
        )


def _from_json(data: bytes) -> list[str]:
    try:
        found = json.loads(data)
    except (ValueError, RecursionError):
        found = None
    if isinstance(found, dict) and isinstance(found.get("node"), list):
        found = found["node"]
    if isinstance(found, list) and not any(isinstance(item, dict | list) for item in found):
        return labels_in(MemoryTable([], [found]))
    frame = frame_of(found)
    if frame is None:
        raise InputError("it is neither a list of labels nor a table of them")
    return labels_in(frame)
