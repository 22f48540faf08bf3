"""`epitui run`."""

import shutil
import sys
from pathlib import Path
from typing import Any

from epitui import export
from epitui.charts.look import Look, is_utf8
from epitui.charts.report import report
from epitui.cli import terminal
from epitui.cli.finish import finish
from epitui.cli.verify import claims_table
from epitui.experiments.study import Study
from epitui.ground.runner import Runner
from epitui.presets import files
from epitui.presets.preset import Preset


def run(
    preset: Preset,
    study: Study,
    json: bool,
    outs: list[Path],
    workers: int | None,
    scheduler: str | None,
    markers: Any,
) -> int:
    for out in outs:
        export.check(out, study)
    status, result = 0, preset.result if study == preset.study else None
    if result is None:
        with Runner(workers, scheduler) as runner:
            status, result = finish(preset.name, study, runner)
    colors = terminal.console().color_system in ("256", "truecolor")
    look = Look(
        markers or ("braille" if is_utf8() else "ascii"),
        many_colors=colors and not terminal.console().no_color,
    )
    shown = preset.showing(study, result)
    try:
        for out in outs:
            export.write(out, shown, result, look)
    finally:  # a file that cannot be written must not cost the result
        if json:
            sys.stdout.write(files.result_text(shown, result))
        elif not status:
            width = min(shutil.get_terminal_size().columns, 120)
            terminal.show(*report(result, width, max(18, width // 4), look))
            if judgments := preset.judge(study, result):
                terminal.show("", *claims_table(judgments))
    if status:
        kept = f"; what had finished is in {', '.join(map(str, outs))}, marked partial" * bool(outs)
        print(f"epitui: stopped{kept}", file=sys.stderr)
    return status
