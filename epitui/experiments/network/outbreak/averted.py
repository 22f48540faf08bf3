"""What measures avert: the same runs without them, with each alone, and with all.

Every variant has the same rules and the same random numbers, so a run is the same in all of them
until a measure starts. Errors are those of the differences within runs.
"""

from dataclasses import dataclass, replace

import numpy as np

from epitui.arrays import Array
from epitui.dynamics.general.log import Log
from epitui.experiments.network.forecast import people
from epitui.experiments.network.outbreak.course import (
    Course,
    courses_of,
    end_of,
    runs_to_draw,
    time_axis,
)
from epitui.experiments.network.spans import shares_in_force, spans
from epitui.models.model import Model
from epitui.results import Axis, Chart, Ink, Series, Table, measured
from epitui.scenario.scenario import Scenario
from epitui.statistics.tally import Averages, Kept, Tallies, Tally
from epitui.text.display import days, number

_NONE, _ALL = "no measure", "all measures"
#: The curves are drawn up to this multiple of the last time at which they have that share of their
#: highest peak.
_TIME_MARGIN, _VISIBLE_SHARE = 1.1, 0.02
COLUMNS = {
    "measures": "The measures that are switched on.",
    "cases_averted": "The mean number of cases without any measure, less that with these.",
    "outcomes_averted": "The same for those who enter the compartment set as the outcome.",
    "days_in_force": "The mean time in force, summed over these measures, in the model's unit.",
}


def variants(names: list[str]) -> dict[str, list[str]]:
    """Return the sets of measures to compare, by label: first none, and last all."""
    found: dict[str, list[str]] = {_NONE: []} | {name: [name] for name in names}
    if len(names) > 2:
        found |= {f"all but {name}": [own for own in names if own != name] for name in names}
    return found | {_ALL: names} if len(names) > 1 else found


def _variants_of(model: Model) -> dict[str, list[str]]:
    return variants([measure.name for measure in model.switched_on])


def tallies(scenario: Scenario, logs: list[Log], most_curves: int) -> Tallies:
    """Tally the logs of the same runs under each of the `variants`."""
    model = scenario.model
    found: Tallies = {
        "variant times": Tally.of(
            np.column_stack([log.by_measure["time_in_force"].sum(axis=1) for log in logs])
        )
    }
    for name, counts in (
        ("cases", np.column_stack([scenario.cases_in(log) for log in logs])),
        ("outcomes", np.column_stack([log.outcomes for log in logs])),
    ):
        found[f"variant {name}"] = Tally.of(counts)
        found[f"{name} averted"] = Tally.of(counts[:, :1] - counts, is_signed=True)
    for label, log in zip(_variants_of(model), logs, strict=True):
        found[f"courses with {label}"] = Kept(courses_of(log, scenario.network.nodes), most_curves)
    return found


def _time_in_words(scenario: Scenario, time: float) -> str:
    rounded = float(f"{time:.3g}")
    return (
        days(rounded)
        if scenario.network.timeline or scenario.p.past
        else f"{number(rounded)} time units"
    )


