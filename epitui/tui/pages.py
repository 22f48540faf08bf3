"""What there is to read: help, the details of a result, and its data."""

import math
import re
from collections.abc import Iterable

from rich.console import RenderableType
from rich.markdown import Markdown
from rich.table import Table as RichTable

from epitui.charts import data
from epitui.charts.look import is_utf8
from epitui.charts.report import numbers
from epitui.results import Chart
from epitui.studies import catalog
from epitui.studies.models import MODELS
from epitui.tui.bench import Bench
from epitui.tui.dialogs import Reader, Table, text
from epitui.tui.keys import ACTIONS
from epitui.tui.summary import label_of


def _heading(words: str) -> list[RenderableType]:
    return ["", text(words, "bold underline")]


def _pairs(rows: Iterable[tuple[str, str]], least: int = 0) -> RichTable:
    table = RichTable.grid(padding=(0, 2))
    table.add_column(style="bold", min_width=least)
    table.add_column()
    for name, value in rows:
        table.add_row(text(name), text(value))
    return table


def _prose(source: str) -> list[RenderableType]:
    """Markdown, but for indented blocks, which stay as they are drawn."""
    if not is_utf8():  # one glyph for each would change the meaning
        source = re.sub(r"[⁻⁰¹²³⁴-⁹ⁿᵏ]+", r"^\g<0>", source).replace("≥", ">=").replace("≤", "<=")
    blocks: list[RenderableType] = []
    for block in source.split("\n\n"):
        if block.startswith("## "):
            blocks += _heading(block[3:])[1:]
        else:
            blocks += ["", block if block.startswith("    ") else Markdown(block)]
    return blocks


def help_page(experiment: catalog.Experiment) -> Reader:
    content = _prose(catalog.model_help(experiment.model))
    content += [*_heading(f"This tab: {experiment.name}"), experiment.about]
    for group, actions in ACTIONS.items():
        content += [
            *_heading(f"Keys: {group.lower()}"),
            _pairs(((a.shown, a.help) for a in actions), 12),
        ]
    return Reader(f"Help: {MODELS[experiment.model]}, and the keys at the end", *content)


def info_page(bench: Bench, error: str) -> Reader:
    experiment, result = bench.study.experiment, bench.result()
    content: list[RenderableType] = [text(error, "bold red"), ""] if error else []
    content += [text(part) for part in (bench.preset.about or experiment.about).split("\n")]
    if judgments := bench.judgments():
        content += _heading("Claims")
    for judgment in judgments:
        content.append(
            text(f"{judgment.verdict}: ", f"bold {judgment.color}") + text(judgment.line)
        )
        content.append(text(judgment.remark, "dim"))
    if result and result.notes:
        content += [*_heading("Notes"), *map(text, result.notes)]
    if result and result.summary:
        rows = ((label_of(n, experiment.numbers), v) for n, v in numbers(result.summary).items())
        content += [*_heading("Summary"), _pairs(rows)]
    return Reader(bench.preset.title or experiment.name, *content)


def data_page(chart: Chart) -> Table:
    last = chart.heat.label if chart.heat else "error"
    rows = (
        [
            label,
            *(
                f"{n:.6g}" if math.isfinite(n) else ""
                for n in (x, y, value if chart.heat else error)
            ),
        ]
        for label, x, y, error, value in data.rows(chart)
    )
    return Table(chart.title, ["series", chart.x.label, chart.y.label, last], rows)
