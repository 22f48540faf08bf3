"""Reads the user's data for a scenario: the counts up to today, any named cases, and the dates."""

from dataclasses import dataclass, replace
from datetime import date
from itertools import compress
from typing import NamedTuple

import numpy as np

from epitui.arrays import FloatArray, IntArray
from epitui.errors import InputError, Unsettled
from epitui.fitting.counts import MOST_INTERVALS, Counts
from epitui.models.measures import Calendar
from epitui.models.model import FIRST
from epitui.models.syntax import Syntax
from epitui.networks.network import Network
from epitui.results import AnswerNote
from epitui.scenario.data import NO_NAMES, Data
from epitui.scenario.parameters import ScenarioParameters
from epitui.scenario.scenario import Scenario
from epitui.tables.fields import is_count, plain_whole, quoted
from epitui.text.display import counted, listed

_MOST_NAMED = 5
#: Noise does not explain counts that stand for this many times the people who can fall ill.
_TOO_MANY = 1.3
#: Noise may carry the counts this many standard deviations past the population.
_DEVIATIONS = 3


class NamedCases(NamedTuple):
    """The listed people, and between which times each has entered the counted compartment."""

    nodes: IntArray
    earliest: FloatArray
    latest: FloatArray


@dataclass(frozen=True, eq=False)
class Observed:
    """The data on a clock that starts with their first interval."""

    #: Up to today, and with any later rows.
    counts: Counts
    whole: Counts
    calendar: Calendar
    cases: NamedCases | None = None

    @property
    def today_in_words(self) -> str:
        counts = self.counts
        if not counts.are_dated:
            return f"day {counts.origin + counts.edges[-1]:g}"
        day = date.fromisoformat(counts.date_of(np.ceil(counts.edges[-1]) - 1))
        return f"{day.day} {day:%b}"


def observed_by(p: ScenarioParameters, network: Network, *, is_this_outbreak: bool) -> Observed:
    """Read `data.file`. A new outbreak only takes its dates from it."""
    from epitui.fitting.reading import read  # it loads pandas

    whole = read(p.data)
    counts = whole if p.data.today is None else whole.up_to(_today(p.data, whole))
    if not counts.is_known.any():
        raise InputError(f"data.today is {p.data.today}, before the end of the first count")
    if len(counts.values) > MOST_INTERVALS:
        raise InputError(f"data.today is over {MOST_INTERVALS:,} intervals after the data begin")
    if not counts.are_dated and any(_has_a_date(p.syntax, name) for name in p.syntax.measures):
        raise InputError("a measure has a date, but the data have none; give it a time, or today")
    calendar = Calendar(counts.origin, float(counts.edges[-1]), p.data.lead)
    if not is_this_outbreak:
        return Observed(counts, whole, calendar)
    cases = _named_cases(p, counts, whole, network)
    if cases is None and whole.ids and network.labels is not None and p.data.id is None:
        said = "No listed case has a label of the network, so the list serves as counts."
        counts = replace(counts, notes=[*counts.notes, AnswerNote(said)])
    calendar = calendar._replace(offset=_offset(p, counts, network, is_needed=cases is not None))
    return Observed(counts, whole, calendar, cases)


def _has_a_date(syntax: Syntax, name: str) -> bool:
    conditions = filter(None, (syntax.measures[name].start, syntax.measures[name].end))
    return any(own.since and not isinstance(own.since, str) for own in conditions)


def _days(text: str) -> float:
    return float((np.datetime64(text) - np.datetime64(0, "D")) / np.timedelta64(1, "D"))


def _is_a_date(text: str) -> bool:
    return text.count("-") > 1


def _today(data: Data, counts: Counts) -> float:
    """Return the end of `data.today` on the data's clock."""
    assert data.today is not None
    if _is_a_date(data.today) != counts.are_dated:
        kind = "a date, such as 2026-04-08" if counts.are_dated else "a number of days"
        raise InputError(f"data.today must be {kind}, as the data's times are")
    end = np.floor(_days(data.today)) + 1 if counts.are_dated else float(data.today)
    today = end - counts.origin

    splits_an_interval = 0 < today < counts.edges[-1] and not np.isclose(counts.edges, today).any()
    if splits_an_interval and counts.interval_of_case is not None:
        raise InputError("data.today must be the last day of one of the list's weeks or months")
    return float(today)


