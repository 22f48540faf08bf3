"""The color and the symbol of each compartment, the same on every chart."""

from typing import NamedTuple

from epitui.models.model import FIRST, Model

#: A series' `group`: blue, and then for each part that a compartment plays, in order of use.
_SUSCEPTIBLE = 1
_INFECTIOUS, _LATENT, _OTHERS = (6, 4, 7), (2, 5), (3, 8, 7)


class Mark(NamedTuple):
    group: int
    symbol: str


def marks(model: Model) -> list[Mark]:
    found: list[Mark] = []
    colors: tuple[int, ...]
    for compartment in range(len(model.compartments)):
        if compartment == FIRST:
            colors, symbol = (_SUSCEPTIBLE,), "○"
        elif compartment in model.sources:
            colors, symbol = _INFECTIOUS, "●"
        elif compartment in model.infected:
            colors, symbol = _LATENT, "◐"
        else:
            colors, symbol = _OTHERS, "×"
        # The first cases' compartment is the one that is red.
        taken = {mark.group for mark in found}
        if symbol == "●" and compartment != model.initial and model.initial in model.sources:
            taken.add(_INFECTIOUS[0])
        free = [color for color in (*colors, *range(2, 9)) if color not in taken]
        found.append(Mark(free[0] if free else colors[0], symbol))
    return found
