"""A preset: a study with a title, the paper's sizes and the paper's claims."""

import re
from dataclasses import dataclass, field, replace

from pydantic import BaseModel, ConfigDict, FiniteFloat, PositiveFloat

from epitui.parameters.settings import Settings
from epitui.presets.claims import Claim, Judgment
from epitui.results import Framing, Result
from epitui.studies.answers import Answer, Facts, first_that_holds
from epitui.studies.study import Study


class Slider(BaseModel):
    """The parameter whose change shows a preset's lesson, and its range for that."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    parameter: str
    range: tuple[FiniteFloat, FiniteFloat] | None = None
    step: PositiveFloat | None = None


@dataclass(frozen=True)
class Preset:
    study: Study
    title: str = ""
    about: str = ""
    #: The name or path that opens it again; empty if there is none.
    name: str = ""
    #: The question that it answers, for the tour of presets.
    question: str = ""
    answers: tuple[Answer, ...] = ()
    #: The number of the chart that it is about, from 1.
    chart: int = 1
    framing: Framing = field(default_factory=Framing)
    slider: Slider | None = None
    #: The changes, and the comparison, that give the paper's own sizes.
    full: Settings = field(default_factory=dict)
    full_compare: dict[str, Settings] = field(default_factory=dict)
    claims: tuple[Claim, ...] = ()
    #: A saved result, which needs no computing.
    result: Result | None = None
    #: The checksums of its files as they were when it ran, by their full paths.
    checksums: dict[str, str] = field(default_factory=dict, compare=False)

    @property
    def has_full(self) -> bool:
        return bool(self.full or self.full_compare)

    def sized(self, full: bool) -> Study:
        """Return the study, at the paper's size if `full`. Without [full], it has that already."""
        if not (full and self.has_full):
            return self.study
        study = self.study.changed(self.full)
        return study.compared(self.full_compare) if self.full_compare else study

    @property
    def heading(self) -> str:
        """The question, after the figure or equation that the title starts with."""
        source, colon, _ = self.title.partition(": ")
        if colon and re.search(r"\b(Figs?\.|Eq\.|Section) ", source):
            return f"{source}: {self.question}"
        return self.question

    def is_about(self, study: Study) -> bool:
        """Whether its question still applies: the study differs from it in numbers alone."""

        def outline(one: Study) -> list[object]:
            choices = {key: value for key, value in one.values.items() if isinstance(value, str)}
            choices.pop(self.slider.parameter if self.slider else "", None)
            return [one.experiment.name, choices, one.compare, one.sweep]

        return outline(study) in (outline(self.study), outline(self.sized(full=True)))

    def answer(self, study: Study, result: Result) -> str:
        """Return the answer that this finished result gives to its question, if it has one.

        A sentence's premise is that the physics is the preset's, but for the slider's parameter
        and those that the sentence itself names.
        """
        if not self.answers or result.partial or not self.is_about(study):
            return ""
        changed = min(
            (study.physical_changes(own) for own in (self.study, self.sized(True))), key=len
        )
        changed -= {self.slider.parameter} if self.slider else set()
        chart = result.charts[self.chart - 1] if self.chart <= len(result.charts) else None
        within_premises = [answer for answer in self.answers if changed <= answer.names]
        return first_that_holds(within_premises, Facts(result.summary, study.values, chart))

    def judge(self, study: Study, result: Result) -> list[Judgment]:
        """Return the claims' verdicts, or none if the physics has changed or the run is partial."""
        if not self.claims or result.partial:
            return []
        claimed = [self.study.physics(), self.sized(full=True).physics()]
        if study.physics() not in claimed:
            return []
        return [claim.judge(result.summary) for claim in self.claims]

    def showing(self, study: Study, result: Result | None = None) -> "Preset":
        """Return the preset to save for `study`.

        It keeps this preset's texts and claims if the physics is unchanged, and its saved result if
        that is the one shown.
        """
        checksums = result.checksums if result else {}
        if study.physics() == self.study.physics():
            saved = result if result is self.result else None
            return replace(self, study=study, result=saved, checksums=checksums)
        return Preset(study, study.experiment.name, checksums=checksums)