def _named_cases(
    p: ScenarioParameters, counts: Counts, whole: Counts, network: Network
) -> NamedCases | None:
    data = p.data
    is_chosen = data.id not in (None, NO_NAMES)
    if whole.interval_of_case is None and is_chosen:
        raise InputError("data.id needs a list with a row for each case, and these are counts")
    if whole.interval_of_case is None or not (is_chosen or network.labels is not None):
        return None
    is_past = whole.edges[whole.interval_of_case] < counts.edges[-1]
    found: dict[str, dict[str, int | None]] = {}
    for column, cells in whole.ids.items():
        labels = map(plain_whole, compress(cells, is_past))
        found[column] = {label: network.node_labeled(label) for label in labels}
    matches = {key: sum(node is not None for node in own.values()) for key, own in found.items()}
    key = max(matches, key=matches.__getitem__, default=None)
    if key is None or not (matches[key] or is_chosen):
        return None
    if not is_chosen and all(map(is_count, found[key])):
        question = f"the numbers in column {quoted(key)} may be the network's labels, or others"
        raise Unsettled(question, "id", [key, NO_NAMES], group="data")
    if strangers := [quoted(label) for label, node in found[key].items() if node is None]:
        raise InputError(
            f"the network lacks {counted(len(strangers), 'listed case')}:"
            f" {listed(strangers[:_MOST_NAMED])}; add them, or set data.id=none to only count cases"
        )
    nodes = np.array(list(found[key].values()), np.int32)
    if len(set(nodes.tolist())) < is_past.sum():
        raise InputError(f"column {quoted(key)} names one person twice, in different spellings")
    intervals = whole.interval_of_case[is_past]
    return NamedCases(nodes, whole.edges[intervals], whole.edges[intervals + 1])


def _offset(
    p: ScenarioParameters, counts: Counts, network: Network, *, is_needed: bool
) -> float | None:
    """Return the data's start on the clock of timed contacts, or None if `start` gives it."""
    timeline = Scenario(p, network).setting.timeline
    if timeline is None:
        return None
    if not counts.are_dated or p.network.random or (p.start is not None and not p.can_go_on):
        return (p.start if isinstance(p.start, float) else 0.0) if is_needed else None
    if p.start is not None:
        raise InputError("start does not apply: the contacts and the data keep their dates")
    given = p.data.first_contact
    first = _days(given) if given and _is_a_date(given) else timeline.first_day
    if first is None:
        raise InputError(
            "the data have dates, but the contacts' times have none; give the first contact's, as"
            f" in data.first_contact={counts.date_of(0)}T09:00"
        )
    offset = counts.origin - first
    begins = offset + (1 if is_needed else -p.data.lead)  # a first case may be ill as they begin
    if not p.repeat and (begins < 0 or offset + counts.edges[-1] > np.ceil(timeline.span + 1)):
        dates = f"{counts.date_of(-offset)} to {counts.date_of(timeline.span - offset)}"
        raise InputError(f"the data reach outside the contacts, of {dates}; set repeat=yes")
    return offset


def check_counts(counts: Counts, scenario: Scenario, reported: float) -> None:
    """Refuse counts of a compartment that nobody enters, or of more people than can fall ill."""
    p, model, nodes = scenario.p, scenario.model, scenario.network.nodes
    if not counts.are_current and p.counted not in model.after(range(len(model.compartments))):
        advice = "data.kind=current" if p.counted == FIRST else "data.compartment"
        raise InputError(
            f"no rule leads to {p.counted_compartment}, so it has no new entries; set {advice}"
        )
    most = counts.least_cases
    can_return = not counts.are_current and p.counted in model.after([p.counted])
    spread = {"binomial": 0, "poisson": np.sqrt(nodes)}.get(p.data.noise, np.inf)
    if most > min(nodes + _DEVIATIONS * spread, _TOO_MANY * nodes) and not can_return:
        raise InputError(
            f"the counts have {most:,.0f} cases, but the network has only {nodes:,} nodes"
        )
    free = nodes - (0 if p.immune_state else len(scenario.named_immune) + scenario.drawn_immune)
    if most / reported > _TOO_MANY * free and not model.can_go_on_for_ever:
        raise InputError(
            f"the counts stand for about {most / reported:,.0f} cases,"
            f" but only {free:,} can fall ill"
        )
