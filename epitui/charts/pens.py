"""How each series is told from the others: by color, and by symbol or dash."""

import itertools
from collections import Counter
from dataclasses import dataclass

from epitui.charts.grid import Cell, cells
from epitui.charts.look import COLORS, Look
from epitui.results import Ink, Series

_SYMBOLS, _RULES = "●■▲◆▼×+*", "┊│╎┃"


@dataclass(frozen=True)
class Dash:
    """A line style."""

    #: Which dots along a curve are drawn (1) and skipped (0), repeated.
    pattern: str
    #: Its sample in the legend, and the character that draws it in ASCII.
    sample: str
    glyph: str


SOLID = Dash("1", "──", "*")
THEORY = Dash("1111000", "╌╌", ".")
FAINT = Dash("10", "┈┈", "-")
#: Curves that share a color, or have none, take these in turn: measured ones, and theory.
_DASHES = (
    SOLID,
    Dash("100", "··", "+"),
    Dash("111111001000", "─·", "="),
    Dash("1100", "┄┄", "~"),
    Dash("1111111100000", "─ ", "#"),
    Dash("1010000", "‥ ", "x"),
)
_THEORY_DASHES = (THEORY, Dash("11000", "╶╶", ","), Dash("111001000", "╌·", "'"))


@dataclass(frozen=True)
class Pen:
    """The color, symbol and line style with which one series is drawn."""

    color: str
    #: The color's index in the palette; None for a guide, which is faint.
    number: int | None
    #: The character that draws a measured point, or a vertical rule.
    symbol: str
    dash: Dash
    #: Chooses the dash and the symbol. It is 0 unless color alone cannot tell the series apart.
    variant: int

    @property
    def is_faint(self) -> bool:
        return self.number is None


def color_numbers(series: list[Series]) -> list[int | None]:
    """Return each series' index in the palette, or None for gray and for ungrouped guides.

    A group keeps its color whatever else is drawn.
    """
    taken = {one.group - 1 for one in series if one.group}
    free = (number for number in itertools.count() if number not in taken)
    numbers: list[int | None] = []
    for one in series:
        if one.group == Ink.GRAY or (one.is_a_guide and not one.group):
            numbers.append(None)
        else:
            numbers.append(one.group - 1 if one.group else next(free))
    return numbers


def curve_names(series: list[Series]) -> list[str]:
    """Return the curves of a comparison in the order of their dashes, the commonest first."""
    return [name for name, _ in Counter(one.curve for one in series if one.curve).most_common()]


def _variants(series: list[Series], numbers: list[int | None]) -> list[int]:
    """Return each series' `Pen.variant`.

    In a comparison it identifies the curve. Elsewhere it separates series that would look alike.
    """
    curves = curve_names(series)
    alike = Counter[tuple[object, ...]]()
    found = []
    for one, number in zip(series, numbers, strict=True):
        if not one.label:  # a ghost, which needs no dash of its own
            found.append(0)
            continue
        if one.curve:
            found.append(curves.index(one.curve) + len(curves) * (max(number or 0, 0) // COLORS))
            continue
        color = number if number is None or number < 0 else number % COLORS
        looks = (color, "line" if one.style == "points" else one.style, one.marker)
        found.append(alike[looks])
        alike[looks] += 1
    return found


def pens(series: list[Series], look: Look) -> list[Pen]:
    """Choose a pen for each series, so that they can be told apart."""
    numbers = color_numbers(series)
    seen = Counter[str]()
    rules = curve_names([one for one in series if one.style == "vertical"])
    found = []
    for one, number, variant in zip(series, numbers, _variants(series, numbers), strict=True):
        turn = seen[one.style] if look.needs_patterns else variant
        dashes = _THEORY_DASHES if one.style == "dashed" else _DASHES
        symbol = _SYMBOLS[(variant if one.curve else max(number or 0, 0) + variant) % len(_SYMBOLS)]
        if one.style == "vertical":
            place = rules.index(one.curve) if one.curve else seen[one.style]
            symbol = _RULES[place % len(_RULES) if one.label else 0]
        color = look.faint if number is None else look.color(number)
        if number is None and not one.label and not one.is_a_guide:
            color = f"dim {color}"
        found.append(Pen(color, number, one.marker or symbol, dashes[turn % len(dashes)], variant))
        seen[one.style] += 1
    return found


def sample(one: Series, pen: Pen, look: Look) -> list[Cell]:
    """Return the piece of line, symbol or tint that stands for a series in the legend."""
    if one.style == "band":
        return [look.shade(pen.number)] * 2
    if one.style in ("line", "dashed", "horizontal"):
        dash = FAINT if one.style == "horizontal" else pen.dash
        return cells(2 * dash.glyph if look.markers == "ascii" else dash.sample, pen.color)
    samples = {"arrows": "→", "cloud": "·", "bars": "█"}
    return cells(samples.get(one.style, pen.symbol), pen.color)
