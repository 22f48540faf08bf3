"""`epitui run`."""

import os
import shutil
import sys
from pathlib import Path
from typing import Any, NamedTuple

from epitui.charts.look import Look, Markers, is_utf8
from epitui.charts.report import report
from epitui.cli import terminal
from epitui.cli.finish import finish
from epitui.cli.verify import claims_table
from epitui.errors import InputError
from epitui.export import formats
from epitui.export.tables import check_table_file, named_table, write_table
from epitui.presets import files
from epitui.presets.preset import Preset
from epitui.results import Result
from epitui.running.background import kept
from epitui.running.executor import ClusterError
from epitui.running.runner import Runner
from epitui.running.where import Where
from epitui.studies.study import Study

#: A chart is about twice as wide as tall, and a cell twice as tall as wide.
_COLUMNS_FOR_A_ROW = 4
_MOST_COLUMNS, _LEAST_ROWS = 120, 18


class Outputs(NamedTuple):
    json: bool
    files: list[Path]
    #: Each with the name of its table.
    tables: list[tuple[str, Path]]


def table_files(words: list[str]) -> list[tuple[str, Path]]:
    """The name of a compared setting's table may itself hold an equals sign."""
    found = []
    for word in words:
        name, _, file = word.rpartition("=")
        if not (name and file):
            raise InputError(f"--table takes NAME=FILE, such as runs=runs.csv, not '{word}'")
        found.append((name, Path(os.path.expanduser(file))))
    return found


def run(
    preset: Preset,
    study: Study,
    outputs: Outputs,
    where: Where,
    markers: Any,
) -> int:
    json, outs, tables = outputs
    for out in outs:
        formats.check(out, study)
    for _, out in tables:
        check_table_file(out, study)
    look = _look(markers)

    def keep(result: Result) -> None:
        shown = preset.showing(study, result)
        try:
            for out in outs:
                formats.write(out, shown, result, look)
            for name, out in tables:
                if name in result.tables or not result.partial:
                    write_table(out, named_table(result.tables, name), study)
        finally:  # a file that cannot be written must not cost the result
            if json:
                sys.stdout.write(files.result_text(shown, result))

    if preset.result is not None and study == preset.study:
        status, result = 0, preset.result
    else:
        try:
            with Runner.at(where) as runner:
                status, result = finish(preset.name, study, runner)
        except ClusterError as error:
            partial = kept(error)
            if partial is None:
                raise
            keep(partial)
            raise ClusterError(f"{error}{_where_kept(outs)}") from None
    terminal.warn(result.warnings)
    try:
        keep(result)
    finally:
        if not json and not status:
            _show(preset, study, result, look)
    if status:
        print(f"epitui: stopped{_where_kept(outs)}", file=sys.stderr)
    return status


def _look(markers: Any) -> Look:
    console = terminal.console()
    many_colors = console.color_system in ("256", "truecolor") and not console.no_color
    default_markers: Markers = "braille" if is_utf8() else "ascii"
    return Look(markers or default_markers, many_colors=many_colors)


def _show(preset: Preset, study: Study, result: Result, look: Look) -> None:
    width = min(shutil.get_terminal_size().columns, _MOST_COLUMNS)
    height = max(_LEAST_ROWS, width // _COLUMNS_FOR_A_ROW)
    terminal.show(
        *report(
            formats.framed_result(preset.showing(study), result),
            study.experiment,
            width,
            height,
            look,
        )
    )
    if judgments := preset.judge(study, result):
        terminal.show("", *claims_table(judgments))


def _where_kept(outs: list[Path]) -> str:
    if not outs:
        return ""
    return f"; what had finished is in {', '.join(map(str, outs))}, marked partial"
