"""A chart that can be read with a cursor, zoomed or put on log axes; or a frame of a film."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from textual import events
from textual.message import Message

from epitui.charts import data, film, frame
from epitui.charts.crowd import beside_its_curve
from epitui.charts.frame import Hint
from epitui.charts.grid import BLANK, Grid
from epitui.charts.lines import wrap
from epitui.charts.plot import Plot, plot
from epitui.charts.scale import Scale
from epitui.results import Chart, Film, Framing
from epitui.text.colors import YELLOW
from epitui.tui.widgets.view import View

_WHEEL_ZOOM = 1.25
_MIDDLE = (0.5, 0.5)


class ChartView(View):
    class Changed(Message):
        """Posted when a click moves the cursor."""

    @dataclass
    class Zoomed(Message):
        factor: float

    def __init__(self, id: str | None = None, *, has_cursor: bool = False) -> None:
        super().__init__(id)
        self.chart: Chart | None = None
        #: The cursor's position as fractions of the x and y axes, or None while it is off.
        self.cursor: tuple[float, float] | None = None
        self.frame = 0
        self._has_cursor = has_cursor
        self._placeholder = ""
        self._title = ""
        self._is_dim = False
        self._hints: Sequence[Hint] = ()
        #: Where the curves lie within the widget.
        self.area: Plot | None = None
        self._drawn_cursor: tuple[float, float] | None = None

    @property
    def film(self) -> Film | None:
        return self.chart.film if self.chart else None

    def show(
        self,
        chart: Chart | None,
        title: str,
        hints: Sequence[Hint] = (),
        placeholder: str = "",
        *,
        is_dim: bool = False,
    ) -> int:
        """Show a chart, or else `placeholder`; return about how many bytes the terminal is sent."""
        is_drawn = chart is self.chart and chart is not None and not chart.film
        is_drawn &= (title, hints, is_dim) == (self._title, self._hints, self._is_dim)
        self.chart = chart
        self._title, self._hints, self._is_dim = title, hints, is_dim
        self._placeholder = placeholder
        if self.film:
            self.cursor = None
        return 0 if is_drawn and self._drawn_cursor == self.cursor else self.redraw()

    # Drawing

    def draw(self, grid: Grid) -> None:
        chart = self.chart
        self.area = None
        self._drawn_cursor = self.cursor
        names = (chart.x.label, chart.y.label) if chart and not chart.film else ("", "")
        left, top, width, height = frame.draw(grid, self._title, *names, self._hints, self.look)
        if chart is None:
            lines = wrap(self._placeholder, width - 4, self.look.faint)[:height]
            for row, line in enumerate(lines, top + (height - len(lines)) // 2):
                grid.put((grid.width - len(line)) // 2, row, line)
        elif chart.film:
            index = min(self.frame, len(chart.film.times) - 1)
            picture = film.frame(chart, chart.film, index, width, height, self.look)
            grid.paste(left, top, picture)
        else:
            if crowd := chart.crowd:
                drawn = beside_its_curve(chart, crowd, width, height, self.look, names_axes=False)
            else:
                drawn = plot(chart, width, height, self.look, names_axes=False)
            if self._is_dim:
                drawn.grid.dim(f"dim {self.look.faint}")
            grid.paste(left, top, drawn.grid)
            self.area = replace(drawn, left=left + drawn.left, top=top + drawn.top)
            if self.cursor and drawn.width:
                self._draw_cursor(grid, self.area, *self.cursor)

    def _draw_cursor(self, grid: Grid, area: Plot, x: float, y: float) -> None:
        column = area.left + round(x * (area.width - 1))
        for row in range(area.top, area.top + area.height):
            if grid.rows[row][column] == BLANK:
                grid.write(column, row, "│", self.look.color(YELLOW))
        grid.write(column, area.top + round((1 - y) * (area.height - 1)), "┼", "bold reverse")

    # The cursor

    def toggle_cursor(self) -> None:
        can_be_read = self.chart is not None and self.film is None
        self.cursor = _MIDDLE if can_be_read and self.cursor is None else None

    def move_cursor(self, across: int, up: int) -> None:
        """Move the cursor by so many terminal cells."""
        if self.cursor and self.area:
            x, y = self.cursor
            self.cursor = _moved(x, across, self.area.width), _moved(y, up, self.area.height)
            self.redraw()

    def reading(self) -> list[str]:
        """Return the values at the cursor, as texts."""
        chart = self.chart
        if chart is None or self.area is None or self.cursor is None:
            return []
        return data.reading(chart, self.area, *self.cursor)

    def on_click(self, event: events.Click) -> None:
        place = event.get_content_offset(self)
        area = self.area
        if not (self._has_cursor and place and area and area.width):
            return
        x = (place.x - area.left) / (area.width - 1)
        y = 1 - (place.y - area.top) / (area.height - 1)
        self.cursor = (x, y) if 0 <= x <= 1 and 0 <= y <= 1 else None
        self.redraw()
        self.post_message(self.Changed())

    # The axes

    def zoomed(self, framing: Framing, factor: float) -> Framing:
        """Return `framing` with its ranges scaled by `factor` about the cursor.

        Only heat maps and vector fields zoom in y; for curves, the y range follows the data.
        """
        if self.chart is None or self.area is None:
            return framing
        x, y = self.cursor or _MIDDLE
        is_a_plane = self.chart.heat or any(
            series.style == "arrows" for series in self.chart.series
        )
        up = _zoomed(self.area.up, y, factor) if is_a_plane else None
        return replace(framing, x=_zoomed(self.area.across, x, factor), y=up)

    def on_mouse_scroll_up(self) -> None:
        if self._has_cursor:
            self.post_message(self.Zoomed(1 / _WHEEL_ZOOM))

    def on_mouse_scroll_down(self) -> None:
        if self._has_cursor:
            self.post_message(self.Zoomed(_WHEEL_ZOOM))


def _moved(share: float, cells: int, length: int) -> float:
    """Return a fraction of an axis, which is `length` cells long, moved by `cells`."""
    return min(max(share + cells / max(length - 1, 1), 0), 1)


def _zoomed(scale: Scale, about: float, factor: float) -> tuple[float, float]:
    """Return an axis's range scaled by `factor`, with the point at the fraction `about` fixed."""
    low, high = scale.value([about - about * factor, about + (1 - about) * factor]).tolist()
    return low, high
