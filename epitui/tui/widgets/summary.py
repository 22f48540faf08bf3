"""The lines under the chart: warnings, the answer, the paper's claims, and the first notes."""

from collections import Counter
from dataclasses import dataclass, field

from epitui.charts.answer import Answer, answer_lines, label_of
from epitui.charts.grid import BLANK, Grid, cells, shorten
from epitui.presets.claims import Judgment
from epitui.text.colors import BLUE, GREEN, ORANGE, RED, YELLOW
from epitui.tui.widgets.lines import Line, clip, flow, wrap
from epitui.tui.widgets.view import View

_GAP = 3
_VERDICT_COLORS = {"reproduced": GREEN, "differs": ORANGE, "failed": RED}
#: Claims stand beside a table if that leaves them this many columns.
_LEAST_FOR_CLAIMS = 30
_MOST_CLAIM_ROWS = 4
#: Notes that are not the answer show only on a tall screen, and then in few rows.
_LEAST_ROWS_FOR_NOTES, _MOST_NOTE_ROWS = 8, 2


@dataclass(frozen=True)
class Findings:
    answer: Answer = field(default_factory=lambda: Answer([], {}))
    #: The experiment's summary names in words.
    labels: dict[str, str] = field(default_factory=dict)
    judgments: list[Judgment] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    #: How many of the first notes are part of the answer.
    answering_notes: int = 0
    #: Either of these is shown instead: what the cursor reads, or an error.
    reading: list[str] = field(default_factory=list)
    error: str = ""


class Summary(View):
    def __init__(self) -> None:
        super().__init__()
        self._findings = Findings()
        self._most_rows = 1
        self._rows = 1
        #: The notes for which there was no room.
        self.unseen_notes: list[str] = []

    def show(self, findings: Findings, most_rows: int, *, may_shrink: bool) -> int:
        """It takes only the rows that it needs. Return about how many bytes that sends."""
        self._findings = findings
        self._most_rows = most_rows
        rows = max(len(self._lines(self.size.width)), 1) if self.size.width else 1
        if rows > self._rows or (may_shrink and rows < self._rows):
            self._rows = self.styles.height = rows
        return self.redraw()

    def draw(self, grid: Grid) -> None:
        for row, line in enumerate(self._lines(grid.width)):
            grid.put(0, row, line)

    def _lines(self, width: int) -> list[Line]:
        findings = self._findings
        self.unseen_notes = []
        if findings.error:
            lines = wrap(findings.error, width, f"bold {self.look.color(RED)}")
        elif findings.reading:
            lines = flow(
                [cells(text, self.look.color(YELLOW)) for text in findings.reading], width, _GAP
            )
        else:
            lines = self._with_notes(self._answer_and_claims(width), width)
            return self._warnings(width) + clip(lines, width, self._most_rows, self._more)
        return clip(lines, width, self._most_rows, self._more)

    def _warnings(self, width: int) -> list[Line]:
        """They get rows of their own: all in full if those suffice, or else one for each."""
        style = f"bold {self.look.color(ORANGE)}"
        rows = max(self._most_rows * 3 // 5, 1)
        wrapped = [wrap(f"! {warning}", width, style) for warning in self._findings.warnings]
        if sum(map(len, wrapped)) > rows:
            wrapped = [clip(lines, width, 1, self._more) for lines in wrapped]
        more = cells(f" … i: {len(wrapped)} warnings", self.look.color(BLUE))
        return clip([line for lines in wrapped for line in lines], width, rows, more)

    @property
    def _more(self) -> Line:
        return cells(" … i more", self.look.color(BLUE))

    def _answer_and_claims(self, width: int) -> list[Line]:
        table = answer_lines(self._findings.answer, width, self.look.faint)
        table_width = max(map(len, table), default=0) + _GAP
        if len(table) < 2 or width - table_width < _LEAST_FOR_CLAIMS:
            return table + self._claims(width, min(self._most_rows - len(table), _MOST_CLAIM_ROWS))
        claims = self._claims(width - table_width, self._most_rows)
        table += [[]] * (len(claims) - len(table))
        claims += [[]] * (len(table) - len(claims))
        return [
            left + [BLANK] * (table_width - len(left)) + right
            for left, right in zip(table, claims, strict=True)
        ]

    def _claims(self, width: int, rows: int) -> list[Line]:
        """All in words if they fit; or else their count, and first those not reproduced."""
        judgments = self._findings.judgments
        lines = [line for judgment in judgments for line in self._claim(judgment, width)]
        if len(lines) <= rows or not judgments:
            return lines
        lines = [shorten(self._count(judgments), width)]
        for judgment in sorted(judgments, key=lambda judgment: judgment.verdict == "reproduced"):
            claim = self._claim(judgment, width)
            if len(lines) + len(claim) > rows:
                break
            lines += claim
        return lines

    def _claim(self, judgment: Judgment, width: int) -> list[Line]:
        sentence = judgment.sentence(lambda name: label_of(name, self._findings.labels))
        if judgment.verdict != "reproduced":
            sentence = f"{judgment.verdict.capitalize()}. {sentence}"
        first, *others = wrap(sentence, width - 2) or [[]]
        sign = cells(
            f"{judgment.sign} ", f"bold {self.look.color(_VERDICT_COLORS[judgment.verdict])}"
        )
        return [sign + first, *([BLANK] * 2 + line for line in others)]

    def _count(self, judgments: list[Judgment]) -> Line:
        line = cells("Claims:", self.look.faint)
        for (sign, verdict), count in Counter((one.sign, one.verdict) for one in judgments).items():
            line += cells(f" {sign} {count} {verdict}", self.look.color(_VERDICT_COLORS[verdict]))
        return line + cells(" (i)", self.look.color(BLUE))

    def _with_notes(self, lines: list[Line], width: int) -> list[Line]:
        findings = self._findings
        answering = findings.notes[: findings.answering_notes]
        self.unseen_notes = findings.notes[findings.answering_notes :]
        lines = lines + [line for note in answering for line in wrap(note, width)]
        room = min(self._most_rows - len(lines), _MOST_NOTE_ROWS)
        if self._most_rows < _LEAST_ROWS_FOR_NOTES or room < 1:
            return lines
        others = [line for note in self.unseen_notes for line in wrap(note, width, self.look.faint)]
        self.unseen_notes = []
        return lines + clip(others, width, room, self._more)
