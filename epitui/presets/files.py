"""Reads and writes presets as TOML, and results as JSON."""

import json
import math
import os
import tomllib
from collections.abc import Callable
from dataclasses import fields, is_dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from epitui.errors import InputError, about
from epitui.parameters.values import to_text
from epitui.presets.document import from_document, to_document
from epitui.presets.preset import Preset
from epitui.results import Axis, Chart, Crowd, Film, HeatMap, Result, Series, Table
from epitui.running.file_versions import MOST_BYTES, full_path
from epitui.running.machine import require_memory
from epitui.studies.input_files import CHECKSUMS, files_in
from epitui.text import display
from epitui.text.decoding import decoded
from epitui.version import __version__

#: What a saved result holds beyond its preset and the version that wrote it.
_RESULT_KEYS = ("summary", "charts", "notes", "warnings", "partial")
#: Among a study's `read_files`, this marks the preset or result that it came from.
ITS_OWN_FILE = "preset"
#: Parsed, a byte of JSON or TOML takes about this many of memory.
_BYTES_FOR_A_BYTE = 8
_BYTES_AT_ONCE = 1 << 26
_MOST_QUOTED = 60


def read(path: Path, name: str = "") -> Preset:
    """Read a preset, or a saved result with its preset. Without a `name`, it goes by its path."""
    with about(path):
        try:
            text = decoded(content(path))
            folder = path.resolve().parent
            if text.lstrip().startswith("{"):
                preset = _read_result(_parsed(text, json.loads, "JSON"), folder)
            else:
                preset = from_document(_parsed(text, tomllib.loads, "TOML"), folder)
        except OSError as error:
            raise InputError(error.strerror) from None
        except RecursionError:
            raise InputError("not valid: it is nested too deeply") from None
    study = preset.study.having_read({os.path.realpath(path): ITS_OWN_FILE})
    return replace(preset, study=study, name=name or str(path))


def _parsed(text: str, loads: Callable[[str], Any], kind: str) -> Any:
    try:
        return loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid {kind}: {error}") from None


def content(path: Path) -> bytes:
    """Return the bytes of a preset or a result, unless it is too large to be parsed."""

    def check(size: int) -> None:
        if size >= MOST_BYTES:
            limit = display.size(MOST_BYTES)
            raise InputError(f"it is too large: a preset or a result must be under {limit}")
        require_memory(_BYTES_FOR_A_BYTE * size, advice="the file is too large to open here")

    check(path.stat().st_size)
    data = bytearray()
    with path.open("rb") as file:
        while piece := file.read(_BYTES_AT_ONCE):  # a pipe or a device gives no size beforehand
            data += piece
            check(len(data))
    return bytes(data)


def preset_text(preset: Preset, folder: Path | None) -> str:
    """Return the preset as TOML, for a file in `folder`."""
    if preset.study.values.get("network.kind") == "object":
        raise InputError(
            "a network given from Python cannot be saved in a preset; run it from a file, or save"
            " the result as .json"
        )
    preset = replace(preset, study=preset.study.without_ignored())
    text = tomli_w.dumps(_for_toml(to_document(preset, folder)))
    try:
        text.encode()
    except UnicodeEncodeError as error:
        line = text.split("\n")[text.count("\n", 0, error.start)]
        raise InputError(
            f"a preset cannot hold {line[-_MOST_QUOTED:]}, which is not UTF-8; rename it, or save"
            " the result as .json"
        ) from None
    return text


def _for_toml(value: Any) -> Any:
    """Adapt a value to TOML, which has no null: None becomes empty text.

    A long, evenly spaced list becomes a range, which reads better.
    """
    if isinstance(value, dict):
        return {key: _for_toml(item) for key, item in value.items()}
    if isinstance(value, list) and value and isinstance(value[0], int | float):
        text = to_text(value)
        is_a_range = ":" in text
        return text if is_a_range else value
    if isinstance(value, list):
        return [_for_toml(item) for item in value]
    return "" if value is None else value


