"""Writes a result, or its settings, in the format that a file's name asks for."""

import csv
import importlib.util
import io
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from rich.console import Console

from epitui.charts import data
from epitui.charts.framing import framed
from epitui.charts.look import Look
from epitui.charts.report import report
from epitui.errors import InputError
from epitui.presets import files
from epitui.presets.preset import Preset
from epitui.results import Result
from epitui.storage import check_writable, keep_a_copy, write_atomically
from epitui.studies.study import Study
from epitui.text.spreadsheets import inert

#: The size of a chart in a text file.
_TEXT_COLUMNS, _TEXT_ROWS = 100, 28
_INPUTS = {
    "network.file": "network file",
    "data.file": "file of counts",
    files.ITS_OWN_FILE: "preset or result that was run",
}


@dataclass(frozen=True)
class _Request:
    """What a writer needs to make one file."""

    path: Path
    preset: Preset
    result: Result
    look: Look
    #: The number of the one chart to write, from 1; unset, all.
    chart: int | None

    def shown(self) -> Result:
        return as_shown(self.preset, self.result, self.chart)


def _preset(request: _Request) -> bytes:
    return files.preset_text(request.preset, request.path.resolve().parent).encode()


def _result(request: _Request) -> bytes:
    return files.result_text(request.preset, request.result, request.path.resolve().parent).encode()


def _table(request: _Request) -> bytes:
    rows: list[list[Any]] = [
        ["chart", "series", "x_name", "y_name", "x", "y", "error", "value", "low", "high"]
    ]
    partial = " (partial)" if request.result.partial else ""
    for chart in request.shown().charts:
        for label, *numbers in data.rows(chart):
            rows.append([chart.title + partial, label, chart.x.label, chart.y.label, *numbers])
    for name, value in request.result.summary.items():
        rows.append(["summary" + partial, name, "", "", "", "", "", value, "", ""])
    return as_csv(rows)


def as_csv(rows: Iterable[Iterable[Any]], quoting: Any = csv.QUOTE_MINIMAL) -> bytes:
    """Return a CSV file in which no text runs as a formula, and a missing number is empty."""
    out = io.StringIO()
    csv.writer(out, quoting=quoting).writerows(map(_cell, row) for row in rows)
    return out.getvalue().encode("utf-8-sig", "replace")  # the BOM tells spreadsheets the encoding


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return inert(value)
    return "" if value is None or not math.isfinite(value) else value


def as_shown(preset: Preset, result: Result, only: int | None) -> Result:
    """Return the result with the preset's zoom and log axes, and with just chart `only`, if set."""
    charts = [
        framed(chart, preset.framing) if number == preset.chart else chart
        for number, chart in enumerate(result.charts, 1)
        if only in (None, number)
    ]
    return replace(result, charts=charts)


def _text(request: _Request) -> bytes:
    out = io.StringIO()
    console = Console(file=out, width=_TEXT_COLUMNS, color_system=None)
    look = Look(request.look.markers, many_colors=False)
    for item in report(
        request.shown(),
        request.preset.study.experiment,
        request.preset.answer(request.preset.study, request.result),
        _TEXT_COLUMNS,
        _TEXT_ROWS,
        look,
    ):
        console.print(item)
    return "".join(line.rstrip() + "\n" for line in out.getvalue().splitlines()).encode()


def _figure(request: _Request) -> bytes:
    from epitui.export.figure import figure

    preset = request.preset
    heading = preset.title if preset.question else ""
    return figure(request.shown(), request.path.suffix.lower().removeprefix("."), heading)


_WRITERS: dict[str, Callable[[_Request], bytes]] = {
    ".toml": _preset,
    ".json": _result,
    ".csv": _table,
    ".txt": _text,
    ".png": _figure,
    ".svg": _figure,
    ".pdf": _figure,
}


def check(path: Path, study: Study) -> None:
    """Refuse, before a long run, an export that would fail after it or would destroy its input."""
    writer = _WRITERS.get(path.suffix.lower())
    if writer is None:
        raise InputError(f"cannot write {path}: its name must end in {', '.join(_WRITERS)}")
    if writer is _figure and not importlib.util.find_spec("matplotlib"):
        raise InputError(
            f"{path.suffix} needs matplotlib: run `pip install matplotlib` where epitui is"
            " installed, or install epitui with its `figures` extra"
        )
    check_place(path, study, may_replace_its_preset=writer in (_preset, _result))
    if writer is _preset:
        files.preset_text(Preset(study), path.resolve().parent)


def check_place(path: Path, study: Study, *, may_replace_its_preset: bool = False) -> None:
    """Refuse a path that cannot be written, or that holds something that the study reads."""
    check_writable(path)
    for file, key in study.all_files().items():
        is_exempt = may_replace_its_preset and key == files.ITS_OWN_FILE
        if _is_the_same(path, file) and not is_exempt:
            what = _INPUTS.get(key, f"file of {key}")
            raise InputError(f"cannot write {path}: it is the {what}; choose another name")


def _is_the_same(path: Path, file: str) -> bool:
    try:
        return path.samefile(file)
    except OSError:
        return False


def write(
    path: Path, preset: Preset, result: Result, look: Look, chart: int | None = None
) -> Path | None:
    """Export a result to `path`, with only that `chart` unless it is a whole preset or result.

    If a partial result replaces a file, return where the old file is kept.
    """
    check(path, preset.study)
    content = _WRITERS[path.suffix.lower()](_Request(path, preset, result, look, chart))
    return replace_file(path, content, preset.study, is_partial=result.partial)


def replace_file(path: Path, content: bytes, study: Study, *, is_partial: bool) -> Path | None:
    """Write the file. If the content is partial, keep what it replaces, and return where."""
    copy = keep_a_copy(path) if is_partial else None
    write_atomically(path, content, sources=study.all_files())
    return copy
