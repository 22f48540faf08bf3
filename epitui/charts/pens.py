"""How each series is told from the others: by color, and by symbol or dash."""

import itertools
from dataclasses import dataclass

from epitui.charts.grid import Cell, cells
from epitui.charts.look import Look
from epitui.results import Series

_SYMBOLS, _RULES = "●■▲◆▼×+*", "┊╎│┃"
_GUIDES = ("arrows", "vertical", "horizontal", "text")


@dataclass(frozen=True)
class Dash:
    #: Which dots along a curve are drawn, its sample in the legend, and its glyph in ASCII.
    pattern: str
    sample: str
    glyph: str


SOLID = Dash("1", "──", "*")
THEORY = Dash("1111000", "╌╌", ".")
FAINT = Dash("10", "··", ".")
#: Without color, measured curves take these in turn.
_WITHOUT_COLOR = (
    SOLID,
    Dash("100", "··", "+"),
    Dash("111111001000", "─·", "="),
    Dash("1100", "┄┄", "~"),
)


@dataclass(frozen=True)
class Pen:
    color: str
    #: The number of its color; None for a guide, which is faint.
    number: int | None
    #: For measured points, and for a vertical rule.
    symbol: str
    dash: Dash


def color_numbers(series: list[Series]) -> list[int | None]:
    """A group keeps its color whatever else is drawn; guides without a group have none."""
    taken = {one.group - 1 for one in series if one.group}
    free = (number for number in itertools.count() if number not in taken)
    numbers: list[int | None] = []
    for one in series:
        if one.group:
            numbers.append(one.group - 1)
        elif one.style in _GUIDES:
            numbers.append(None)
        else:
            numbers.append(next(free))
    return numbers


def pens(series: list[Series], look: Look) -> list[Pen]:
    rules = itertools.cycle(_RULES)
    dashes = itertools.cycle(_WITHOUT_COLOR)
    found = []
    for one, number in zip(series, color_numbers(series), strict=True):
        symbol = next(rules) if one.style == "vertical" else _SYMBOLS[(number or 0) % len(_SYMBOLS)]
        dash = THEORY if one.style == "dashed" else SOLID
        if one.style == "line" and (look.colorless or look.markers == "ascii"):
            dash = next(dashes)
        color = look.faint if number is None else look.color(number)
        found.append(Pen(color, number, one.marker or symbol, dash))
    return found


def sample(one: Series, pen: Pen, look: Look) -> list[Cell]:
    """What stands for a series in the legend."""
    if one.style == "band":
        return [look.shade(pen.number)] * 2
    if one.style in ("line", "dashed"):
        return cells(2 * pen.dash.glyph if look.markers == "ascii" else pen.dash.sample, pen.color)
    samples = {"horizontal": "╌╌", "arrows": "→", "cloud": "•", "bars": "█"}
    return cells(samples.get(one.style, pen.symbol), pen.color)
