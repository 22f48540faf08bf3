"""A result's tables as files of their own."""

import csv
import io
import json
import math
from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np

from epitui.errors import InputError, unknown
from epitui.export.formats import check_place, replace_file
from epitui.presets.files import plain
from epitui.results import Table
from epitui.studies.study import Study
from epitui.text.spreadsheets import inert


def check_table_file(path: Path, study: Study) -> None:
    if path.suffix.lower() not in (".csv", ".json"):
        raise InputError(f"cannot write {path}: a table's name must end in .csv or .json")
    check_place(path, study)


def check_table_name(name: str, names: Collection[str]) -> None:
    if not names:
        raise InputError("this result has no tables")
    if name not in names:
        raise unknown("table", name, names)


def write_table(path: Path, table: Table, study: Study, *, is_partial: bool = False) -> Path | None:
    """Write a table as CSV or JSON. If a partial one replaces a file, return where that is kept."""
    check_table_file(path, study)
    if path.suffix.lower() == ".json":
        content = (json.dumps(plain(table), allow_nan=False) + "\n").encode()
    else:
        content = _as_csv(table)
    return replace_file(path, content, study, is_partial=is_partial)


def _as_csv(table: Table) -> bytes:
    out = io.StringIO()
    # In quotes, no label can pass for a comment or a missing value.
    writer = csv.writer(out, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(table)
    columns = [
        column.tolist() if isinstance(column, np.ndarray) else column for column in table.values()
    ]
    writer.writerows(map(_cell, row) for row in zip(*columns, strict=True))
    return out.getvalue().encode("utf-8-sig", "replace")  # the BOM tells spreadsheets the encoding


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return inert(value)
    return "" if value is None or not math.isfinite(value) else value
