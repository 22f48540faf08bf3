"""A whole result as text: its charts, its summary and its notes."""

from collections.abc import Iterator, Mapping

from rich.segment import Segment, Segments
from rich.text import Text

from epitui.charts import film
from epitui.charts.look import Look
from epitui.charts.plot import plot
from epitui.ground.results import Result
from epitui.ground.text import number, printable


def numbers(summary: Mapping[str, float | None]) -> dict[str, str]:
    """Each summary number with its error."""
    return {
        name: number(value, summary.get(f"{name}_error"))
        for name, value in summary.items()
        if not (name.endswith("_error") and name.removesuffix("_error") in summary)
    }


def report(result: Result, width: int, height: int, look: Look) -> Iterator[Text | Segments]:
    for chart in result.charts:
        yield Text(printable(chart.title), "bold")
        if chart.film:
            peak = int((chart.film.states == 1).sum(1).argmax())
            grid = film.frame(chart, chart.film, peak, width, height, look)
        else:
            grid = plot(chart, width, height, look).grid
        rows = ([*grid.segments(row), Segment.line()] for row in range(grid.height))
        yield Segments(segment for row in rows for segment in row)
        yield Text()
    shown = {printable(name): value for name, value in numbers(result.summary).items()}
    for name, value in shown.items():
        yield Text.assemble(name.ljust(max(map(len, shown)) + 2), (value, "bold"))
    if result.partial:
        yield Text("Partial: the run was stopped before it finished.")
    for note in result.notes:
        yield Text(f"Note: {printable(note)}")
