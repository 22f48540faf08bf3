"""The tabs that the user has visited, and the settings that carry over from one to another."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from epitui.errors import InputError
from epitui.parameters.settings import Settings
from epitui.presets import library
from epitui.presets.preset import Preset
from epitui.scenario.runs import ManyRuns
from epitui.studies import catalog
from epitui.studies.study import Study
from epitui.tui.state import last_settings
from epitui.tui.state.references import along_with_a_model
from epitui.tui.state.tab import Tab

_SHARED = {*ManyRuns.model_fields, "run"} - {"runs"}
_FIRST_CASES = ("initial", "initial_count", "initial_nodes", "initial_among")


def file_settings(study: Study) -> Settings:
    """Return the study's network settings if its network is a file, and else none."""
    if study.values.get("network.kind") != "file":
        return {}
    return {key: value for key, value in study.values.items() if key.startswith("network.")}


def _settings_under(name: str, study: Study) -> Settings:
    """Return the study's settings for the parameter or the group called `name`."""
    return {key: value for key, value in study.values.items() if key.partition(".")[0] == name}


def shared_names(study: Study) -> list[str]:
    """Return the parameters and groups of a study that carry over between the Network tabs."""
    if study.experiment.screen != "network":
        return []
    p = study.parameters()
    # A tab that cannot match takes no draws either.
    unusable = (
        ()
        if p.applies("match.reproduction_number") or study.values.get("draws")
        else ("match", "draws")
    )
    return [name for name in type(p).model_fields if name in _SHARED and name not in unusable]


class Tabs:
    def __init__(self, first: Tab) -> None:
        self.current = first
        #: The settings of the network file that was last read without an error.
        self.file: Settings = {}
        self._of_experiment: dict[str, Tab] = {}
        self._of_screen: dict[str, Tab] = {}
        #: Each screen's settings from the last start, read before this one overwrites them.
        self._last_start: dict[str, Preset | None] = {}
        #: The changed settings that carry over between tabs, by parameter or group.
        self._following: dict[str, Settings] = {}

    @property
    def file_name(self) -> str:
        return Path(self.file["network.file"]).name

    def open(self, tab: Tab) -> Preset | None:
        """Make `tab` current. On a screen's first visit, return its last settings if different."""
        screen = tab.experiment.screen
        self.current = tab
        self._of_experiment[tab.experiment.name] = tab
        self._of_screen[screen] = tab
        if screen in self._last_start:
            return None
        last = last_settings.read(screen)
        self._last_start[screen] = last
        return last if last and last.study != tab.study else None

    def of_screen(self, screen: str) -> Tab:
        """Return the tab last open on a screen, or else its first tab."""
        return self._of_screen.get(screen) or Tab.opening(catalog.of_screen(screen)[0])

    def of_experiment(self, name: str) -> Tab:
        """Return an experiment's tab, with the settings that carry over from the current one.

        On the Network screen, those of `shared_names` do. Within a screen, a network file also
        carries over to each tab that is still untouched.
        """
        tab = self._of_experiment.get(name) or Tab.opening(catalog.get(name))
        self._note_what_follows()
        tab.study = tab.study.having_read(self.current.study.read_files)
        self._let_follow(tab)
        file = file_settings(self.current.study)
        same_screen = tab.experiment.screen == self.current.experiment.screen
        if file and same_screen and tab.is_untouched and tab.takes_files:
            tab.study = tab.study.changed(file)
        return tab

    def share(self, settings: Settings) -> None:
        """Make these settings carry over to other tabs, even if the current tab lacks them."""
        self._following |= {name: {name: value} for name, value in settings.items()}

    def take_along(self) -> None:
        """Make all that the current tab shares carry over, even what it has left at its default."""
        study = self.current.study
        self._following |= {name: _settings_under(name, study) for name in shared_names(study)}

    def _note_what_follows(self) -> None:
        """Record the current tab's changes to the settings that carry over."""
        study = self.current.study
        opening = Tab.opening(study.experiment).study
        for name in shared_names(study):
            own = _settings_under(name, study)
            is_changed = own != _settings_under(name, opening) or name in self._following
            # Without a match, `vary` is Threshold's own question.
            is_its_own = name == "vary" and not any(_settings_under("match", study).values())
            if is_changed and not is_its_own:
                self._following[name] = own

    def _let_follow(self, tab: Tab) -> None:
        """Apply the settings that carry over to `tab`, unless they are invalid there."""
        changes: Settings = {}
        for name in shared_names(tab.study):
            own = _settings_under(name, tab.study)
            if self._following.get(name, own) != own:
                left_out = [key for key in tab.study.named_keys() if key in own]
                changes |= dict.fromkeys(left_out) | self._following[name]
        if not changes:
            return
        if "model" in changes:
            changes = along_with_a_model(tab.study, changes)
        # Setting one of the first-case parameters clears the others, so they carry over together.
        if changes.keys() & set(_FIRST_CASES):
            together = {
                key: self._following.get(key, tab.study.values)[key] for key in _FIRST_CASES
            }
            changes = together | changes
        with suppress(InputError):
            tab.study = tab.study.changed(changes)
            if "model" in changes and (unused := tab.study.unused_values()):
                tab.study = tab.study.changed(dict.fromkeys(unused))

    def neighbor(self, step: int) -> Tab:
        experiments = catalog.of_screen(self.current.experiment.screen)
        place = experiments.index(self.current.experiment)
        return self.of_experiment(experiments[(place + step) % len(experiments)].name)

    def from_last_start(self) -> Tab | None:
        """Return a tab with the settings that this screen had when the app last ran, if any."""
        last = self._last_start.get(self.current.experiment.screen)
        if last is None:
            return None
        if last.claims:  # without its name, which is only that of the file that kept it
            return Tab.of(replace(last, name=""))
        return Tab.of(library.of_experiment(last.study.experiment), last.study)

    def keep_for_next_start(self) -> None:
        """Save the current tab's settings, unless the user has merely opened the screen."""
        tab = self.current
        first = catalog.of_screen(tab.experiment.screen)[0]
        if tab.history or tab.study != Tab.opening(first).study:
            last_settings.write(tab.preset.showing(tab.study_to_keep))
