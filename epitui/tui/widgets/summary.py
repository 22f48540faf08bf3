"""The lines under the chart: warnings, the answer, and on a tall screen the claims and notes."""

import re
from dataclasses import dataclass, field

from epitui.charts.grid import BLANK, Grid, cells
from epitui.charts.headline import Headline, headline_lines, label_of
from epitui.charts.lines import Line, clip, flow, wrap
from epitui.presets.claims import VERDICT_COLORS, Judgment
from epitui.text.colors import BLUE, ORANGE, RED, YELLOW
from epitui.tui.widgets.view import View

_GAP = 3
#: Claims and notes show only if the summary may take the first number of rows, and each gets
#: at most the second.
_LEAST_ROWS_FOR_MORE, _MOST_ROWS_FOR_MORE = 7, 2
#: The fraction of the rows that warnings may take, and the rows that they leave for the answer.
_SHARE_FOR_WARNINGS, _LEAST_ANSWER_ROWS = 0.6, 3
_ROWS_KEPT_FOR_ANSWER_NOTES = 1
#: The rows that a preset's description fills until its answer is computed.
_ROWS_MEANWHILE = 2
#: A word, or a short formula, which no line break should split.
_WORD = re.compile(r"(?:Eq\. )?\S+(?: [±=<>+−] \S+){0,3}")
_NUMBER = re.compile(r"(?<![\w/.])(?<!Eq\. )([-−]?\d(?:[\d.,]*\d)?%?)(?![\w/])")


@dataclass(frozen=True)
class Findings:
    """All that the summary may show of a result."""

    #: Sentences that answer the question. Without any, the `headline` does, above its `caption`.
    answers: list[str] = field(default_factory=list)
    headline: Headline = field(default_factory=lambda: Headline([], {}))
    caption: str = ""
    answer_notes: tuple[str, ...] = ()
    #: What to read while a preset's answer is being computed.
    meanwhile: str = ""
    #: The label of each of the experiment's summary numbers.
    labels: dict[str, str] = field(default_factory=dict)
    judgments: list[Judgment] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    #: The values at the cursor, or an error. Either replaces all of the above.
    reading: list[str] = field(default_factory=list)
    error: str = ""
    is_dim: bool = False


class SummaryView(View):
    def __init__(self) -> None:
        super().__init__()
        self._findings = Findings()
        self._most_rows = 1
        self._rows = 1
        #: The notes for which there was no room.
        self.unseen_notes: list[str] = []

    def show(self, findings: Findings, most_rows: int, *, may_shrink: bool) -> int:
        """Show the findings in as few rows as they need; return about how many bytes that sends."""
        may_shrink |= most_rows < self._most_rows
        self._findings = findings
        self._most_rows = most_rows
        rows = max(len(self._lines(self.size.width)), 1) if self.size.width else 1
        if rows > self._rows or (may_shrink and rows < self._rows):
            self._rows = self.styles.height = rows
        return self.redraw()

    def draw(self, grid: Grid) -> None:
        for row, line in enumerate(self._lines(grid.width)):
            grid.put(0, row, line)
        if self._findings.is_dim and not self._findings.error:
            grid.dim(f"dim {self.look.faint}")

    def _lines(self, width: int) -> list[Line]:
        findings = self._findings
        self.unseen_notes = []
        if findings.error:
            lines = wrap(findings.error, width, f"bold {self.look.color(RED)}")
            return clip(lines, width, self._most_rows, self._more)
        if findings.reading:
            values = [cells(text, self.look.color(YELLOW)) for text in findings.reading]
            return clip(flow(values, width, _GAP), width, self._most_rows, self._more)
        warnings = self._warnings(width)
        room = max(self._most_rows - len(warnings), min(_LEAST_ANSWER_ROWS, self._most_rows))
        beside = self._answer_notes(width)
        for_the_answer = max(room - min(len(beside), _ROWS_KEPT_FOR_ANSWER_NOTES), 1)
        lines = clip(self._answer(width, for_the_answer), width, for_the_answer, self._more)
        if beside and len(lines) < room:
            lines += clip(beside, width, room - len(lines), self._more)
        self.unseen_notes = findings.notes
        if self._most_rows >= _LEAST_ROWS_FOR_MORE:
            lines += self._claims(width, min(room - len(lines), _MOST_ROWS_FOR_MORE))
            lines += self._notes(width, min(room - len(lines), _MOST_ROWS_FOR_MORE))
        return warnings + lines

    @property
    def _more(self) -> Line:
        """The mark that ends clipped text, and points to the info page."""
        return cells(" … i more", self.look.color(BLUE))

    def _warnings(self, width: int) -> list[Line]:
        """Return the warnings in full if they fit their rows, and else clipped to a line each."""
        style = f"bold {self.look.color(ORANGE)}"
        rows = max(int(_SHARE_FOR_WARNINGS * self._most_rows), 1)
        wrapped = [wrap(f"! {warning}", width, style) for warning in self._findings.warnings]
        if sum(map(len, wrapped)) > rows:
            wrapped = [clip(lines, width, 1, self._more) for lines in wrapped]
        more = cells(f" … i: {len(wrapped)} warnings", self.look.color(BLUE))
        return clip([line for lines in wrapped for line in lines], width, rows, more)

    def _answer(self, width: int, rows: int) -> list[Line]:
        findings = self._findings
        if findings.meanwhile:
            lines = wrap(findings.meanwhile, width, self.look.faint)
            return clip(lines, width, _ROWS_MEANWHILE, self._more)
        if findings.answers:
            return [line for answer in findings.answers for line in _sentence(answer, width)]
        table = headline_lines(findings.headline, width, self.look.faint)
        caption = wrap(findings.caption, width, self.look.faint) if len(table) > 1 else []
        return table + caption if len(table) + len(caption) <= rows else table

    def _answer_notes(self, width: int) -> list[Line]:
        if self._findings.meanwhile or not self._findings.answer_notes:
            return []
        return wrap(" ".join(self._findings.answer_notes), width)

    def _claims(self, width: int, rows: int) -> list[Line]:
        """Return the lines of as many claims as fit whole, starting with those not reproduced.

        The status line counts them all.
        """
        lines: list[Line] = []
        for judgment in sorted(
            self._findings.judgments, key=lambda one: one.verdict == "reproduced"
        ):
            sentence = judgment.sentence(lambda name: label_of(name, self._findings.labels))
            first, *others = wrap(sentence, width - 2) or [[]]
            if len(lines) + 1 + len(others) > rows:
                break
            color = self.look.color(VERDICT_COLORS[judgment.verdict])
            lines.append(cells(f"{judgment.sign} ", f"bold {color}") + first)
            lines += [[BLANK] * 2 + line for line in others]
        return lines

    def _notes(self, width: int, rows: int) -> list[Line]:
        if rows < 1 or self._findings.judgments:
            return []
        self.unseen_notes = []
        lines = [
            line for note in self._findings.notes for line in wrap(note, width, self.look.faint)
        ]
        return clip(lines, width, rows, self._more)


def _sentence(text: str, width: int) -> list[Line]:
    """Wrap a sentence with its numbers in bold, never breaking a short formula."""
    return flow([_with_bold_numbers(word) for word in _WORD.findall(text)], width)


def _with_bold_numbers(word: str) -> Line:
    parts = enumerate(_NUMBER.split(word))
    return [cell for place, part in parts for cell in cells(part, "bold" if place % 2 else "")]
