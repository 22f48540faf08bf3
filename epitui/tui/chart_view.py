"""A chart that can be read with a cursor, zoomed, put on log axes, or played as a film."""

from dataclasses import replace

from rich.text import Text
from textual import events
from textual.message import Message

from epitui.charts import data, film
from epitui.charts.grid import BLANK, Grid
from epitui.charts.plot import Plot, plot, with_logs
from epitui.charts.scale import Scale
from epitui.results import Axis, Chart
from epitui.text.display import printable
from epitui.tui.view import View, flow, words

_FRAME_SECONDS = 0.12


class ChartView(View):
    class Changed(Message):
        """The cursor or the film did something by itself, or by mouse."""

    def __init__(self, id: str | None = None) -> None:
        super().__init__(id)
        self.chart: Chart | None = None
        self.placeholder = ""
        #: As shares of the axes.
        self.cursor: tuple[float, float] | None = None
        self.frame, self.playing = 0, False
        self._logs = (False, False)
        self._zoom: tuple[Axis, Axis] | None = None
        self._plot: Plot | None = None

    def on_mount(self) -> None:
        self._player = self.set_interval(_FRAME_SECONDS, self._tick, pause=True)

    def show(self, chart: Chart | None, subtitle: str = "") -> int:
        before, self.chart = self.chart, chart
        if not (
            before and chart and (before.x.label, before.y.label) == (chart.x.label, chart.y.label)
        ):
            self._logs, self._zoom = (False, False), None
        if (before and before.film) is not (chart and chart.film):
            self.frame, self.cursor = 0, None
            self.play(bool(chart and chart.film))
        # Setting a title repaints the whole widget.
        for name, text in (
            ("border_title", chart.title if chart else ""),
            ("border_subtitle", subtitle),
        ):
            if getattr(self, f"_shown_{name}", "") != text:
                setattr(self, f"_shown_{name}", text)
                setattr(self, name, Text(printable(text)))
        return self.redraw()

    def adjusted(self) -> Chart | None:
        """The chart with the zoom and the log axes of this view."""
        chart = self.chart and with_logs(self.chart, *self._logs)
        return replace(chart, x=self._zoom[0], y=self._zoom[1]) if chart and self._zoom else chart

    def draw(self, grid: Grid) -> None:
        chart, self._plot = self.adjusted(), None
        if chart is None:
            lines = flow(words(self.placeholder, self.look.faint), grid.width - 4)
            for row, line in enumerate(lines, max(0, (grid.height - len(lines)) // 2)):
                grid.put((grid.width - len(line)) // 2, row, line)
        elif chart.film:
            grid.paste(0, 0, film.frame(chart, chart.film, self.frame, *self.size, self.look))
        else:
            self._plot = plot(chart, grid.width - 1, grid.height, self.look)
            grid.paste(0, 0, self._plot.grid)
            if self.cursor and self._plot.width:
                self._draw_cursor(grid, self._plot, *self.cursor)

    def _draw_cursor(self, grid: Grid, area: Plot, x: float, y: float) -> None:
        column = area.left + round(x * (area.width - 1))
        for row in range(area.top, area.top + area.height):
            if grid.rows[row][column] == BLANK:
                grid.write(column, row, "│", self.look.color(4))
        grid.write(column, area.top + round((1 - y) * (area.height - 1)), "┼", "bold reverse")

    def reading(self) -> list[str]:
        chart = self.adjusted()
        return (
            data.reading(chart, self._plot, *self.cursor)
            if chart and self._plot and self.cursor
            else []
        )

    def move(self, across: int, up: int) -> None:
        if self.cursor and self._plot:
            sizes = self._plot.width, self._plot.height
            x, y = (
                min(max(at + step / max(size - 1, 1), 0), 1)
                for at, step, size in zip(self.cursor, (across, up), sizes, strict=True)
            )
            self.cursor = x, y
            self.redraw()

    def toggle_log(self, axis: str) -> None:
        self._logs = (self._logs[0] != (axis == "x"), self._logs[1] != (axis == "y"))
        self.zoom(0)

    def zoom(self, factor: float) -> None:
        """Scale the span about the cursor; 0 resets. Along a curve, y then follows the data."""
        chart, area = self.adjusted(), self._plot
        if chart and area and factor:
            x, y = self.cursor or (0.5, 0.5)
            plane = chart.heat or any(series.style == "arrows" for series in chart.series)
            up = _zoomed(chart.y, area.up, y, factor) if plane else Axis(chart.y.label, chart.y.log)
            self._zoom = _zoomed(chart.x, area.across, x, factor), up
        else:
            self._zoom = None
        self.redraw()

    def play(self, playing: bool) -> None:
        self.playing = playing
        if playing and self.chart and self.chart.film:
            self.frame %= max(len(self.chart.film.times) - 1, 1)
            self._player.resume()
        else:
            self._player.pause()

    def step(self, frames: int) -> None:
        if self.chart and self.chart.film:
            last = len(self.chart.film.times) - 1
            self.frame = min(max(self.frame + frames, 0), last)
            if self.frame == last:
                self.play(False)
                self.post_message(self.Changed())
            self.redraw()

    def _tick(self) -> None:
        self.step(1)

    def on_click(self, event: events.Click) -> None:
        place, area = event.get_content_offset(self), self._plot
        if place and area and area.width and self.id:
            x, y = (
                (place.x - area.left) / (area.width - 1),
                1 - (place.y - area.top) / (area.height - 1),
            )
            self.cursor = (x, y) if 0 <= x <= 1 and 0 <= y <= 1 else None
            self.redraw()
            self.post_message(self.Changed())

    def on_mouse_scroll_up(self) -> None:
        self.zoom(0.8)

    def on_mouse_scroll_down(self) -> None:
        self.zoom(1.25)


def _zoomed(axis: Axis, scale: Scale, at: float, factor: float) -> Axis:
    low, high = scale.value([at - at * factor, at + (1 - at) * factor])
    return Axis(axis.label, axis.log, low, high)
