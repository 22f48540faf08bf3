"""The color and the symbol of each compartment, the same on every chart."""

from typing import NamedTuple

from epitui.models.model import FIRST, Model
from epitui.text.colors import BLUE, GREEN, ORANGE, PINK, RED, TEAL, VIOLET, YELLOW

#: The colors for each role of a compartment, in order of use.
_INFECTIOUS_COLORS = (RED, PINK, VIOLET)
_LATENT_COLORS = (ORANGE, YELLOW)
_OTHER_COLORS = (GREEN, VIOLET, TEAL)
_SPARE_COLORS = (ORANGE, GREEN, PINK, YELLOW, RED, VIOLET, TEAL)


class Style(NamedTuple):
    """How a compartment is drawn."""

    color: int
    symbol: str

    @property
    def group(self) -> int:
        """The `group` of a series that gets this color."""
        return self.color + 1


SUSCEPTIBLE, INFECTIOUS, RECOVERED = Style(BLUE, "○"), Style(RED, "●"), Style(GREEN, "×")


def styles(model: Model) -> list[Style]:
    """Return each compartment's style, by its role: susceptible, infectious, latent or other."""
    # The red dot is kept for the first cases' compartment, or else the first that infects.
    main_source = min(model.infectious - {FIRST}, default=None)
    if model.initial in model.infectious:
        main_source = model.initial
    taken = set() if main_source is None else {RED}

    def first_free(colors: tuple[int, ...]) -> int:
        free = [color for color in (*colors, *_SPARE_COLORS) if color not in taken]
        return free[0] if free else colors[0]

    found: list[Style] = []
    for compartment in range(len(model.compartments)):
        if compartment == FIRST:
            style = SUSCEPTIBLE
        elif compartment == main_source:
            style = INFECTIOUS
        elif compartment in model.infectious:
            style = Style(first_free(_INFECTIOUS_COLORS), "◆")
        elif compartment in model.infected:
            style = Style(first_free(_LATENT_COLORS), "◐")
        else:
            style = Style(first_free(_OTHER_COLORS), RECOVERED.symbol)
        taken.add(style.color)
        found.append(style)
    return found
