"""A whole result as text: its charts, warnings, summary and notes."""

from collections.abc import Iterator

from rich.segment import Segment, Segments
from rich.text import Text

from epitui.charts import film
from epitui.charts.crowd import beside_its_curve
from epitui.charts.grid import Grid
from epitui.charts.headline import headline, headline_lines, numbers
from epitui.charts.look import Look
from epitui.charts.plot import plot
from epitui.results import Chart, Result
from epitui.studies.catalog import Experiment
from epitui.text.colors import ORANGE
from epitui.text.display import printable


def report(
    result: Result, experiment: Experiment, answer: str, width: int, height: int, look: Look
) -> Iterator[Text | Segments]:
    """Yield a result as rich renderables. `answer` is a preset's answer to its question, or ""."""
    for chart in result.charts:
        yield Text(printable(chart.title), "bold")
        yield _picture(chart, width, height, look)
        yield Text()
    for warning in result.warnings:
        yield Text(f"Warning: {printable(warning)}", f"bold {look.color(ORANGE)}")
    in_words = [answer] if answer else list(result.answers)
    for sentence in in_words:
        yield Text(printable(sentence), "bold")
    found = headline(result, experiment.headline, experiment.numbers)
    if table := headline_lines(found, width, look.faint):
        grid = Grid(width, len(table))
        for row, line in enumerate(table):
            grid.put(0, row, line)
        yield _segments(grid)
    for note in result.answer_notes:
        yield Text(printable(note))
    if table or result.answer_notes:
        yield Text()
    shown = {printable(name): value for name, value in numbers(result.summary).items()}
    longest = max(map(len, shown), default=0)
    for name, value in shown.items():
        yield Text(name.ljust(longest + 2) + value)
    if result.tables:
        yield Text(f"Tables, for --table NAME=FILE: {printable(', '.join(result.tables))}")
    if result.partial:
        yield Text("Partial: the run was stopped before it finished.")
    for note in result.other_notes:
        if note not in in_words:
            yield Text(f"Note: {printable(note)}")


def _picture(chart: Chart, width: int, height: int, look: Look) -> Segments:
    if chart.film:
        grid = film.frame(chart, chart.film, chart.film.fullest_frame, width, height, look)
    elif chart.crowd:
        grid = beside_its_curve(chart, chart.crowd, width, height, look).grid
    else:
        grid = plot(chart, width, height, look).grid
    return _segments(grid)


def _segments(grid: Grid) -> Segments:
    segments = []
    for row in range(grid.height):
        segments += [*grid.segments(row), Segment.line()]
    return Segments(segments)
