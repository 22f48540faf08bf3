"""Labels of nodes, typed or from a file such as an exported list."""

import json
from os.path import expanduser
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator

from epitui.errors import InputError
from epitui.parameters.values import to_labels
from epitui.text.spreadsheets import restored

_ENDINGS = (".csv", ".tsv", ".txt", ".json", ".xlsx")
_HEADERS = ("node", "nodes", "case", "label", "id")


def looks_like_a_file(text: str) -> bool:
    return text.strip().lower().endswith(_ENDINGS)


def to_labels_or_file(value: Any) -> tuple[str, ...]:
    """A file is read now, so that a preset holds the labels themselves."""
    if not (isinstance(value, str) and looks_like_a_file(value)):
        return to_labels(value)
    path = Path(expanduser(value.strip()))
    if not path.is_file():  # then it may be a label; if not, that is said once the network is known
        return to_labels(value)
    try:
        return tuple(_first_column(path))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _first_column(path: Path) -> list[str]:
    from epitui.networks.files.decode import text_of
    from epitui.networks.files.options import Options
    from epitui.networks.files.tables.sheet import Sheet

    text = text_of(path, Options())
    if path.suffix.lower() == ".json":
        return _from_json(text.data)
    first_line = text.data.partition(b"\n")[0].decode()
    separator = text.separator or next((mark for mark in "\t;" if mark in first_line), ",")
    rows = list(Sheet(text.data, separator, comments=("# ",)).rows())
    header = rows[0].fields if rows else []
    named = [place for place, name in enumerate(header) if name.lower() in _HEADERS]
    column = 0
    if named:
        column, rows = named[0], rows[1:]
    labels = [restored(row.at(column)) for row in rows if row.at(column)]
    if rows and not labels:
        raise InputError(f"column {column + 1} holds no labels")
    return labels


def _from_json(data: bytes) -> list[str]:
    try:
        found = json.loads(data)
        labels = found["node"] if isinstance(found, dict) else found
    except (ValueError, KeyError, RecursionError):
        labels = None
    if not isinstance(labels, list):
        raise InputError("it is neither a list of labels nor a table with a column `node`")
    return [str(label) for label in labels]


LabelsOrFile = Annotated[tuple[str, ...], BeforeValidator(to_labels_or_file)]