@dataclass(frozen=True)
class Averted:
    """The summary, the table, the sentences and the charts of the comparison."""

    scenario: Scenario
    outcome: str | None
    found: Averages

    @property
    def _variants(self) -> dict[str, list[str]]:
        return _variants_of(self.scenario.model)

    @property
    def _counts(self) -> list[str]:
        return ["cases", "outcomes"] if self.outcome else ["cases"]

    def _averted(self, count: str) -> tuple[Array, Array]:
        return self.found.mean(f"{count} averted"), self.found.error(f"{count} averted")

    def summary(self) -> dict[str, float | None]:
        summary: dict[str, float | None] = {}
        for count in self._counts:
            means, errors = self._averted(count)
            summary |= measured(f"{count}_averted", means[-1], errors[-1])
            for place, measure in enumerate(self.scenario.model.switched_on, 1):
                summary |= measured(
                    f"{count}_averted_by_{measure.name}", means[place], errors[place]
                )
        return summary

    def table(self) -> Table:
        table: Table = {"measures": list(self._variants)}
        for count in self._counts:
            table[count] = self.found.mean(f"variant {count}")
            table[f"{count}_error"] = self.found.error(f"variant {count}")
            table[f"{count}_averted"], table[f"{count}_averted_error"] = self._averted(count)
        return table | {"days_in_force": self.found.mean("variant times")}

    def answers(self) -> tuple[str, ...]:
        """Return a sentence on all measures together, and one on each alone if there are more."""
        labels = list(self._variants)
        subject = "All measures avert" if labels[-1] == _ALL else f"{labels[-1]} averts"
        parts = []
        for count in self._counts:
            means, errors = self._averted(count)
            without = self.found.mean(f"variant {count}")[0]
            noun = "cases" if count == "cases" else f"who enter {self.outcome}"
            averted = self._in_words(means[-1], errors[-1])
            if self.scenario.p.past and count == "cases":
                noun = "infections still to come"
            parts.append(f"{averted} of {people(without)} {noun}")
        said = f"{subject} {', and '.join(parts)}"
        if not self.scenario.p.past:
            price = _time_in_words(self.scenario, self.found.mean("variant times")[-1])
            said += f", for {price} in force{' between them' if labels[-1] == _ALL else ''}"
        said += " (means of all runs)."
        means, errors = self._averted(self._counts[-1])
        if not abs(means[-1]) > self.found.margin(f"{self._counts[-1]} averted")[-1]:
            said += " The runs cannot tell that from nothing."
        if labels[-1] != _ALL:
            return (said,)
        alone = [
            f"{measure.name} {self._in_words(means[place], errors[place])}"
            for place, measure in enumerate(self.scenario.model.switched_on, 1)
        ]
        noun = f"Of those who enter {self.outcome}" if self.outcome else "Of the cases"
        return said, f"{noun}, each alone averts: {', '.join(alone)}."

    def _in_words(self, mean: float, error: float) -> str:
        """A forecast is less sure than its mean's error suggests, so it speaks of whole people."""
        return people(mean) if self.scenario.p.past else number(mean, error)

    def charts(self) -> list[Chart]:
        return [self._prevalence(), *map(self._bars, reversed(self._counts))]

    def _prevalence(self) -> Chart:
        """Chart each variant's median prevalence, over the runs that are major without measures."""
        model = self.scenario.model
        runs, which = runs_to_draw(self.scenario, self.found.kept(f"courses with {_NONE}"))
        courses: dict[str, list[Course]] = {
            label: [self.found.kept(f"courses with {label}")[run] for run in runs]
            for label, names in self._variants.items()
            if len(names) < 2 or label == _ALL
        }
        time, times = time_axis(self.scenario, max(map(end_of, courses.values())))
        series = []
        for place, (label, own) in enumerate(courses.items()):
            infected = [course.at(times)[:, sorted(model.infected)].sum(axis=1) for course in own]
            group = place or Ink.PLAIN
            series.append(Series(label, times, np.median(infected, axis=0), group=group))
            if len(self._variants[label]) == 1:
                masks = np.array([course.in_force_at(times) for course in own])
                color = group if _ALL in courses else None
                series += spans(times, shares_in_force(masks, model.measures), color)
        highest = np.max([one.y for one in series if not one.is_a_guide], axis=0)
        last = times[highest >= _VISIBLE_SHARE * highest.max()].max()
        time = replace(time, high=min(_TIME_MARGIN * last, times[-1]) or times[-1])
        return Chart(
            f"Measures compared in {which}", time, Axis("median share infected", low=0), series
        )

    def _bars(self, count: str) -> Chart:
        labels = list(self._variants)
        means, errors = (own(f"variant {count}") for own in (self.found.mean, self.found.error))
        bars = Series(count, np.arange(len(labels)), means, "bars", errors, group=Ink.GRAY)
        noun = "Cases" if count == "cases" else f"Those who enter {self.outcome},"
        up = Axis("cases" if count == "cases" else "people", low=0)
        return Chart(f"{noun} with and without measures", Axis.of("measures", labels), up, [bars])


def in_force_in_words(scenario: Scenario, found: Averages) -> list[str]:
    """Return a sentence on how often each measure starts, and for how long it is then in force."""
    parts: list[str] = []
    for place, measure in enumerate(scenario.model.measures):
        share, time = found.mean("started")[place], found.mean("in_force")[place]
        if scenario.p.past and measure.is_on_the_clock:  # the forecast's own sentence names it
            continue
        if share > 0:
            how_often = "every run" if share == 1 else f"{min(max(share, 0.01), 0.99):.0%} of runs"
            length = _time_in_words(scenario, time / share)
            parts.append(f"{measure.name} starts in {how_often}, for {length}")
        elif measure.is_switched_on:
            parts.append(f"{measure.name} starts in no run")
    return [f"{'; '.join(parts)}."] if parts else []
