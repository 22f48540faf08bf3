"""What the model's editor starts from, and what it says of the text so far."""

from collections.abc import Mapping
from dataclasses import dataclass

from epitui.models.named import NAMED, TRANSMISSION
from epitui.models.parser import parse
from epitui.models.resolve import resolve
from epitui.models.tokens import ModelError
from epitui.results import WarningNote
from epitui.text.display import listed

STARTING_POINTS = NAMED | {
    "carriers": (
        "S -> E by I at transmission\n"
        "S -> E by A at transmission/2\n"
        "E -> A (silent) or I after lognormal(latent, latent/2)\n"
        "A -> R after gamma(illness, illness/2)\n"
        "I -> R after gamma(illness, illness/2)\n"
        "silent = 0.3; latent = 4; illness = 4\n"
    )
}


@dataclass(frozen=True)
class Verdict:
    is_usable: bool
    words: str
    #: The line with the fault, and the place of that, from 0.
    line: str | None = None
    row: int = 0
    column: int = 0
    doubts: str = ""


def text_of(model: str) -> str:
    return NAMED.get(model, model.rstrip() + "\n")


def as_setting(text: str) -> str:
    """A named model that was left as it is keeps its name."""
    return next((name for name, own in NAMED.items() if own.strip() == text.strip()), text)


def check(text: str, values: Mapping[str, float], initial_state: str | None) -> Verdict:
    try:
        syntax = parse(text)
        first = initial_state if initial_state in syntax.compartments else None
        model = resolve(syntax, {TRANSMISSION: 1.0} | dict(values), first)
    except ModelError as error:
        if not text.strip():
            return Verdict(False, error.cause)
        row = text.count("\n", 0, error.start)
        column = error.start - text.rfind("\n", 0, error.start) - 1
        return Verdict(False, f"Line {row + 1}: {error.cause}", text.split("\n")[row], row, column)
    names = model.compartments
    said = f"All start in {names[0]}, first cases in {names[model.initial]}."
    if model.infectious:
        said += f" It spreads from {listed([names[own] for own in sorted(model.infectious)])}."
    if model.infected != model.infectious:
        said += f" Infected: {', '.join(names[own] for own in sorted(model.infected))}."
    if model.ends:
        said += f" Nobody leaves {listed([names[own] for own in model.ends])}."
    if syntax.names:
        said += f" The panel gets {listed(list(syntax.names))}."
    doubts = [note for note in model.notes if isinstance(note, WarningNote)]
    return Verdict(True, said, doubts=" ".join(doubts))
