"""`epitui run`: computes a study, writes its files and prints its result."""

import shutil
import sys

from epitui.charts.look import Look, Markers, is_utf8
from epitui.charts.report import report
from epitui.cli import terminal
from epitui.cli.finish import finishing
from epitui.cli.outputs import Outputs
from epitui.cli.verify import claims_table
from epitui.export import formats
from epitui.presets import files
from epitui.presets.preset import Preset
from epitui.results import Result
from epitui.running.background import kept
from epitui.running.executor import ClusterError
from epitui.running.where import Where
from epitui.studies.study import Study

#: A chart is about twice as wide as tall, and a cell twice as tall as wide.
_COLUMNS_FOR_A_ROW = 4
_MOST_COLUMNS, _LEAST_ROWS = 120, 18


def run(
    preset: Preset,
    study: Study,
    outputs: Outputs,
    where: Where,
    markers: Markers | None,
    *,
    as_json: bool,
) -> int:
    """Compute the study, or take its saved result; write and print it; return the exit status."""
    saved = preset.result if study == preset.study else None
    outputs.check(study, list(saved.tables) if saved else study.table_names())
    look = _look(markers)

    def deliver(result: Result, *, is_stopped: bool) -> str:
        """Write the files, and then print. Return what to say of a partial result's files."""
        shown = preset.showing(study, result)
        terminal.warn(result.warnings)
        try:
            return outputs.write(shown, result, look)
        finally:  # a file that cannot be written must not cost the result
            if as_json:
                sys.stdout.write(files.result_text(shown, result))
            elif not is_stopped:
                _show(preset, study, result, outputs.chart, look)
            sys.stdout.flush()

    if saved:
        where_kept = deliver(saved, is_stopped=False)
        if saved.partial and where_kept:
            terminal.tell(f"this result is partial{where_kept}")
        return 0
    try:
        with finishing(preset.name, study, where) as (status, result):
            where_kept = deliver(result, is_stopped=status != 0)
    except ClusterError as error:
        partial = kept(error)
        if partial is None:
            raise
        raise ClusterError(f"{error}{deliver(partial, is_stopped=True)}") from None
    if status:
        terminal.tell(f"stopped{where_kept}")
    return status


def _look(markers: Markers | None) -> Look:
    console = terminal.console()
    many_colors = console.color_system in ("256", "truecolor") and not console.no_color
    default_markers: Markers = "braille" if is_utf8() else "ascii"
    return Look(markers or default_markers, many_colors=many_colors)


def _show(preset: Preset, study: Study, result: Result, chart: int | None, look: Look) -> None:
    width = min(shutil.get_terminal_size().columns, _MOST_COLUMNS)
    height = max(_LEAST_ROWS, width // _COLUMNS_FOR_A_ROW)
    terminal.show(
        *report(
            formats.as_shown(preset.showing(study), result, chart),
            study.experiment,
            preset.answer(study, result),
            width,
            height,
            look,
        )
    )
    if judgments := preset.judge(study, result):
        terminal.show("", *claims_table(judgments))
