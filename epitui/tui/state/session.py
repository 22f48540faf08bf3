"""All that the user can do to the settings, and the loop from settings to a run to a result."""

import math
import random
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

from epitui.errors import InputError
from epitui.networks.arcs import whole_days
from epitui.parameters.settings import Heading
from epitui.presets import library
from epitui.running.runner import Runner
from epitui.running.where import Where
from epitui.studies.study import Study
from epitui.text.display import days, duration
from epitui.tui.state import panel
from epitui.tui.state.nudge import nudged
from epitui.tui.state.pins import Outcome
from epitui.tui.state.reset import after_a_reset
from epitui.tui.state.runs import Cause, Job, Plan, cause_of_a_change, plan
from epitui.tui.state.tab import Tab
from epitui.tui.state.tabs import Tabs, file_settings

#: A new seed stays short enough to read out.
_SEEDS = 100_000
#: These name things of one model or of one network, and are unset when that is replaced.
_OF_A_MODEL = ("initial_state", "vary")
_OF_A_NETWORK: tuple[str, ...] = ("initial_nodes", "immune_nodes")
_OF_THE_TIMES = ("network.time", "network.time_unit", "network.end", "network.duration")


@dataclass(frozen=True)
class Remark:
    text: str
    tone: Literal["quiet", "alert", "error"] = "alert"


