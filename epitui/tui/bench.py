"""The state of one tab: its settings with their history, its result and its pins."""

import os
from dataclasses import dataclass, field, replace

from epitui.parameters.settings import Settings
from epitui.parameters.values import to_text
from epitui.presets.claims import Judgment
from epitui.presets.command import differences
from epitui.presets.preset import Preset
from epitui.results import Result
from epitui.studies import compare
from epitui.studies.study import Study

MOST_PINS = 7


@dataclass
class Bench:
    preset: Preset
    study: Study
    #: What is on screen, and the study that gave it, which may be an earlier one.
    shown: tuple[Study, Result] | None = None
    pins: list[tuple[Study, Result]] = field(default_factory=list)
    pin_when_done: Study | None = None
    history: list[Study] = field(default_factory=list)
    chart: int = 0
    selected: str = ""

    @classmethod
    def of(cls, preset: Preset, study: Study | None = None) -> "Bench":
        study = study or preset.study
        shown = (study, preset.result) if preset.result and study == preset.study else None
        return cls(preset, study, shown, chart=preset.chart - 1)

    @property
    def fresh(self) -> bool:
        """Whether the result on screen is the finished one of the current settings."""
        return bool(self.shown and self.shown[0] == self.study and not self.shown[1].partial)

    def change(self, study: Study) -> None:
        if study != self.study:
            self.history = [*self.history[-200:], self.study]
            self.study = study

    def pin(self) -> None:
        if shown := self.shown:
            self.pins = [*(pin for pin in self.pins if pin[0] != shown[0]), shown][-MOST_PINS:]
        self.pin_when_done = None

    def pins_for(self, study: Study) -> list[tuple[Study, Result]]:
        """Those that can share a chart with it."""
        return [pin for pin in self.pins if pin[0].sweep == study.sweep]

    def _layers(self) -> list[tuple[Study, Result]]:
        """The other pins, and then the result on screen."""
        if not self.shown:
            return []
        now = self.shown[0]
        return [*(pin for pin in self.pins_for(now) if pin[0] != now), self.shown]

    def result(self) -> Result | None:
        layers = self._layers()
        if len(layers) < 2:
            return layers[0][1] if layers else None
        studies, results = zip(*layers, strict=True)
        merged = compare.merge(dict(zip(_labels(list(studies)), results, strict=True)))
        return replace(
            results[-1], charts=merged.charts, summary=merged.summary, notes=merged.notes
        )

    def judgments(self) -> list[Judgment]:
        if len(layers := self._layers()) != 1 or not self.fresh:
            return []
        return self.preset.judge(*layers[0])

    def view(self, study: Study) -> Study:
        """One study that gives `study` and the pins together, as a comparison."""
        studies = [*(pin for pin, _ in self.pins_for(study) if pin != study), study]
        if len(studies) == 1:
            return study
        base = Study(study.experiment, study.values)
        settings = {
            ".".join(filter(None, [outer, inner])): differences(base, one.values)
            for outer, layer in zip(_labels(studies), studies, strict=True)
            for inner, one in layer.settings()
        }
        return replace(base.compared(settings), sweep=study.sweep)


def _labels(studies: list[Study]) -> list[str]:
    """Each study named by what sets it apart."""
    everything: list[Settings] = [study.values for study in studies]
    labels: list[str] = []
    for study in studies:
        apart = []
        for key, entry in study.entries().items():
            if entry.applies and any(
                other.get(key, entry.value) != entry.value for other in everything
            ):
                text = os.path.basename(to_text(entry.value)) or "none"  # noqa: PTH119
                name = entry.about.symbol or entry.about.label.lower()
                apart.append(text if entry.choices and entry.base is str else f"{name}={text}")
        label = ", ".join(apart) or "setting"
        labels.append(f"{label} ({len(labels) + 1})" if label in labels else label)
    return labels
