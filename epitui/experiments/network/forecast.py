"""The rest of an outbreak: how many more cases there will be, and when."""

import math
from dataclasses import dataclass, replace

import numpy as np

from epitui.arrays import Array, FloatArray, Int64Array
from epitui.dynamics.general.log import Log
from epitui.dynamics.general.snapshots import Snapshots
from epitui.fitting.counts import Counts
from epitui.fitting.observed import Observed
from epitui.fitting.simulation import as_reported
from epitui.randomness import generator, stream
from epitui.results import Axis, Chart, Ink, Series, Table, band, mark, measured
from epitui.scenario.parameters import ScenarioParameters
from epitui.scenario.past import STRANDS, Past
from epitui.statistics.tally import Averages, Kept, Tallies, Tally
from epitui.text.display import days, listed

#: The lower end, the median and the upper end of a 90% interval.
LEVELS = (0.05, 0.5, 0.95)
#: The fan has at most this many intervals, from so many runs; the numbers rest on this many.
_MOST_INTERVALS, _MOST_CURVES, _MOST_RUNS = 200, 1000, 100_000
#: It is drawn for at least so many intervals, and until it falls below this share of its peak.
_LEAST_INTERVALS, _VISIBLE_SHARE = 7, 0.03
_THE_END = 1e300
NUMBERS = {
    "more_cases": "more cases",
    "chance_over": "chance of none",
    "hidden_cases": "infected, not listed",
}


def step_of(counts: Counts) -> float:
    """Return the length of the forecast's intervals, which is the usual one of the counts."""
    return float(np.median(np.diff(counts.edges)[counts.is_known]))


def snapshots_for(p: ScenarioParameters, step: float, runs: int) -> Snapshots:
    intervals = math.floor(min((p.until or math.inf) / step, _MOST_INTERVALS))
    times = np.append(step * np.arange(intervals + 1), _THE_END)
    return Snapshots.at(p.counted, times, np.zeros(runs), end_the_run=False)


def tallies(p: ScenarioParameters, log: Log, snapshots: Snapshots, numbers: Int64Array) -> Tallies:
    """Keep each run's further cases, and for the first runs their counts as they would be seen."""
    assert p.past is not None
    rows, some = p.past.rows_of(numbers), numbers < _MOST_CURVES
    true = np.diff(snapshots.entries[:, :-1])
    if p.data.kind == "current":
        true = snapshots.counts[:, 1:-1]
    reported, dispersion = (_by_run(p, p.past, name, rows) for name in ("reported", "dispersion"))
    noise = p.data.noise if p.past.listed is None else "binomial"
    draws = generator(stream(p.seed, "forecast", int(numbers[0])))
    seen = as_reported(true[some], noise, reported[some], dispersion[some], draws)
    more = snapshots.entries[:, -1]
    runs = {"more": more, "cases": log.rows["cases"].copy(), "seen": seen}
    return {
        "forecast": Kept([runs] if numbers[0] < _MOST_RUNS else []),
        "more_cases": Tally.of(more),
        "chance_over": Tally.of(more == 0),
    }


def _by_run(p: ScenarioParameters, past: Past, name: str, rows: Int64Array) -> FloatArray:
    """Return a setting of the data for each run: as drawn with its present, or as given."""
    drawn = past.values.get(f"data.{name}")
    return np.full(len(rows), getattr(p.data, name)) if drawn is None else drawn[rows]


def people(count: float) -> str:
    """Return a mean number of people, without false digits."""
    return f"{count:z.1f}".removesuffix(".0") if abs(count) < 10 else f"{count:,.0f}"


def from_today(p: ScenarioParameters, observed: Observed) -> str:
    """Return the words with which an answer begins: its date, and the measures that it includes."""
    measures = listed(p.measures_switched_on)
    return f"From {observed.today_in_words}" + (f", with {measures}" if measures else "")


