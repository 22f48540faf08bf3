"""A preset: a study with a title, the paper's sizes and the paper's claims."""

from dataclasses import dataclass, field, replace

from epitui.parameters.settings import Settings
from epitui.presets.claims import Claim, Judgment
from epitui.results import Framing, Result
from epitui.studies.study import Study


@dataclass(frozen=True)
class Preset:
    study: Study
    title: str = ""
    about: str = ""
    #: How to open it again by name, if there is a way.
    name: str = ""
    #: What it answers, for the tour of presets.
    question: str = ""
    #: Which of the result's charts it is about, from 1.
    chart: int = 1
    framing: Framing = field(default_factory=Framing)
    full: Settings = field(default_factory=dict)
    full_compare: dict[str, Settings] = field(default_factory=dict)
    claims: tuple[Claim, ...] = ()
    #: A saved result, which needs no computing.
    result: Result | None = None

    @property
    def has_full(self) -> bool:
        return bool(self.full or self.full_compare)

    def sized(self, full: bool) -> Study:
        """The study, at the paper's own size if `full`; without [full] it has that size."""
        if not (full and self.has_full):
            return self.study
        study = self.study.changed(self.full)
        return study.compared(self.full_compare) if self.full_compare else study

    def judge(self, study: Study, result: Result) -> list[Judgment]:
        """The verdicts, or none if the physics has changed or the run is unfinished."""
        if not self.claims or result.partial:
            return []
        claimed = [self.study.physics(), self.sized(full=True).physics()]
        if study.physics() not in claimed:
            return []
        return [claim.judge(result.summary) for claim in self.claims]

    def showing(self, study: Study, result: Result | None = None) -> "Preset":
        """What to save of `study`: this preset's words and claims stay if the physics does, and
        its saved result if that is the one shown."""
        if study.physics() == self.study.physics():
            return replace(self, study=study, result=result if result is self.result else None)
        return Preset(study, study.experiment.name)
