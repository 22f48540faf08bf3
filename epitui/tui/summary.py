"""The lines under the chart: the numbers with the paper's beside them, and the notes."""

import re

from epitui.charts.grid import Cell, Grid, cells
from epitui.charts.report import numbers
from epitui.presets.claims import Judgment
from epitui.results import Result
from epitui.tui.view import View, clip, flow, words


def label_of(name: str, labels: dict[str, str]) -> str:
    """A summary name in words, with its compared setting if it has one."""
    for known in sorted(labels, key=len, reverse=True):
        setting, found, rest = f".{name}".rpartition(f".{known}")
        if found and rest[:1] in ("", "_"):
            return f"{setting[1:]} {labels[known]}{rest.replace('_', ' ')}".strip()
    return re.sub(r"_|\.(?=[a-z_]+(_[-\d.e]+)?$)", " ", name)


class Summary(View):
    def __init__(self) -> None:
        super().__init__()
        self.result: Result | None = None
        self.labels: dict[str, str] = {}
        self.judgments: list[Judgment] = []
        #: Shown instead of the numbers: what the cursor reads, or an error.
        self.reading: list[str] = []
        self.error = ""
        self.shows_notes = False

    def draw(self, grid: Grid) -> None:
        look, width = self.look, grid.width
        if self.error:
            lines = flow(words(self.error, f"bold {look.color(5)}"), width)
        elif self.reading:
            lines = flow([cells(text, look.color(4)) for text in self.reading], width, 3)
        else:
            lines = flow(self._numbers(), width, 3)
            notes = self.result.notes if self.result else []
            if notes and grid.height > 2:
                lines = clip(lines, width, grid.height - 1, cells(" …"))
            self.shows_notes = len(lines) < grid.height
            for note in notes * self.shows_notes:
                lines += flow(words(note, look.faint), width)
        for row, line in enumerate(
            clip(lines, width, grid.height, cells(" … i more", look.color(0)))
        ):
            grid.put(0, row, line)

    def _numbers(self) -> list[list[Cell]]:
        look, items = self.look, []
        colors = {"reproduced": look.color(2), "differs": look.color(1), "failed": look.color(5)}
        for judgment in self.judgments:
            claim = judgment.claim
            verdict = judgment.sign + f" {judgment.verdict}" * (judgment.verdict != "reproduced")
            name = claim.quantity(lambda name: label_of(name, self.labels))
            items.append(
                cells(f"{name} ", look.faint) + cells(judgment.measured, "bold")
                + cells(f"  {claim.expectation} {verdict}", colors[judgment.verdict])
            )  # fmt: skip
        claimed = {j.claim.name for j in self.judgments if not (j.claim.minus or j.claim.over)}
        found = numbers(self.result.summary) if self.result else {}
        order = [*self.labels]

        def rank(name: str) -> int:
            return next(
                (i for i, known in enumerate(order) if f".{name}".endswith(f".{known}")), 99
            )

        for name in sorted(found, key=rank):
            if name not in claimed and (found[name] != "–" or rank(name) == 0):
                items.append(
                    cells(f"{label_of(name, self.labels)} ", look.faint)
                    + cells(found[name], "bold")
                )
        return items