@dataclass(frozen=True)
class Forecast:
    p: ScenarioParameters
    past: Past
    observed: Observed
    found: Averages

    def by_run(self, name: str) -> Array:
        return np.concatenate([part[name] for part in self.found.kept("forecast")])

    def summary(self) -> dict[str, float | None]:
        low, _, high = np.quantile(self.by_run("more"), LEVELS, method="inverted_cdf")
        summary = self._measured("more_cases") | {"more_cases_low": low, "more_cases_high": high}
        summary |= self._measured("chance_over")
        if self.past.listed is not None:
            by_strand = self.past.hidden_cases.reshape(-1, STRANDS).mean(axis=0)
            hidden = Tally.of(by_strand, is_signed=True)
            summary |= measured("hidden_cases", hidden.mean, hidden.error)
        return summary

    def _measured(self, name: str) -> dict[str, float | None]:
        return measured(name, self.found.mean(name), self.found.error(name))

    def answer(self) -> str:
        found = {name: value or 0 for name, value in self.summary().items()}
        more, chance = found["more_cases"], found["chance_over"]
        within = f" within {days(float(f'{self.p.until:.3g}'))}" if self.p.until else ""
        noun = "more case" if people(more) == "1" else "more cases"
        said = (
            f"{from_today(self.p, self.observed)}: about {people(more)} {noun}{within}"
            f" ({found['more_cases_low']:,.0f} to {found['more_cases_high']:,.0f})."
        )
        if chance >= 0.01:
            said += f" The chance of none is {'over 99%' if chance > 0.99 else f'{chance:.0%}'}."
        hidden = found.get("hidden_cases", 0)
        if hidden >= 0.5:
            unlisted = " and not listed" if self.p.data.reported < 1 else ""
            who = f"Some {hidden:,.0f} are" if hidden >= 1.5 else "About 1 is"
            said += f" {who} already infected{unlisted}."
        return said

    def notes(self) -> list[str]:
        whom = (
            f"Cases are entries into {self.p.counted_compartment}, reported or not; 90% intervals."
        )
        return [*self.observed.counts.notes, *self.past.notes, whom]

    def fan(self, intervals: int | None = None) -> tuple[FloatArray, FloatArray]:
        """Return the edges of the coming intervals, and the `LEVELS` of their counts."""
        counts, step = self.observed.counts, step_of(self.observed.counts)
        levels = np.quantile(self.by_run("seen"), LEVELS, axis=0, method="inverted_cdf")
        if intervals is None:
            is_visible = levels[-1] > _VISIBLE_SHARE * levels[-1].max(initial=0)
            active = np.flatnonzero(is_visible).max(initial=0) + 2
            later = (self.observed.whole.edges[-1] - counts.edges[-1]) / step
            intervals = max(active, math.ceil(later), _LEAST_INTERVALS)
        levels = levels[:, :intervals]
        return counts.edges[-1] + step * np.arange(levels.shape[1] + 1), levels

    def chart(self, intervals: int | None = None) -> Chart:
        """Chart the user's counts up to today, and the fan after it."""
        edges, (low, _, high) = self.fan(intervals)
        mean = self.by_run("seen").mean(axis=0)[: len(low)]
        counts, whole = self.observed.counts, self.observed.whole
        times, ahead = positions(counts, counts.edges), positions(counts, edges)
        series = [
            Series("mean", ahead, mean, group=Ink.BLUE),
            band("90% of runs", ahead, low, high, group=Ink.BLUE),
            mark("today", (times[-1] + ahead[0]) / 2 if len(ahead) else times[-1]),
        ]
        is_later = whole.edges[1:] > counts.edges[-1]
        if is_later.any():
            later = positions(whole, whole.edges)[is_later]
            hollow = Series("later", later, whole.values[is_later], "points", group=Ink.PLAIN)
            series.append(replace(hollow, marker="○"))
        title = f"The rest of this outbreak, from {self.observed.today_in_words}"
        chart = chart_of_counts(self.p, counts, title)
        return replace(chart, series=series + chart.series)

    def table(self, intervals: int | None = None) -> Table:
        edges, levels = self.fan(intervals)
        return table_of_counts(self.observed.counts, edges, np.full(len(edges) - 1, np.nan), levels)


def positions(counts: Counts, edges: FloatArray) -> FloatArray:
    """Return where intervals are drawn: at the date of their start, or the number of their end."""
    return edges[:-1] if counts.are_dated else counts.origin + edges[1:]


def chart_of_counts(p: ScenarioParameters, counts: Counts, title: str) -> Chart:
    name, times = p.counted_compartment, positions(counts, counts.edges)
    up = Axis(f"reported in {name}" if counts.are_current else f"new in {name}, as reported", low=0)
    across = Axis("date", first_date=counts.date_of(0)) if counts.are_dated else Axis("time")
    own = Series("counts", times, counts.values, "points", group=Ink.PLAIN, marker="●", minor=True)
    return Chart(title, across, up, [own])


def table_of_counts(
    counts: Counts, edges: FloatArray, values: FloatArray, levels: FloatArray
) -> Table:
    table: Table = {"time": edges[1:] + (0 if counts.are_dated else counts.origin)}
    if counts.are_dated:
        table["date"] = [counts.date_of(edge) for edge in edges[:-1]]
    return table | {"count": values, "median": levels[1], "low": levels[0], "high": levels[2]}
