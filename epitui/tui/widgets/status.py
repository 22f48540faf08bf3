"""The status line: the run's progress or a message, and how many of the preset's claims hold."""

from epitui.charts.grid import Cell, Grid, cells, shorten
from epitui.presets.claims import VERDICT_COLORS, Judgment
from epitui.text.colors import BLUE, ORANGE, RED
from epitui.tui.widgets.view import View

_VERBS = {
    "reproduced": ("holds", "hold"),
    "differs": ("differs", "differ"),
    "failed": ("fails", "fail"),
}


class Status(View):
    def __init__(self) -> None:
        super().__init__("status")
        self.text = ""
        self._tone = "quiet"
        self._share_done: float | None = None
        self._judgments: list[Judgment] = []

    def show(
        self, text: str, tone: str, share_done: float | None, judgments: list[Judgment]
    ) -> None:
        """Show a message. `tone` is quiet, alert or error; `share_done` adds a progress bar."""
        self.text = text
        self._tone = tone
        self._share_done = share_done
        self._judgments = judgments
        self.redraw()

    def draw(self, grid: Grid) -> None:
        styles = {
            "quiet": self.look.faint,
            "alert": f"bold {self.look.color(ORANGE)}",
            "error": f"bold {self.look.color(RED)}",
        }
        line = self._bar(grid.width // 4) + cells(self.text, styles[self._tone])
        claims = self._claims()
        if self._tone != "quiet" and len(line) + len(claims) >= grid.width:
            claims = []
        grid.put(0, 0, shorten(line, grid.width - len(claims)))
        grid.put(grid.width - len(claims), 0, claims)

    def _claims(self) -> list[Cell]:
        """Return a few words that count the claims with the worst verdict."""
        if not self._judgments:
            return []
        worst = max(self._judgments, key=lambda judgment: list(_VERBS).index(judgment.verdict))
        count = sum(judgment.verdict == worst.verdict for judgment in self._judgments)
        one, many = _VERBS[worst.verdict]
        said = f"{count} of {len(self._judgments)} claims {one if count == 1 else many}"
        if len(self._judgments) == 1:
            said = f"its claim {one}"
        color = self.look.color(VERDICT_COLORS[worst.verdict])
        return cells(f"  {worst.sign} {said}", color) + cells(" (i)", self.look.color(BLUE))

    def _bar(self, width: int) -> list[Cell]:
        if self._share_done is None:
            return []
        full = round(self._share_done * width)
        done = cells("━" * full, self.look.color(BLUE))
        return done + cells("─" * (width - full) + " ", self.look.faint)
