"""The color and the symbol of each compartment, the same on every chart."""

from typing import NamedTuple

from epitui.models.model import FIRST, Model
from epitui.text.colors import BLUE, GREEN, ORANGE, PINK, RED, TEAL, VIOLET, YELLOW

#: For each part that a compartment can play, in order of use.
_INFECTIOUS_COLORS = (RED, PINK, VIOLET)
_LATENT_COLORS = (ORANGE, YELLOW)
_OTHER_COLORS = (GREEN, TEAL, VIOLET)
_SPARE_COLORS = (ORANGE, GREEN, PINK, YELLOW, RED, VIOLET, TEAL)


class Mark(NamedTuple):
    color: int
    symbol: str

    @property
    def group(self) -> int:
        """The `group` of a series that gets this color."""
        return self.color + 1


SUSCEPTIBLE, INFECTIOUS, RECOVERED = Mark(BLUE, "○"), Mark(RED, "●"), Mark(GREEN, "×")


def marks(model: Model) -> list[Mark]:
    # The red dot is kept for the first cases' compartment, or else the first that infects.
    main_source = min(model.infectious - {FIRST}, default=None)
    if model.initial in model.infectious:
        main_source = model.initial
    taken = set() if main_source is None else {RED}

    def first_free(colors: tuple[int, ...]) -> int:
        free = [color for color in (*colors, *_SPARE_COLORS) if color not in taken]
        return free[0] if free else colors[0]

    found: list[Mark] = []
    for compartment in range(len(model.compartments)):
        if compartment == FIRST:
            mark = SUSCEPTIBLE
        elif compartment == main_source:
            mark = INFECTIOUS
        elif compartment in model.infectious:
            mark = Mark(first_free(_INFECTIOUS_COLORS), "◆")
        elif compartment in model.infected:
            mark = Mark(first_free(_LATENT_COLORS), "◐")
        else:
            mark = Mark(first_free(_OTHER_COLORS), RECOVERED.symbol)
        taken.add(mark.color)
        found.append(mark)
    return found
