"""A result's tables as files of their own."""

import csv
import json
from collections.abc import Collection
from itertools import chain
from pathlib import Path

import numpy as np

from epitui.errors import InputError, unknown
from epitui.export.formats import as_csv, check_place, replace_file
from epitui.presets.files import plain
from epitui.results import Table
from epitui.studies.study import Study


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
        columns = [own.tolist() if isinstance(own, np.ndarray) else own for own in table.values()]
        rows = chain([table], zip(*columns, strict=True))
        # In quotes, no label can pass for a comment or a missing value.
        content = as_csv(rows, csv.QUOTE_NONNUMERIC)
    return replace_file(path, content, study, is_partial=is_partial)
