"""The common measures that can be added to any model, by rewriting its text."""

import re
from typing import NamedTuple

from epitui.formulas.parser import Expression
from epitui.models.case_definition import CaseDefinition
from epitui.models.parser import parse
from epitui.models.resolve import first_cases_compartment
from epitui.models.syntax import RATE
from epitui.networks.network import Network
from epitui.tui.state.model_text import check

_REST_OF_A_RULE = re.compile(r"[^;\n#]*")


class Addition(NamedTuple):
    """A measure on offer, and the model's whole text with it."""

    name: str
    effect: str
    model: str


def additions(text: str, initial_state: str | None, network: Network | None) -> list[Addition]:
    """Return the measures that suit a model's text and the network, and whose names are free."""
    syntax = parse(text)
    cases = CaseDefinition(syntax, first_cases_compartment(syntax, initial_state))
    infecting = [rule for rule in syntax.rules if rule.by and cases.infects(rule)]
    found = []
    if infecting and all(rule.distribution == RATE for rule in infecting):
        rates = [rule.arguments[0] for rule in infecting]
        for layer in network.layers.names if network and network.layers else ():
            closed = _scaled(text, rates, "is_open")
            closed += f'is_open = not (closure and link.layer == "{layer}")\n'
            closed += _trigger("closure", length=21)
            found.append(Addition(f"Close {layer}", "nobody meets there", closed))
        slowed = _scaled(text, rates, "caution")
        slowed += "caution = 1 - strength if lockdown else 1; strength = 0.7\n"
        slowed += _trigger("lockdown", length=21)
        found.append(Addition("Lockdown", "all transmission falls by 70%", slowed))
    susceptible = next(iter(syntax.compartments))
    vaccinated = f"{text}{susceptible} -> V at pace if campaign else 0; pace = 0.1\n"
    vaccinated += _trigger("campaign", length=7)
    found.append(Addition("Vaccinate", "half of the susceptible, at random", vaccinated))

    taken = {*syntax.compartments, *syntax.used_names, *syntax.definitions, *syntax.measures}
    stand_ins = dict.fromkeys(syntax.names.keys() - syntax.definitions.keys(), 1.0)
    return [
        addition
        for addition in found
        if taken.isdisjoint(_defined_in(addition.model.splitlines()[-3:]))
        and check(addition.model, stand_ins, initial_state, network).is_usable
    ]


def _trigger(name: str, length: int) -> str:
    """Return the two lines that start a measure after some cases, for a time."""
    return (
        f"{name}: from cases >= {name}_at for {name}_for\n{name}_at = 10; {name}_for = {length}\n"
    )


def _defined_in(lines: list[str]) -> list[str]:
    """Return the values, measures and compartments that these lines bring."""
    return re.findall(r"\w+(?= = |:)|(?<=-> )\w+", "\n".join(lines))


def _scaled(text: str, rates: list[Expression], factor: str) -> str:
    """Return the text with each of these rates multiplied by `factor`."""
    for rate in reversed(rates):
        last = max(step.start for step in rate.steps)
        rest = _REST_OF_A_RULE.match(text, last)
        assert rest is not None
        end = last + len(rest[0].rstrip())
        written = text[rate.start : end]
        if len(rate.steps) > 1:
            written = f"({written})"
        text = f"{text[: rate.start]}{written} * {factor}{text[end:]}"
    return text
