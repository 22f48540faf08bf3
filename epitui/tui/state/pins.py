"""Pinned results, and how they show together with the present one."""

import os
from dataclasses import dataclass, field, replace

from epitui.parameters.settings import Entry
from epitui.parameters.values import to_text
from epitui.presets.command import differences
from epitui.results import Result
from epitui.studies import compare
from epitui.studies.study import Study

#: So many pins and the present result use up the chart's colors.
MOST_PINS = 7


@dataclass(frozen=True)
class Outcome:
    """A result, and the study that gave it."""

    study: Study
    result: Result
    #: The R's that the study's rate gives, by their keys.
    implied: dict[str, float | None] = field(default_factory=dict, compare=False)
    thresholds: dict[str, float] = field(default_factory=dict, compare=False)

    def with_its_rate(self) -> Study:
        """Return the study with the rate that its run has matched in the place of the match."""
        summary = self.result.summary
        rates = {
            key: summary.get(key, summary.get(key.removeprefix("values.")))
            for key, entry in self.study.entries().items()
            if key.startswith("values.") and entry.value is None and entry.fallback is None
        }
        rates = {key: rate for key, rate in rates.items() if rate is not None}
        return self.study.changed(rates) if rates else self.study

    def as_run(self) -> Study:
        """Return the study with the rate and the cut-off of its run; a comparison shares those."""
        study, until = self.with_its_rate(), self.result.summary.get("until")
        return study.changed({"until": until}) if until else study


class Pins:
    """The results that the user has pinned on one tab, oldest first."""

    def __init__(self) -> None:
        self.outcomes: list[Outcome] = []

    def add(self, outcome: Outcome) -> None:
        others = [pin for pin in self.outcomes if pin.study != outcome.study]
        self.outcomes = [*others, outcome][-MOST_PINS:]

    def clear(self) -> None:
        self.outcomes = []

    def fitting(self, study: Study) -> list[Outcome]:
        """Return the pins that can share a chart with `study`: those with the same sweep."""
        return [pin for pin in self.outcomes if pin.study.sweep == study.sweep]

    def beside(self, study: Study) -> list[Outcome]:
        """Return the pins to draw beside `study`: those that fit, except its own."""
        return [pin for pin in self.fitting(study) if pin.study != study]

    def merged_with(self, outcome: Outcome) -> Result:
        """Return the outcome's result merged with the pins, each labeled by what differs."""
        layers = [*self.beside(outcome.study), outcome]
        if len(layers) == 1:
            return outcome.result
        labels = labels_of(layers)
        merged = compare.merge(
            {label: layer.result for label, layer in zip(labels, layers, strict=True)}
        )
        own = outcome.result
        return replace(
            merged, experiment=own.experiment, parameters=own.parameters, partial=own.partial
        )

    def as_comparison(self, study: Study, shown: Outcome | None) -> Study:
        """Return one study that compares `study` with the pins."""
        pins = self.beside(study)
        if not pins:
            return study
        own = shown if shown and shown.study == study else Outcome(study, Result())
        labels = labels_of([*pins, own])
        layers = [outcome.as_run() for outcome in [*pins, own]]
        base = study.alone()
        settings = {}
        for label, layer in zip(labels, layers, strict=True):
            for own_label, setting in layer.settings():
                name = f"{label}.{own_label}" if own_label else label
                settings[name] = differences(base, setting.values)
        return replace(base.compared(settings), sweep=study.sweep)


def labels_of(outcomes: list[Outcome]) -> list[str]:
    """Return a label for each outcome, made of the parameters in which the studies differ."""
    studies = [outcome.study for outcome in outcomes]
    if len({tuple(study.named_keys()) for study in studies}) > 1:  # one may keep another's rate
        studies = [outcome.with_its_rate() for outcome in outcomes]
    labels: list[str] = []
    for number, study in enumerate(studies, 1):
        entries = [entry for entry in study.entries().values() if entry.applies]
        differing = [entry for entry in entries if _differs(entry, studies)]
        words = map(
            _in_words, [entry for entry in differing if entry.value is not None] or differing
        )
        label = ", ".join(words) or "setting"
        labels.append(f"{label} ({number})" if label in labels else label)
    return labels


def _differs(entry: Entry, studies: list[Study]) -> bool:
    """Return whether another study has this parameter, with another value."""
    others = (other.entries().get(entry.key, entry) for other in studies)
    return any(other.value != entry.value for other in others)


def _in_words(entry: Entry) -> str:
    """Return a parameter as name=value, or a named choice alone. A file loses its folder."""
    value = os.path.basename(to_text(entry.value)) or "none"  # noqa: PTH119
    if entry.key in ("draws", "data.file") and "\n" in value:
        return entry.about.label.lower()
    if entry.choices and entry.base is str:
        return value
    name = entry.about.symbol or entry.about.label.lower()
    return f"{name}={value}"
