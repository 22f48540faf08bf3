"""The texts that the model editor starts from, and its check of the text typed so far."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from epitui.formulas.tokens import ModelError
from epitui.models.case_definition import CaseDefinition
from epitui.models.named import NAMED, TRANSMISSION, frequency_dependent, rules_of
from epitui.models.parser import parse
from epitui.models.resolve import (
    first_cases_compartment,
    implied_immune_state,
    refuse_what_is_unused,
    resolve,
)
from epitui.models.syntax import Syntax
from epitui.networks.network import Network
from epitui.results import WarningNote
from epitui.scenario.population import NetworkPopulation
from epitui.text.display import listed

#: Shared among the layers, this gives a first case an R of about 2.
_RATE_OF_ALL_LAYERS, _MOST_LAYERS = 0.45, 8
STARTING_POINTS = NAMED | {
    "days": (
        "S -> E by I at transmission\n"
        "E -> I after gamma(latent_days, latent_days/2)\n"
        "I -> R after gamma(ill_days, ill_days/2)\n"
        "latent_days = 3; ill_days = 5\n"
    ),
    "carriers": (
        "S -> E by I at transmission\n"
        "S -> E by A at transmission/2\n"
        "E -> A (silent) or I after lognormal(latent, latent/2)\n"
        "A -> R after gamma(illness, illness/2)\n"
        "I -> R after gamma(illness, illness/2)\n"
        "silent = 0.3; latent = 4; illness = 4\n"
    ),
    "lockdown": (
        "S -> I by I at transmission * (1 - strength if lockdown else 1)\n"
        "I -> R at recovery\n"
        "lockdown: from I >= trigger% until I <= release%\n"
        "recovery = 1; strength = 0.7; trigger = 5; release = 1\n"
    ),
    "campaign": (
        "S -> I by I at transmission\n"
        "V -> I by I at transmission * (1 - efficacy)\n"
        "S -> V at pace if campaign else 0\n"
        "I -> R at recovery\n"
        "campaign: from cases >= trigger% after delay\n"
        "recovery = 1; efficacy = 0.8; pace = 1; trigger = 2; delay = 0.2\n"
    ),
    "ring": (
        "S -> I by I at transmission\n"
        "V -> I by I at transmission * (1 - efficacy)\n"
        "I -> D (detected) or R at recovery\n"
        "S -> V by D at tracing if ring else 0   # contacts of detected cases\n"
        "D -> R after fixed(2)\n"
        "ring: from cases >= trigger; infected: I\n"
        "recovery = 1; efficacy = 0.9; detected = 0.8; tracing = 5; trigger = 3\n"
    ),
}


@dataclass(frozen=True)
class ModelCheck:
    """What the editor says of a model's text: a description of the model, or its error."""

    is_usable: bool
    words: str
    #: The line with the error, and the error's row and column, from 0.
    line: str | None = None
    row: int = 0
    column: int = 0
    #: Warnings about a model that is usable.
    doubts: str = ""


def text_of(model: str, *, in_places: bool) -> str:
    """Return the rules of `model`, which is a named model or already a text of rules."""
    return rules_of(model, in_places=in_places).rstrip() + "\n"


def as_setting(text: str, *, in_places: bool) -> str:
    """Return the value of `model` for a text: a named model's name if it is unchanged."""
    names = {rules_of(name, in_places=in_places).strip(): name for name in NAMED}
    return names.get(text.strip(), text)


def starting_points(network: Network | None, *, in_places: bool) -> dict[str, str]:
    """Return the starting points, without those whose formulas do not suit the network."""
    texts = {
        name: frequency_dependent(own) if in_places else own
        for name, own in STARTING_POINTS.items()
    }
    if network and network.layers and 1 < len(network.layers.names) <= _MOST_LAYERS:
        by_layer = _by_layer(network.layers.names, in_places=in_places)
        texts = {"sir": texts["sir"], "layers": by_layer} | texts  # one tab from the default
    return {
        name: text
        for name, text in texts.items()
        if not parse(STARTING_POINTS.get(name, text)).has_formulas
        or (network and check(text, {}, None, network).is_usable)
    }


def _by_layer(layers: Sequence[str], *, in_places: bool) -> str:
    """Return the starting point `days` with a rate of its own for each layer."""
    *rates, last = names = ["in_" + re.sub(r"\W", "_", layer).lower() for layer in layers]
    branches = [
        f'{rate} if link.layer == "{layer}" else'
        for rate, layer in zip(rates, layers, strict=False)
    ]
    rules = STARTING_POINTS["days"].replace(
        TRANSMISSION, "contact / (link.size - 1)" if in_places else "contact"
    )
    values = "; ".join(f"{name} = {_RATE_OF_ALL_LAYERS / len(names):.2g}" for name in names)
    return f"{rules}contact = {' '.join(branches)} {last}\n{values}\n"


def usable_in_formulas(network: Network) -> str:
    """Return a line of the network's attributes and layers, or "" if it has none of its own."""
    if not (network.attributes or network.groups or network.layers):
        return ""
    names = [f"node.{name}" for name in NetworkPopulation(network).node_attributes]
    if layers := network.layers:
        texts = " ".join(f'"{name}"' for name in layers.names)
        if layers.places:
            names.append("link.size")
        names.append(f"link.layer: {texts}")
    return f"Formulas can use {', '.join(names)}"


def immune_state_for(syntax: Syntax, initial_state: str | None, present: str | None) -> str | None:
    """Return `immune_state` for a new model: the one it implies, or the present one if it fits."""
    cases = CaseDefinition(syntax, first_cases_compartment(syntax, initial_state))
    fits = present in list(syntax.compartments)[1:] and present not in cases.infected
    return implied_immune_state(cases) or (present if fits else None)


def check(
    text: str,
    values: Mapping[str, float],
    initial_state: str | None,
    network: Network | None = None,
) -> ModelCheck:
    """Parse and resolve a model's text, and describe the model or locate its error."""
    try:
        syntax = parse(text)
        refuse_what_is_unused(syntax, values.keys() - syntax.definitions.keys())
        if syntax.has_formulas and network is None:
            return ModelCheck(True, "Its formulas will be checked once the network is read.")
        population = NetworkPopulation(network) if network else None
        first = initial_state if initial_state in syntax.compartments else None
        immunized = immune_state_for(syntax, first, None)
        model = resolve(syntax, {TRANSMISSION: 1.0} | dict(values), first, population, immunized)
    except ModelError as error:
        if not text.strip():
            return ModelCheck(False, error.cause)
        row = text.count("\n", 0, error.start)
        column = error.start - text.rfind("\n", 0, error.start) - 1
        return ModelCheck(
            False, f"Line {row + 1}: {error.cause}", text.split("\n")[row], row, column
        )
    names = model.compartments
    said = f"All start in {names[0]}, first cases in {names[model.initial]}."
    if model.infectious:
        said += f" It spreads from {listed([names[own] for own in sorted(model.infectious)])}."
    if model.infected != model.infectious:
        said += f" Infected: {', '.join(names[own] for own in sorted(model.infected))}."
    if model.ends:
        said += f" Nobody leaves {listed([names[own] for own in model.ends])}."
    if in_the_panel := [*syntax.names, *syntax.measures]:
        said += f" The panel gets {listed(in_the_panel)}."
    doubts: list[str] = [note for note in model.notes if isinstance(note, WarningNote)]
    if immunized:
        doubts.append(f"No rule leads to {immunized}, so the immunized will start there.")
    return ModelCheck(True, said, doubts=" ".join(doubts))
