"""One tab: its settings with their history, its result and its pins."""

from dataclasses import dataclass, field, replace
from typing import Any

from epitui.charts.framing import beside, framed
from epitui.experiments.live.parameters import MOST_STEPS
from epitui.networks.kinds.file import File
from epitui.parameters import sections
from epitui.parameters.settings import Entry, Heading
from epitui.presets import library
from epitui.presets.claims import Judgment
from epitui.presets.command import command
from epitui.presets.preset import Preset
from epitui.results import Chart, Framing, Result, Series, Table
from epitui.studies.catalog import Experiment
from epitui.studies.study import Study
from epitui.tui.state import panel, steering, table
from epitui.tui.state.pins import Outcome, Pins
from epitui.tui.state.playback import Playback

_MOST_UNDOS = 200
_LEAST_STEPS_IN_VIEW, _LEAST_SECONDS_IN_VIEW = 300, 6


@dataclass
class Tab:
    preset: Preset
    study: Study
    #: The result on screen, which may come from earlier settings.
    shown: Outcome | None = None
    #: The result before the last change of a number, with the charts as they were then framed.
    before: Outcome | None = None
    pins: Pins = field(default_factory=Pins)
    #: The study to pin once its run finishes.
    pin_when_done: Study | None = None
    history: list[Study] = field(default_factory=list)
    #: Which of the result's charts is in front, from 0.
    chart: int = 0
    #: The zoom and log axes of those charts that have any.
    framings: dict[int, Framing] = field(default_factory=dict)
    #: The line of the panel that the user last selected, and the headings that they have opened.
    selected_key: str = ""
    opened: set[str] = field(default_factory=set)
    #: Whether the user has folded the panel to one line; None until they choose.
    is_folded: bool | None = None
    playback: Playback = field(default_factory=Playback)
    #: What a job leaves for the next: a live run's state, or an outbreak's present.
    carried: dict[Any, Any] = field(default_factory=dict)
    #: Of a live run, the curve from which the user last went back.
    abandoned: Series | None = None

    @classmethod
    def of(cls, preset: Preset, study: Study | None = None) -> "Tab":
        """Return a tab for a preset, with `study` in place of the preset's settings if given."""
        tab = cls(preset, study or preset.study, chart=preset.chart - 1)
        tab.framings[tab.chart] = preset.framing
        tab.rewind()
        if preset.result and tab.study == preset.study:
            if tab.is_live:
                tab.playback = Playback(tab.study.values["steps"], is_playing=False)
            tab.shown = Outcome(tab.study_so_far, preset.result)
        return tab

    @classmethod
    def opening(cls, experiment: Experiment) -> "Tab":
        """Return the tab with which the app opens an experiment."""
        preset = library.of_experiment(experiment)
        return cls.of(replace(preset, study=preset.study.changed(experiment.opening)))

    @property
    def experiment(self) -> Experiment:
        return self.study.experiment

    # Live runs and films

    @property
    def is_live(self) -> bool:
        return bool(steering.levers(self.study))

    @property
    def last_step(self) -> int | None:
        """The last step of its live run or of the film in front; None if nothing plays here."""
        if self.is_live:
            return MOST_STEPS
        charts = self.shown.result.charts if self.shown and self.is_fresh else []
        film = charts[self.chart].film if self.chart < len(charts) else None
        return len(film.times) - 1 if film else None

    @property
    def study_so_far(self) -> Study:
        """The study whose result belongs on screen: of a live run, up to where it stands."""
        return steering.until(self.study, self.playback.step) if self.is_live else self.study

    @property
    def study_to_keep(self) -> Study:
        """The study to save: of a live run, the whole session."""
        if not self.is_live:
            return self.study
        return steering.at_least_until(self.study, self.playback.pauses_at or self.playback.step)

    @property
    def present_settings(self) -> Study:
        """The study whose values the panel shows: of a live run, those that hold now."""
        return (
            steering.starting_as_at(self.study, self.playback.step) if self.is_live else self.study
        )

    def rewind(self) -> None:
        """Play from the start. A recorded story pauses at its end."""
        values = self.study.values
        is_recorded = self.is_live and (
            values["changes"] or (self.has_a_preset and self.study == self.preset.study)
        )
        end = values["steps"] if is_recorded else None
        self.playback = Playback(speed=self.playback.speed, pauses_at=end)
        self.abandoned = None

    # Settings

    @property
    def has_a_preset(self) -> bool:
        """Whether the tab was opened on a preset, and not on the experiment's defaults."""
        return self.preset.name != self.experiment.name

    @property
    def is_untouched(self) -> bool:
        return not self.has_a_preset and not self.history

    @property
    def takes_files(self) -> bool:
        kind = self.study.entries().get("network.kind")
        return kind is not None and "file" in kind.choices

    @property
    def has_a_model(self) -> bool:
        return "initial_state" in self.study.values

    @property
    def can_go_on(self) -> bool:
        """Whether it has cases so far, and its runs can go on from them."""
        return "from_today" in self.study.values and "from_today" in self.study.keys_in_use()

    @property
    def has_measures(self) -> bool:
        return any(key.startswith("measures.") for key in self.study.entries())

    @property
    def file(self) -> File | None:
        source = getattr(self.study.parameters(), "network", None)
        return source if isinstance(source, File) else None

    @property
    def is_a_bare_file(self) -> bool:
        """Whether the tab was opened on a network file with no options for reading it."""
        file = self.file
        is_the_summary = self.preset.name == "network.summary"
        return is_the_summary and file is not None and file == File(file=file.file)

    def change(self, study: Study) -> None:
        """Replace the settings, and keep the old ones for undo."""
        if study != self.study:
            self.history = [*self.history, self.study][-_MOST_UNDOS:]
            if study.sweep != self.study.sweep:  # the charts will have other axes
                self.framings.clear()
            self.keep_in_view(study)
            self.study = study

    def keep_in_view(self, coming: Study) -> None:
        """Keep the finished result as a ghost, if only numbers are about to change."""
        changed = [key for key, own in coming.values.items() if own != self.study.values.get(key)]
        entries = coming.entries()
        if (
            self.is_live
            or coming.varied != self.study.varied
            or not all(entries[key].is_number for key in changed if key in entries)
        ):
            self.before = None
        elif self.shown and self.is_fresh:
            self.before = Outcome(self.study, Result(self.charts(with_ghosts=False)))

    def charts(self, *, with_ghosts: bool = True) -> list[Chart]:
        """Return the charts on screen: zoomed as the user has them, on the axes from `before`."""
        found = []
        earlier = self.before.result.charts if self.before else []
        for place, chart in enumerate((self.result() or Result()).charts):
            if chart.crowd and self.is_live:
                chart = steering.in_a_window(chart, self._window, self.abandoned)
            if place in self.framings:
                chart = framed(chart, self.framings[place])
            if place < len(earlier):
                has_ghosts = with_ghosts and not self.pins.outcomes
                chart = beside(chart, earlier[place], has_ghosts=has_ghosts)
            found.append(chart)
        return found

    @property
    def _window(self) -> int:
        """The steps of a live run that are in view: a whole story, or the last while."""
        story = self.preset.study.values["steps"]
        if self.has_a_preset and self.playback.step <= story:
            return int(max(story, _LEAST_STEPS_IN_VIEW))
        return max(_LEAST_STEPS_IN_VIEW, _LEAST_SECONDS_IN_VIEW * self.playback.speed)

    @property
    def is_outdated(self) -> bool:
        """Whether the result on screen is that of other settings."""
        return self.shown is not None and self.shown.study != self.study and not self.is_live

    def entries(self) -> list[Entry]:
        """Return the parameters that can change the result under the current settings."""
        study = self.present_settings
        in_use = study.keys_in_use() - ({"steps", "changes"} if self.is_live else set())
        chosen = {}
        if self.shown:
            chosen = next(iter(self.shown.result.by_setting().values())) | self.shown.implied
        return [
            panel.with_what_was_chosen(self._as_offered(entry), chosen)
            for entry in study.all_entries().values()
            if entry.key in in_use and not entry.is_overridden
        ]

    def _as_offered(self, entry: Entry) -> Entry:
        """Return an entry as the preset's slider has it: first in line, and with its range."""
        slider = self.preset.slider
        if slider is None:
            return entry
        about = replace(entry.about, lead=entry.key == slider.parameter)
        if about.lead and slider.range:
            about = replace(about, span=slider.range, step=slider.step)
        return replace(entry, about=about)

    def lines(self) -> list[panel.PanelLine]:
        return panel.lines(self.entries(), self.opened, {self.selected_key, *self.study.varied})

    def selected(self) -> panel.PanelLine:
        """Return the panel's selected line. Until the user chooses, it is one worth adjusting."""
        lines = self._selectable()
        for line in lines:
            if line.key == self.selected_key:
                return line
        entries = [line for line in lines if isinstance(line, Entry)]
        free = [entry for entry in entries if entry.key not in self.study.varied]
        leads = [entry for entry in free if entry.about.lead]
        if leads:
            return min(reversed(leads), key=lambda entry: sections.ORDER.index(entry.section))
        numbers = [entry for entry in free if entry.is_number]
        return numbers[0] if numbers else lines[0]

    def _selectable(self) -> list[panel.PanelLine]:
        return [line for line in self.lines() if not isinstance(line, Heading) or line.can_fold]

    def move_selection(self, step: int, *, among_levers: bool = False) -> None:
        keys = [line.key for line in self._selectable()]
        selected = self.selected().key
        if among_levers:
            keys = [key for key in steering.levers(self.study) if key in keys]
        place = keys.index(selected) if selected in keys else -step
        self.selected_key = keys[(place + step) % len(keys)]

    # The result

    @property
    def is_fresh(self) -> bool:
        """Whether the result on screen is the finished one of the current settings."""
        if self.shown is None:
            return False
        return self.shown.study == self.study_so_far and not self.shown.result.partial

    @property
    def shows_a_saved_result(self) -> bool:
        return self.shown is not None and self.shown.result is self.preset.result

    def result(self) -> Result | None:
        """Return the result on screen, merged with the pinned ones."""
        return self.pins.merged_with(self.shown) if self.shown else None

    def tables(self) -> dict[str, Table]:
        """Return the result's tables by name, and last the data of the chart in front."""
        result = self.result() or Result()
        front = result.charts[self.chart : self.chart + 1] or result.charts[:1]
        return result.tables | {chart.title: table.of_chart(chart) for chart in front}

    @property
    def asks_its_question(self) -> bool:
        """Whether the screen is about the preset's question: nothing is pinned or replaced."""
        is_alone = not self.pins.beside(self.study)
        return bool(self.preset.question) and is_alone and self.preset.is_about(self.study)

    def answer(self) -> str:
        """Return the answer to the preset's question, or "" if that no longer applies."""
        if self.shown is None or not self.asks_its_question:
            return ""
        result = self.shown.result
        said = self.preset.answer(self.shown.study, replace(result, partial=False))
        return f"So far: {said}" if said and result.partial and not self.is_live else said

    def judgments(self) -> list[Judgment]:
        """Return the judgments of the preset's claims; none with pins or an outdated result."""
        if self.shown is None or not self.is_fresh or self.pins.beside(self.study):
            return []
        return self.preset.judge(self.study, self.shown.result)

    @property
    def framing(self) -> Framing:
        return self.framings.get(self.chart, Framing())

    def next_chart(self) -> None:
        result = self.result()
        if result and result.charts:
            self.chart = (self.chart + 1) % len(result.charts)

    def pin(self) -> None:
        if self.shown:
            self.pins.add(self.shown)
        self.pin_when_done = None

    # Saving and exporting

    def as_preset(self, study: Study, result: Result | None = None) -> Preset:
        """Return `study` as a preset with the pins as a comparison, opening on the front chart."""
        preset = self.preset.showing(self.pins.as_comparison(study, self.shown), result)
        charts = len(self.shown.result.charts) if self.shown else self.chart + 1
        front = self.chart if self.chart < charts else 0
        checksums = self.shown.result.checksums if self.shown else {}
        return replace(preset, chart=front + 1, framing=self.framing, checksums=checksums)

    def command(self) -> str:
        """Return the command line that reproduces this view, with its pins."""
        return command(self.preset, self.pins.as_comparison(self.study_to_keep, self.shown))
