"""All that the user can do to the settings. `run_loop` then runs them."""

import random
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from epitui.errors import InputError
from epitui.experiments.live.changes import INFECT
from epitui.fitting.checks import LEAST_AGREEMENT
from epitui.models.named import syntax_of
from epitui.parameters.settings import Heading
from epitui.presets import folders, library
from epitui.scenario.draws import as_text
from epitui.studies import catalog
from epitui.studies.study import Study
from epitui.tui.state import panel, references, steering
from epitui.tui.state.nudge import nudged
from epitui.tui.state.reset import after_a_reset
from epitui.tui.state.run_loop import Remark, RunLoop
from epitui.tui.state.tab import Tab
from epitui.tui.state.tabs import file_settings

#: A new seed stays short enough to read out.
_SEEDS = 100_000


class Session(RunLoop):
    """The user's operations. Text that a method returns is a message for the user, unless empty."""

    # Opening tabs and files

    def open(self, tab: Tab) -> None:
        """Make `tab` current and request its run, offering any earlier settings or open file."""
        last = self.tabs.open(tab)
        if tab.shows_a_saved_result:  # it is not run again, even if it is partial
            self._clear()
        else:
            self._request()
        if last and not tab.has_a_preset:
            name = last.study.experiment.tab
            self.remark = Remark(f"b brings back your last settings here ({name}).")
        elif self.tabs.file and tab.takes_files and not file_settings(tab.study):
            offer = f"{self.tabs.file_name} is on offer: choose it under Network."
            self.remark = Remark(offer, "quiet")

    def next_preset(self, step: int) -> str:
        """Open the next or previous built-in preset; from outside the tour, this screen's first."""
        names = list(folders.paths(folders.BUILT_IN))
        if self.tab.preset.name in names:
            place = (names.index(self.tab.preset.name) + step) % len(names)
        else:
            place = next(
                at for at, name in enumerate(names) if name.startswith(self.tab.experiment.screen)
            )
        try:
            self.open(Tab.of(library.find(names[place])))
        except InputError as error:  # the user's own preset of that name is unreadable
            return str(error)
        return ""

    def bring_back(self) -> str:
        """Open the settings that this screen had when the app last ran."""
        tab = self.tabs.from_last_start()
        if tab is None:
            return "There are no earlier settings for this screen."
        self.open(tab)
        return ""

    def open_file(self, settings: Mapping[str, Any]) -> str:
        """Use the network file in `settings`, and unset what suited only the previous file."""
        said = ""
        if not self.tab.takes_files:
            name = self.tab.experiment.tab
            said = f"{name} cannot use a file, so it opens on the Network screen."
            self.open(self.tabs.of_experiment("network.summary"))
        outdated = references.outdated_by_a_file(self.tab.study, settings)
        self.tabs.share(
            references.at_their_defaults(Study.of(catalog.get("network.control")), *outdated)
        )
        self.change(references.at_their_defaults(self.tab.study, *outdated) | dict(settings))
        return said

    def open_counts(self, settings: Mapping[str, Any]) -> None:
        """Fit the counts in `settings`, on the Fit tab; or replace those that this tab has."""
        if not self.tab.can_go_on:
            self.open(self.tabs.of_experiment("network.fit"))
        self.tab.chart = 0
        self.change(settings)

    def switch_from_today(self) -> str:
        if not self.tab.can_go_on:
            return "Outbreak, Risk, Control and Watch go on from today, once D has opened cases."
        is_from_today = not self.tab.study.values["from_today"]
        self.tab.chart = 0
        self.change({"from_today": is_from_today})
        return "Runs go on from today." if is_from_today else "Runs are new outbreaks; N goes back."

    def carry_draws(self) -> str:
        """Open Outbreak with the finished fit's draws; or on a tab that has draws, drop them."""
        tab = self.tab
        if tab.study.values.get("draws"):
            self.change({"draws": None})
            return "The draws are dropped; u brings them back."
        result = tab.shown.result if tab.shown and tab.is_fresh else None
        if result is None or result.partial or "draws" not in result.tables:
            return "This needs a finished fit: D opens a file of counts."
        names = syntax_of(tab.study.values["model"]).names
        drawn = result.tables["draws"]
        columns = {key: own for key, own in drawn.items() if key.removeprefix("values.") in names}
        if not columns:
            return "None of the model's own values was fitted."
        if (result.summary.get("agreement") or 0) <= LEAST_AGREEMENT:
            return "The model does not fit, so its draws would mislead."
        self.tabs.take_along()
        self.open(self.tabs.of_experiment("network.outbreak"))
        given = [f"values.{key.removeprefix('values.')}" for key in columns]
        self.change({"draws": as_text(columns)} | _unset(given))
        return "Runs now take their values from the fit, on Risk and Control too; d undoes it."

    # Changing the settings

    def select(self, key: str) -> None:
        self.tab.selected_key = key
        self.refusal = ""

    def move_selection(self, step: int, *, among_levers: bool = False) -> None:
        self.tab.move_selection(step, among_levers=among_levers)
        self.refusal = ""

    def change(self, changes: Mapping[str, Any], *, is_the_same_disease: bool = False) -> bool:
        """Apply the changes and return True; if one is invalid, set `refusal` and return False."""
        if steering.steers(self.tab.study, changes):
            return self._steer(changes)
        before = self.tab.present_settings
        try:
            if "model" in changes:
                changes = references.along_with_a_model(before, changes)
            if not is_the_same_disease:
                changes = self.matches.renewed(before, changes) | dict(changes)
            study = before.changed(changes)
            if unused := study.unused_values():
                study = study.changed(_unset(unused))
        except InputError as error:
            self.refusal = panel.in_its_words(str(error), self.tab.entries())
            return False
        if not (self.tab.is_live and study == before):
            self.tab.change(self.matches.keeping_the_rate(before, study, changes))
            self.tab.rewind()
        self._request_after_a_change()
        return True

    def _steer(self, changes: Mapping[str, Any]) -> bool:
        """Make the changes in a live run from its present step on."""
        tab = self.tab
        try:
            study = steering.steered(tab.study, tab.playback.step, changes)
        except InputError as error:
            self.refusal = panel.in_its_words(str(error), tab.entries())
            return False
        if study != tab.study:
            tab.playback.pauses_at = None
        tab.change(study)
        self._request_after_a_change()
        return True

    def bring_a_case(self) -> str:
        if not self.tab.is_live:
            return "A new case needs a live run: see a screen's first tab."
        self._steer({INFECT: 1})
        return ""

    def compare_measures(self) -> None:
        """Switch Outbreak's comparison with and without measures, opening that tab if need be."""
        is_shown = bool(self.tab.study.values.get("compare_measures"))
        if "compare_measures" not in self.tab.study.values:
            self.open(self.tabs.of_experiment("network.outbreak"))
        self.tab.chart = 0
        self.change({"compare_measures": not is_shown})

    def add_measure(self, model: str) -> str:
        """Take a model with one more measure, on Outbreak, and show what the measures avert."""
        self.tab.chart = 0
        self.change({"model": model, "compare_measures": True}, is_the_same_disease=True)
        *_, added = syntax_of(model).measures
        *_, trigger = (
            own for own in syntax_of(model).names if own in (f"{added}_at", f"{added}_in")
        )
        self.select(f"values.{trigger}")
        return f"All tabs now have {added}. A adds another measure, and u undoes this."

    def set_model(self, model: str) -> str:
        """Set the model's text, and drop the panel's override of each value that it rewrites."""
        study = self.tab.study
        before = study.entries()
        try:
            after = study.changed(references.along_with_a_model(study, {"model": model})).entries()
        except InputError:
            after = before
        rewritten = [
            key for key in study.named_keys() if after[key].fallback != before[key].fallback
        ]
        self.change({"model": model} | _unset(rewritten))
        if self.tab.study.values.get("draws") and model != study.values["model"]:
            return "The draws were fitted to the earlier model; d drops them."
        return ""

    def mark_node(self, role: str, label: str) -> str:
        """Make a node the only first case or, if `role` is "immune", one more immune node."""
        values = self.tab.study.values
        if "immune_nodes" not in values:
            return ""
        if self.tab.can_go_on and values["from_today"]:
            return "Runs go on from your cases; N switches to new outbreaks, which can start there."
        first = [other for other in values["initial_nodes"] or () if other != label]
        immune = [other for other in values["immune_nodes"] or () if other != label]
        if role == "immune":
            immune.append(label)
        else:
            first = [label]
        self.change({"initial_nodes": first or None, "immune_nodes": immune or None})
        return (
            f"{label} is now {'immune' if role == 'immune' else 'the first case'}; u undoes that."
        )

    def nudge(self, steps: int) -> None:
        """Step the selected parameter up or down. A choice or a list moves by one step at most."""
        entry = self.tab.selected()
        self.select(entry.key)
        if isinstance(entry, Heading):
            if steps > 0:
                self.tab.opened.add(entry.key)
            else:
                self.tab.opened.discard(entry.key)
            return
        if entry.is_list:  # a zoom would hide what a stretched range adds
            self.tab.framings[self.tab.chart] = replace(self.tab.framing, x=None, y=None)
        direction = 1 if steps > 0 else -1
        count = abs(steps) if entry.is_number else 1
        for _ in range(count):
            entry = replace(entry, value=nudged(entry, direction))
        has_reached_the_file = entry.kind and entry.value == "file"
        if has_reached_the_file and self.tabs.file:
            self.change(self.tabs.file)
        elif has_reached_the_file:  # no file is open, so skip that choice
            self.change({entry.key: nudged(entry, direction)})
        elif not self.change({entry.key: entry.value}) and entry.is_number:
            self.refusal, self.remark = "", Remark(f"That is the limit: {self.refusal}", "quiet")

    def replace_study(self, study: Study) -> None:
        self.tab.change(study)
        self.tab.before = None
        self.tab.rewind()
        self._request()

    def sweep(self, study: Study) -> None:
        self.tab.chart = 0
        self.replace_study(study)

    def undo(self) -> str:
        if not self.tab.history:
            return "There is nothing to undo."
        self.tab.keep_in_view(self.tab.history[-1])
        self.tab.study = self.tab.history.pop()
        self._request_after_a_change()
        return ""

    def reset(self) -> str:
        self.tab.pins.clear()
        self.replace_study(after_a_reset(self.tab))
        if self.tab.study == self.tab.preset.study:
            return ""
        if self.tab.study == after_a_reset(self.tab):
            return "Reset, except for your own file and model."
        return "This tab's own settings are reset; r again resets those that tabs share."

    def new_seed(self) -> str:
        if "seed" not in self.tab.study.keys_in_use():
            return "Nothing is random here."
        other = self.tab.study.values["seed"] + random.randrange(1, _SEEDS)
        self.change({"seed": other % _SEEDS})
        return ""

    def full_size(self) -> str:
        if not self.tab.preset.has_full:
            return "There are no larger sizes here; many presets have them (o)."
        self.replace_study(self.tab.preset.sized(full=True))
        return ""

    def pin(self) -> str:
        if self.tab.is_live:
            return "To compare here, go back with , and change something: the old future stays."
        if self.tab.is_fresh:
            self.tab.pin()
            return "Pinned. Change something to see both; P clears the pins."
        self.tab.pin_when_done = self.tab.study
        return "This run will be pinned if you let it finish."

    def unpin(self) -> None:
        """Clear the pins or, if there are none, end the comparison or the sweep."""
        study = self.tab.study
        if self.tab.is_live:
            self.tab.abandoned = None
            return
        if not self.tab.pins.outcomes:
            study = study.alone()
        self.tab.pins.clear()
        self.replace_study(study)


def _unset(keys: Iterable[str]) -> dict[str, None]:
    """Return the changes that unset these keys."""
    return dict.fromkeys(keys)