class Session:
    """A method that returns text has something to tell the user, unless that is empty."""

    def __init__(self, first: Tab, where: Where) -> None:
        self.tabs = Tabs(first)
        self._where = where
        self._changed_at = -math.inf
        #: Set when times are marked, until a run has read the file and so knows their span.
        self._proposes_a_period = False
        #: What happens after the pause, and then the run under way.
        self.plan: Plan | None = None
        self.run: Job | None = None
        #: For the status line, while nothing runs.
        self.remark: Remark | None = None
        #: Why a value was refused, and why the run failed.
        self.refusal = ""
        self.error = ""

    @property
    def tab(self) -> Tab:
        return self.tabs.current

    @property
    def is_busy(self) -> bool:
        return self.plan is not None or self.run is not None

    # Moving about

    def open(self, tab: Tab) -> None:
        last = self.tabs.open(tab)
        if tab.shows_a_saved_result:  # even a partial one stays
            self._clear()
        elif tab.study == tab.preset.study or not tab.history:
            self._request(Cause.OPENED)
        else:
            self._request(Cause.REPLACED)
        if last:
            name = last.study.experiment.tab
            self.remark = Remark(f"b brings back your last settings here ({name}).")
        elif self.tabs.file and tab.takes_files and not file_settings(tab.study):
            offer = f"{self.tabs.file_name} is on offer: choose it under Network."
            self.remark = Remark(offer, "quiet")

    def next_preset(self, step: int) -> str:
        """Along the tour, from this preset or from the start of this screen's."""
        names = list(library.paths(library.BUILT_IN))
        if self.tab.preset.name in names:
            place = (names.index(self.tab.preset.name) + step) % len(names)
        else:
            place = next(
                at for at, name in enumerate(names) if name.startswith(self.tab.experiment.screen)
            )
        try:
            self.open(Tab.of(library.find(names[place])))
        except InputError as error:  # the user's own of that name
            return str(error)
        return ""

    def bring_back(self) -> str:
        tab = self.tabs.from_last_start()
        if tab is None:
            return "There are no earlier settings for this screen."
        self.open(tab)
        return ""

    def open_file(self, settings: Mapping[str, Any]) -> str:
        said = ""
        if not self.tab.takes_files:
            name = self.tab.experiment.tab
            said = f"{name} cannot use a file, so it opens on the Network screen."
            self.open(self.tabs.of_experiment("network.summary"))
        is_another = settings["network.file"] != self.tab.study.values.get("network.file")
        before = self.tab.study.values
        has_other_times = is_another or any(
            settings.get(key) != before.get(key) for key in _OF_THE_TIMES
        )
        outdated = _OF_A_NETWORK if is_another else ()
        if has_other_times:
            outdated += ("period",)
            self._proposes_a_period = bool(settings.get("network.time"))
        self.tabs.share(_unset(outdated))
        self.change(_unset(self._set_among(outdated)) | dict(settings))
        return said

    # Changing the settings

    def select(self, key: str) -> None:
        self.tab.selected_key = key
        self.refusal = ""

    def move_selection(self, step: int) -> None:
        self.tab.move_selection(step)
        self.refusal = ""

    def change(self, changes: Mapping[str, Any]) -> bool:
        """Return whether they were valid. If not, all stays as it was."""
        try:
            if "model" in changes:
                changes = _unset(self._set_among(_OF_A_MODEL)) | dict(changes)
            study = self.tab.study.changed(changes)
            if unused := study.unused_values():
                study = study.changed(_unset(unused))
        except InputError as error:
            self.refusal = panel.in_its_words(str(error), self.tab.entries())
            return False
        self.tab.change(study)
        self._request_after_a_change()
        return True

    def _set_among(self, keys: tuple[str, ...]) -> list[str]:
        return [key for key in keys if self.tab.study.values.get(key) is not None]

    def set_model(self, model: str) -> None:
        """A number that the user has just rewritten in the text must not stay overridden."""
        study = self.tab.study
        before = study.entries()
        try:
            outdated = self._set_among(_OF_A_MODEL)
            after = study.changed(_unset(outdated) | {"model": model}).entries()
        except InputError:
            after = before
        rewritten = [
            key for key in study.named_keys() if after[key].fallback != before[key].fallback
        ]
        self.change({"model": model} | _unset(rewritten))

    def mark_node(self, role: str, label: str) -> str:
        """Make it the only "first case", or one more that is "immune"."""
        values = self.tab.study.values
        if "immune_nodes" not in values:
            return ""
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
        direction = 1 if steps > 0 else -1
        count = abs(steps) if entry.is_number else 1
        for _ in range(count):
            entry = replace(entry, value=nudged(entry, direction))
        has_reached_the_file = entry.kind and entry.value == "file"
        if has_reached_the_file and self.tabs.file:
            self.change(self.tabs.file)
        elif has_reached_the_file:  # there is none to go to, so pass over it
            self.change({entry.key: nudged(entry, direction)})
        else:
            self.change({entry.key: entry.value})

    def replace_study(self, study: Study) -> None:
        self.tab.change(study)
        self._request(Cause.REPLACED)

    def sweep(self, study: Study) -> None:
        self.tab.chart = 0
        self.replace_study(study)

    def undo(self) -> str:
        if not self.tab.history:
            return "There is nothing to undo."
        self.tab.study = self.tab.history.pop()
        self._request_after_a_change()
        return ""

    def reset(self) -> str:
        self.tab.pins.clear()
        self.replace_study(after_a_reset(self.tab))
        if self.tab.study == self.tab.preset.study:
            return ""
        if self.tab.study == after_a_reset(self.tab):
            return "Reset, but for your own file and model."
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
        if self.tab.is_fresh:
            self.tab.pin()
            return "Pinned. Change something to see both; P clears the pins."
        self.tab.pin_when_done = self.tab.study
        return "This run will be pinned if you let it finish."

    def unpin(self) -> None:
        """Without pins, it ends the comparison or the sweep."""
        study = self.tab.study
        if not self.tab.pins.outcomes:
            study = study.alone()
        self.tab.pins.clear()
        self.replace_study(study)

    # Running

    def run_or_stop(self) -> None:
        if self.is_busy:
            self.stop()
            self.remark = Remark("Stopped; space runs it again.")
            return
        if shown := self.tab.shown:  # it stays on screen, but no longer counts as finished
            self.tab.shown = Outcome(shown.study, replace(shown.result, partial=True))
        self._request(Cause.ASKED)

    def carry_out_plan(self, finished: Callable[[Job], object]) -> None:
        """Call it when the plan's pause is over. `finished` is called from another thread."""
        due, self.plan = self.plan, None
        if due is None:
            return
        if due.refusal:
            self.error = due.refusal
        elif due.expected_seconds is not None:
            wait = duration(due.expected_seconds)
            self.remark = Remark(f"This should take about {wait}: press space to run.")
        else:
            self.run = Job(self.tab.study, Runner.at(self._where))
            self.run.start(finished)
        self.tabs.keep_for_next_start()

    def take_latest(self) -> bool:
        """Show the run's newest result; return whether there was a new one."""
        latest = self.run.latest if self.run else None
        if self.run is None or latest is None:
            return False
        if self.tab.shown and self.tab.shown.result is latest:
            return False
        self.tab.shown = Outcome(self.run.study, latest)
        return True

    def propose_a_period(self) -> str:
        """Once newly marked times are read, make them repeat in whole days, from any start."""
        shown = self.tab.shown
        if not (self._proposes_a_period and shown and shown.study == self.tab.study):
            return ""
        summary = next(iter(shown.result.by_setting().values()))
        span = summary.get("span") or summary.get("period")
        if not (span and file_settings(shown.study)):
            return ""
        self._proposes_a_period = False
        period = float(whole_days(span))
        proposal = {"period": period, "start": "random"}
        self.tabs.share(proposal)
        if "period" in self.tab.study.values:
            self.change(proposal)
        return f"Set under Time: Period is {days(period)}, and Start is random."

    def finish(self, run: Job) -> None:
        if run is not self.run:  # a newer request has replaced it
            return
        self.run = None
        self.error = run.error
        if run.runner.monitor.kept:
            self.remark = Remark("Finished, after going on from an earlier run.", "quiet")
        if run.latest and not run.error:
            self.tab.shown = Outcome(run.study, run.latest)
            if self.tab.pin_when_done == run.study:
                self.tab.pin()
            self.tabs.file = file_settings(run.study) or self.tabs.file

    def stop(self) -> None:
        if self.run:
            self.run.stop()
        self.run = None
        self.plan = None

    def _clear(self) -> None:
        self.stop()
        self.remark = None
        self.refusal = ""
        self.error = ""

    def _request_after_a_change(self) -> None:
        now = time.monotonic()
        self._request(cause_of_a_change(now - self._changed_at))
        self._changed_at = now

    def _request(self, cause: Cause) -> None:
        self._clear()
        if not self.tab.is_fresh:
            self.plan = plan(self.tab.study, cause, self._where)


def _unset(keys: Iterable[str]) -> dict[str, None]:
    """The changes that do so."""
    return dict.fromkeys(keys)
