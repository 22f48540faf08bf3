"""Turns the settings and the counts into a `Fit`, and refuses what cannot be fitted."""

import math
from dataclasses import dataclass

import numpy as np

from epitui.errors import InputError
from epitui.fitting.counts import MOST_INTERVALS, Counts
from epitui.fitting.observed import Observed, check_counts, observed_by
from epitui.fitting.parameters import FitParameters
from epitui.fitting.priors import Prior
from epitui.fitting.rounds import Fit
from epitui.fitting.simple_past import as_the_model_allows
from epitui.fitting.simulation import Design, of_the_model
from epitui.results import AnswerNote
from epitui.running.runner import Runner
from epitui.scenario.assumptions import Choices, settled
from epitui.scenario.scenario import Scenario
from epitui.text.display import number

#: Unset, a forecast has half as many intervals as the counts, and at least this many.
_LEAST_INTERVALS_AHEAD = 3


@dataclass(frozen=True)
class Setup:
    fit: Fit
    #: None if the data are a final size.
    observed: Observed | None
    choices: Choices


def set_up(given: FitParameters, runner: Runner) -> Setup:
    network = given.first_network()
    observed = observed_by(given, network, is_this_outbreak=True) if given.data.file else None
    priors, notes = given.priors(network, observed.calendar.length if observed else 0.0)
    if overridden := [f"values.{name}" for name in given.values if given.key_of(name) in given.fit]:
        notes.append(f"What is fitted takes the place of {', '.join(overridden)}.")
    middles = {key: prior.at_quantile(np.array([0.5])) for key, prior in priors.items()}
    typical = {
        name: float(own[0]) for name, own in of_the_model(middles).items() if "." not in name
    }
    p = given.with_values(typical)
    design = Design(np.zeros(1), np.zeros(0, bool), are_current=False)
    if observed:
        # Runs share their start among the contacts, so with a lead of their own it is random.
        calendar = (
            observed.calendar._replace(offset=None) if "lead" in priors else observed.calendar
        )
        p = p.knowing(calendar)
        design = _design(p, observed.counts, _longest_lead(p, priors))
        if p.until is None and p.syntax.has_a_cycle:
            p = p.model_copy(update={"until": _longest_lead(p, priors) + float(design.edges[-1])})
    p, choices = settled(p, network, runner.shared_until)
    scenario, summary, seen = Scenario(p, network), choices.summary, np.array([[p.data.final]])
    if observed:
        varied = [key.removeprefix("values.") for key in priors]
        observed = as_the_model_allows(observed, scenario, varied)
        counts = observed.counts
        check_counts(
            counts, scenario, priors["reported"].high if "reported" in priors else p.data.reported
        )
        on_the_count = f"The counts are of {p.counted_compartment}."
        on_the_start = [] if observed.cases else _on_the_start(counts, p, priors)
        notes = [*counts.notes, on_the_count, *notes, *on_the_start]
        summary, seen = summary | counts.summary(), counts.values[None]
    else:
        _check_final_size(p, scenario)
    if p.network.random:
        notes.append("The fit is to one generated network; another seed gives another.")
    fit = Fit(p, network, design, priors, design.features_of(seen), runner)
    return Setup(fit, observed, Choices(summary, [*choices.notes, *notes, *network.notes]))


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