def result_text(preset: Preset, result: Result, folder: Path | None = None) -> str:
    """Return strict JSON: the preset's tables, without claims and [full], and then the result."""
    document = to_document(replace(preset, claims=(), full={}, full_compare={}), folder)
    document = {"format": document["format"], "version": __version__} | document
    document |= {key: getattr(result, key) for key in _RESULT_KEYS}
    if result.answers or result.answer_notes:
        document["answering_notes"] = [*result.answers, *result.answer_notes]
    if result.answer_notes:
        document["beside_the_answer"] = result.answer_notes
    if result.tables:
        document["tables"] = result.tables
    return json.dumps(plain(document), allow_nan=False) + "\n"


def plain(value: Any) -> Any:
    """Convert a value to JSON's types: lists, dicts, and None for a number that is not finite."""
    if is_dataclass(value):
        return {
            field.name: plain(getattr(value, field.name))
            for field in fields(value)
            if not field.metadata.get("optional") or _is_set(getattr(value, field.name))
        }
    if isinstance(value, np.ndarray) and (value.dtype.kind in "iu" or np.isfinite(value).all()):
        return value.tolist()
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


def _is_set(value: Any) -> bool:
    return isinstance(value, np.ndarray) or bool(value)


def _read_result(document: dict[str, Any], folder: Path) -> Preset:
    if "experiment" not in document and "format" not in document:
        raise InputError("this JSON is not a result saved by epitui")
    own_keys = (*_RESULT_KEYS, "tables", "answering_notes", "beside_the_answer", "version")
    tables = {key: value for key, value in document.items() if key not in own_keys}
    preset = from_document(tables, folder, is_a_result=True)
    try:
        answer_notes = tuple(map(str, document.get("beside_the_answer", [])))
        answering = map(str, document.get("answering_notes", []))
        result = Result(
            summary={name: _number(value) for name, value in document["summary"].items()},
            charts=[_chart(**chart) for chart in document["charts"]],
            notes=[str(note) for note in document["notes"]],
            warnings=[str(warning) for warning in document.get("warnings", [])],
            answers=tuple(note for note in answering if note not in answer_notes),
            answer_notes=answer_notes,
            experiment=document["experiment"],
            parameters=document["parameters"],
            partial=bool(document.get("partial")),
            settings=tuple(preset.study.compare),
            tables={name: _table(table) for name, table in document.get("tables", {}).items()},
        )
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(f"the saved result is damaged: {cause}") from None
    checksums = {
        full_path(file): setting.values[CHECKSUMS[key]]
        for _, setting in preset.study.settings()
        for key, file in files_in(setting.values).items()
        if setting.values[CHECKSUMS[key]]
    }
    return replace(preset, result=replace(result, checksums=checksums), checksums=checksums)


def _number(value: Any) -> float | None:
    if value is not None and not isinstance(value, int | float):
        raise TypeError("a summary number is not a number")
    return value


def _table(columns: dict[str, list[Any]]) -> Table:
    if len({len(values) for values in columns.values()}) > 1:
        raise ValueError("the columns of a table differ in length")
    return {name: _column(values) for name, values in columns.items()}


def _column(values: list[Any]) -> Any:
    """Return a saved column as a list of labels, or else as an array of numbers."""
    types = set(map(type, values))
    if types <= {str, type(None)} and isinstance(values, list):
        return values
    return np.array(values, np.int64 if types == {int} else float).reshape(len(values))


def _chart(
    title: str, x: Any, y: Any, series: Any, heat: Any = None, film: Any = None, crowd: Any = None
) -> Chart:
    return Chart(
        title=title,
        x=Axis(**x),
        y=Axis(**y),
        series=[Series(**one) for one in series],
        heat=HeatMap(**heat) if heat else None,
        film=Film(**film) if film else None,
        crowd=Crowd(**crowd) if crowd else None,
    )
