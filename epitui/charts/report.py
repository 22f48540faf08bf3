"""A whole result as text: its charts, its summary and its notes."""

import re
from collections.abc import Iterator, Mapping

from rich.segment import Segment, Segments
from rich.text import Text

from epitui.charts import film
from epitui.charts.look import Look
from epitui.charts.plot import plot
from epitui.results import Chart, Result
from epitui.text.display import number, printable


def numbers(summary: Mapping[str, float | None]) -> dict[str, str]:
    """Each summary number with its error."""
    errors = {f"{name}_error" for name in summary}
    return {
        name: number(value, summary.get(f"{name}_error"))
        for name, value in summary.items()
        if name not in errors
    }


def label_of(name: str, labels: Mapping[str, str]) -> str:
    """A summary name in words, such as WS.threshold_at_2, with its setting and its suffix."""
    for known in sorted(labels, key=len, reverse=True):
        parts = re.fullmatch(rf"(?:(?P<setting>.*)\.)?{re.escape(known)}(?P<suffix>_.*)?", name)
        if parts:
            suffix = (parts["suffix"] or "").replace("_", " ")
            return f"{parts['setting'] or ''} {labels[known]}{suffix}".strip()
    # The point before the name becomes a space, but not one inside a number.
    return re.sub(r"_|\.(?=[a-z_]+(_[-\d.e]+)?$)", " ", name)


def report(result: Result, width: int, height: int, look: Look) -> Iterator[Text | Segments]:
    for chart in result.charts:
        yield Text(printable(chart.title), "bold")
        yield _picture(chart, width, height, look)
        yield Text()
    shown = {printable(name): value for name, value in numbers(result.summary).items()}
    longest = max(map(len, shown), default=0)
    for name, value in shown.items():
        yield Text.assemble(name.ljust(longest + 2), (value, "bold"))
    if result.tables:
        yield Text(f"Tables, for --table NAME=FILE: {printable(', '.join(result.tables))}")
    if result.partial:
        yield Text("Partial: the run was stopped before it finished.")
    for note in result.notes:
        yield Text(f"Note: {printable(note)}")


def _picture(chart: Chart, width: int, height: int, look: Look) -> Segments:
    if chart.film:
        grid = film.frame(chart, chart.film, chart.film.fullest_frame, width, height, look)
    else:
        grid = plot(chart, width, height, look).grid
    segments = []
    for row in range(grid.height):
        segments += [*grid.segments(row), Segment.line()]
    return Segments(segments)
