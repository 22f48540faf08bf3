"""Turns the settings and the counts into a `Fit`, and refuses what cannot be fitted."""

import math
from dataclasses import dataclass

import numpy as np

from epitui.errors import InputError
from epitui.fitting.counts import MOST_INTERVALS, Counts
from epitui.fitting.parameters import FitParameters
from epitui.fitting.priors import Prior
from epitui.fitting.rounds import Fit
from epitui.fitting.simulation import Design, of_the_model
from epitui.models.model import FIRST, Model
from epitui.networks.network import Network
from epitui.results import AnswerNote
from epitui.running.runner import Runner
from epitui.scenario.assumptions import Choices, settled
from epitui.scenario.scenario import Scenario
from epitui.text.display import number

#: Unset, a forecast has half as many intervals as the counts, and at least this many.
_LEAST_INTERVALS_AHEAD = 3
#: Noise does not explain counts that stand for this many times the people who can fall ill.
_TOO_MANY = 1.3
#: Noise may carry the counts this many standard deviations past the population.
_DEVIATIONS = 3


@dataclass(frozen=True)
class Setup:
    fit: Fit
    #: None if the data are a final size.
    counts: Counts | None
    choices: Choices


def set_up(given: FitParameters, runner: Runner) -> Setup:
    from epitui.fitting.reading import read  # it loads pandas

    network = given.first_network()
    counts = read(given.data) if given.data.file else None
    priors, notes = given.priors(network, counts.edges[-1] if counts else 0.0)
    if overridden := [f"values.{name}" for name in given.values if given.key_of(name) in given.fit]:
        notes.append(f"What is fitted takes the place of {', '.join(overridden)}.")
    middles = {key: prior.at_quantile(np.array([0.5])) for key, prior in priors.items()}
    typical = {name: float(own[0]) for name, own in of_the_model(middles).items()}
    p = given.with_values(typical)
    design = Design(np.zeros(1), np.zeros(0, bool), are_current=False)
    if counts:
        design = _design(p, counts, _longest_lead(p, priors))
        if p.until is None and p.syntax.has_a_cycle:
            p = p.model_copy(update={"until": _longest_lead(p, priors) + float(design.edges[-1])})
    p, choices = settled(p, network, runner.shared_until)
    scenario = Scenario(p, network)
    if counts:
        _check_counts(p, counts, scenario.model, network)
        _check_the_total(counts, scenario, p, priors)
        on_the_count = f"The counts are of {p.counted_compartment}."
        notes = [*counts.notes, on_the_count, *notes, *_on_the_start(counts, p, priors)]
    else:
        _check_final_size(p, scenario)
    if p.network.random:
        notes.append("The fit is to one generated network; another seed gives another.")
    observed = design.features_of(counts.values[None] if counts else np.array([[p.data.final]]))
    fit = Fit(p, network, design, priors, observed, runner)
    summary = choices.summary | (counts.summary() if counts else {})
    return Setup(fit, counts, Choices(summary, [*choices.notes, *notes, *network.notes]))


def _longest_lead(p: FitParameters, priors: dict[str, Prior]) -> float:
    return priors["lead"].high if "lead" in priors else p.data.lead


def _design(p: FitParameters, counts: Counts, lead: float) -> Design:
    """Return the counts' intervals, followed by the forecast's, which end by `until`."""
    end, step = counts.edges[-1], float(np.median(np.diff(counts.edges)))
    length = max(end / 2, _LEAST_INTERVALS_AHEAD * step) if p.forecast is None else p.forecast
    ahead = min(math.ceil(length / step), MOST_INTERVALS)
    if p.until is not None:
        if p.until < lead + end:
            raise InputError(f"until is {p.until:g}, but the counts go on to {number(lead + end)}")
        ahead = min(ahead, math.floor((p.until - lead - end) / step))
    edges = np.append(counts.edges, end + step * np.arange(1, ahead + 1))
    return Design(edges, counts.is_known, counts.are_current)


def _check_counts(p: FitParameters, counts: Counts, model: Model, network: Network) -> None:
    name = p.counted_compartment
    compartment = model.compartments.index(name)
    if not counts.are_current and compartment not in model.after(range(len(model.compartments))):
        advice = "data.kind=current" if compartment == FIRST else "data.compartment"
        raise InputError(f"no rule leads to {name}, so it has no new entries; set {advice}")
    most = counts.least_cases
    can_return = not counts.are_current and compartment in model.after([compartment])
    spread = {"binomial": 0, "poisson": math.sqrt(network.nodes)}.get(p.data.noise, math.inf)
    possible = min(network.nodes + _DEVIATIONS * spread, _TOO_MANY * network.nodes)
    if most > possible and not can_return:
        raise InputError(
            f"the counts have {most:,.0f} cases, but the network has only {network.nodes:,} nodes"
        )


def _check_final_size(p: FitParameters, scenario: Scenario) -> None:
    final, nodes = p.data.final or 0, scenario.network.nodes
    if final > nodes:
        raise InputError(f"data.final is {final:,}, but the network has only {nodes:,} nodes")
    if final < scenario.first_count:
        raise InputError(
            f"data.final is {final:,}, but includes {scenario.first_count:,} first cases"
        )


def _on_the_start(counts: Counts, p: FitParameters, priors: dict[str, Prior]) -> list[str]:
    """Return a note if the rows' own numbers suggest that the counts start late."""
    if counts.are_dated or counts.origin <= 0 or p.data.lead or "lead" in priors:
        return []
    start = number(counts.origin)
    return [AnswerNote(f"Assumes a start at {start}, just before the first count; or fit lead.")]


def _check_the_total(
    counts: Counts, scenario: Scenario, p: FitParameters, priors: dict[str, Prior]
) -> None:
    """Raise if the true cases behind the counts are far more than could fall ill."""
    reported = priors["reported"].high if "reported" in priors else p.data.reported
    true = counts.least_cases / reported
    immune = 0 if p.immune_state else len(scenario.named_immune) + scenario.drawn_immune
    free = scenario.network.nodes - immune
    if true > _TOO_MANY * free and not scenario.model.can_go_on_for_ever:
        raise InputError(
            f"the counts stand for about {true:,.0f} cases, but only {free:,} can fall ill"
        )
