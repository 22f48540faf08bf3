"""The common measures that can be added to any model, by rewriting its text."""

import re
from functools import partial
from itertools import islice
from typing import NamedTuple

from epitui.formulas.parser import Expression
from epitui.models.parser import parse
from epitui.models.syntax import RATE, Syntax
from epitui.networks.layers import EVERYONE
from epitui.networks.network import Network
from epitui.scenario.parameters import ScenarioParameters
from epitui.scenario.population import NetworkPopulation
from epitui.tui.state.model_text import check

_REST_OF_A_RULE = re.compile(r"[^;\n#]*")
_A_HOME = re.compile("house|home|famil", re.IGNORECASE)
_MOST_GROUPS = 12


class Addition(NamedTuple):
    """A measure on offer, and the model's whole text with it."""

    name: str
    effect: str
    model: str


def additions(p: ScenarioParameters, network: Network | None) -> list[Addition]:
    """Return the measures that suit the model and the network, and whose names are free."""
    text, cases = p.rule_in_words().rstrip() + "\n", p.case_definition
    syntax, ill = parse(text), p.counted_compartment
    trigger = partial(_trigger, None if p.goes_on_from_today else ill)
    infecting = [rule for rule in syntax.rules if rule.by and cases.infects(rule)]
    found = []
    if infecting and all(rule.distribution == RATE for rule in infecting):
        rates = [rule.arguments[0] for rule in infecting]
        if of_the_ill := [own.arguments[0] for own in infecting if own.by and own.by.text == ill]:
            isolated = _scaled(text, of_the_ill, "at_large")
            isolated += "at_large = 1 - isolated if isolation else 1; isolated = 0.8\n"
            isolated += trigger("isolation", length=60)
            found.append(Addition("Isolate at onset", f"those in {ill} infect 80% less", isolated))
        for layer in _layers(network):
            closed = _scaled(text, rates, "is_open")
            closed += f'is_open = not (closure and link.layer == "{layer}")\n'
            closed += trigger("closure", length=21)
            name = "Stop casual contact" if layer == EVERYONE else f"Close {layer}"
            found.append(Addition(name, f"nobody meets in the layer {layer}", closed))
        slowed = _scaled(text, rates, "caution")
        slowed += "caution = 1 - strength if lockdown else 1; strength = 0.7\n"
        slowed += trigger("lockdown", length=21)
        found.append(Addition("Lockdown", "all transmission falls by 70%", slowed))
    vaccine = f"{text}{next(iter(syntax.compartments))} -> V at pace if campaign"
    vaccinated = f"{vaccine} else 0; pace = 0.1\n{trigger('campaign', length=7)}"
    found.append(Addition("Vaccinate", "half of the susceptible, at random", vaccinated))
    for name, condition in _groups(network).items():
        vaccinated = f"{vaccine} and {condition} else 0; pace = 1\n{trigger('campaign', length=3)}"
        found.append(Addition(f"Vaccinate {name}", "95% of them, in 3 days", vaccinated))

    taken = {*syntax.compartments, *syntax.used_names, *syntax.definitions, *syntax.measures}
    return [
        addition
        for addition in found
        if taken.isdisjoint(_defined_in(addition.model.splitlines()[-3:]))
        and check(addition.model, _stand_ins(syntax), p.initial_state, network).is_usable
    ]


def _stand_ins(syntax: Syntax) -> dict[str, float]:
    return dict.fromkeys(syntax.names.keys() - syntax.definitions.keys(), 1.0)


def _layers(network: Network | None) -> list[str]:
    """Return the layers that could be closed, with any of homes last."""
    names = network.layers.names if network and network.layers else ()
    return sorted(names, key=lambda name: bool(_A_HOME.search(name)))


def _groups(network: Network | None) -> dict[str, str]:
    """Return a condition for each value of those attributes that have only a few."""
    if network is None or not (network.attributes or network.groups):
        return {}
    population, found = NetworkPopulation(network), {}
    for name in population.node_attributes:
        column = population.attribute("node", name)
        if name != "degree" and 1 < len(column.texts) <= _MOST_GROUPS:
            for value in sorted(column.texts):
                written = value if column.is_numeric else f'"{value}"'
                found[f"{name} {value}"] = f"node.{name} == {written}"
    return dict(islice(found.items(), 2 * _MOST_GROUPS))


def _trigger(counted: str | None, name: str, length: int) -> str:
    """Return the two lines that start a measure for a time: after some onsets, or else today."""
    start, value = f"ever_{counted} >= {name}_at", f"{name}_at = 10"
    if counted is None:
        start, value = f"today after {name}_in", f"{name}_in = 0"
    return f"{name}: from {start} for {name}_for\n{value}; {name}_for = {length}\n"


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
