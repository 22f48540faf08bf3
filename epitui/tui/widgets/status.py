"""The line that says how far the run is, or what else there is to say."""

from epitui.charts.grid import Cell, Grid, cells, shorten
from epitui.text.colors import BLUE, ORANGE, RED
from epitui.tui.widgets.view import View


class Status(View):
    def __init__(self) -> None:
        super().__init__("status")
        self.text = ""
        self._tone = "quiet"
        self._share_done: float | None = None

    def show(self, text: str, tone: str, share_done: float | None) -> None:
        """`tone` is quiet, alert or error; `share_done` adds a progress bar."""
        self.text = text
        self._tone = tone
        self._share_done = share_done
        self.redraw()

    def draw(self, grid: Grid) -> None:
        styles = {
            "quiet": self.look.faint,
            "alert": f"bold {self.look.color(ORANGE)}",
            "error": f"bold {self.look.color(RED)}",
        }
        line = self._bar(grid.width // 4) + cells(self.text, styles[self._tone])
        grid.put(0, 0, shorten(line, grid.width))

    def _bar(self, width: int) -> list[Cell]:
        if self._share_done is None:
            return []
        full = round(self._share_done * width)
        done = cells("━" * full, self.look.color(BLUE))
        return done + cells("─" * (width - full) + " ", self.look.faint)
