"""The lines under the chart: the numbers with the claims beside them, and the notes."""

from dataclasses import dataclass, field

from epitui.charts.grid import Grid, cells
from epitui.charts.report import label_of, numbers
from epitui.presets.claims import Judgment
from epitui.results import Result
from epitui.tui.widgets.lines import Line, clip, flow, wrap
from epitui.tui.widgets.view import View

_GAP = 3
_VERDICT_COLORS = {"reproduced": 2, "differs": 1, "failed": 5}


@dataclass(frozen=True)
class Findings:
    result: Result = field(default_factory=Result)
    #: The experiment's summary names in words, most important first.
    labels: dict[str, str] = field(default_factory=dict)
    judgments: list[Judgment] = field(default_factory=list)
    #: Either of these is shown instead of the numbers: what the cursor reads, or an error.
    reading: list[str] = field(default_factory=list)
    error: str = ""


class Summary(View):
    def __init__(self) -> None:
        super().__init__()
        self._findings = Findings()
        #: The notes for which there was no room.
        self.unseen_notes: list[str] = []

    def show(self, findings: Findings) -> int:
        """Return about how many bytes that sends."""
        self._findings = findings
        return self.redraw()

    def draw(self, grid: Grid) -> None:
        findings = self._findings
        self.unseen_notes = []
        if findings.error:
            lines = wrap(findings.error, grid.width, f"bold {self.look.color(5)}")
        elif findings.reading:
            items = [cells(text, self.look.color(4)) for text in findings.reading]
            lines = flow(items, grid.width, _GAP)
        else:
            lines = self._numbers_and_notes(grid.width, grid.height)
        more = cells(" … i more", self.look.color(0))
        for row, line in enumerate(clip(lines, grid.width, grid.height, more)):
            grid.put(0, row, line)

    def _numbers_and_notes(self, width: int, height: int) -> list[Line]:
        notes = self._findings.result.notes
        claims = [self._claim(judgment) for judgment in self._findings.judgments]
        lines = flow(claims + self._other_numbers(), width, _GAP)
        if notes and height > 2:  # there is room to keep a line for them
            lines = clip(lines, width, height - 1, cells(" …"))
        if len(lines) >= height:
            self.unseen_notes = notes
            return lines
        for note in notes:
            lines += wrap(note, width, self.look.faint)
        return lines

    def _claim(self, judgment: Judgment) -> Line:
        name = judgment.claim.quantity(lambda name: label_of(name, self._findings.labels))
        verdict = f"  {judgment.claim.expectation} {judgment.sign}"
        if judgment.verdict != "reproduced":
            verdict += f" {judgment.verdict}"
        color = self.look.color(_VERDICT_COLORS[judgment.verdict])
        return self._number(name, judgment.measured) + cells(verdict, color)

    def _other_numbers(self) -> list[Line]:
        """Of those that are missing, only the most important shows, as a dash."""
        findings = self._findings
        claims = [judgment.claim for judgment in findings.judgments]
        shown_with_a_claim = {claim.name for claim in claims if not (claim.minus or claim.over)}
        texts = numbers(findings.result.summary)
        items = []
        for name in sorted(texts, key=self._rank):
            is_worth_showing = findings.result.summary[name] is not None or self._rank(name) == 0
            if is_worth_showing and name not in shown_with_a_claim:
                items.append(self._number(label_of(name, findings.labels), texts[name]))
        return items

    def _rank(self, name: str) -> int:
        for rank, known in enumerate(self._findings.labels):
            if name == known or name.endswith(f".{known}"):
                return rank
        return len(self._findings.labels)

    def _number(self, name: str, value: str) -> Line:
        return cells(f"{name} ", self.look.faint) + cells(value, "bold")
