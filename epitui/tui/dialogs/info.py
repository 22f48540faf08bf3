"""The info page: all of a result's numbers, warnings, notes and claims."""

from rich.console import RenderableType

from epitui.charts.headline import label_of, numbers
from epitui.tui.dialogs.parts.dialog import text
from epitui.tui.dialogs.parts.reader import Reader, heading, pairs
from epitui.tui.state.tab import Tab


def info_page(tab: Tab, error: str) -> Reader:
    content: list[RenderableType] = []
    if error:
        content += [text(error, "bold red"), ""]
    result = tab.result()
    if result and result.warnings:
        content += [heading("Warnings"), *(text(f"! {one}", "bold") for one in result.warnings), ""]
    about = tab.preset.about or tab.experiment.about
    if answer := tab.answer():
        content += [heading(tab.preset.question), text(answer), ""]
    content += [text(line) for line in about.split("\n")]
    if judgments := tab.judgments():
        content += ["", heading("Claims")]
        for judgment in judgments:
            verdict = text(f"{judgment.verdict}: ", f"bold {judgment.color}")
            content += [verdict + text(judgment.line), text(judgment.remark, "dim")]
    if result and (notes := [*result.answer_notes, *result.other_notes]):
        content += ["", heading("Notes"), *map(text, notes)]
    if result and result.summary:
        rows = [
            (label_of(name, tab.experiment.numbers), value)
            for name, value in numbers(result.summary).items()
        ]
        content += ["", heading("Summary"), pairs(rows)]
    return Reader(tab.preset.title or tab.experiment.name, content)
