"""The keys that change the settings."""

import math
import random
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from epitui.errors import InputError
from epitui.parameters.values import to_text
from epitui.studies.study import Study
from epitui.text.display import unwrap
from epitui.tui.dialogs import Choice, Picker
from epitui.tui.nudge import nudged
from epitui.tui.panel import Panel
from epitui.tui.workbench import PAUSE_SECONDS, Workbench


class Tuning(Workbench):
    def change(self, changes: Mapping[str, Any]) -> bool:
        """An invalid value is refused in place, and all else stays."""
        try:
            study = self.bench.study.changed(changes)
        except InputError as error:
            self.panel.refuse(str(error))
            return False
        self.settle(study, PAUSE_SECONDS)
        return True

    def settle(self, study: Study, pause: float = 0) -> None:
        self.panel.error = ""
        self.bench.change(study)
        self.request(pause)

    def action_down(self, step: int) -> None:
        if self.chart.cursor:
            self.chart.move(0, -step)
            self.show_result()
        else:
            self.panel.move(step)

    def action_right(self, step: int) -> None:
        if self.chart.cursor:
            self.chart.move(step, 0)
            self.show_result()
            return
        entry, direction = self.panel.selected, 1 if step > 0 else -1
        self.bench.selected, value = entry.key, entry.value
        for _ in range(1 if entry.choices or entry.is_list else abs(step)):
            value = nudged(replace(entry, value=value), direction)
        if entry.kind and value == "file" and not self.loaded:
            value = nudged(replace(entry, value=value), direction)
        self.change(self.loaded if entry.kind and value == "file" else {entry.key: value})

    def action_edit(self) -> None:
        entry = self.panel.selected
        self.bench.selected, self.panel.display, self.chart.cursor = entry.key, True, None
        if not entry.choices:
            self.panel.edit()
            self.on_chart_view_changed()
            return
        kinds = entry.kind.every_kind() if entry.kind else {}
        choices = [
            Choice(c, c, kinds[c].title, unwrap(kinds[c].__doc__))
            if kinds
            else Choice(c, to_text(c), "", entry.about.help)
            for c in entry.choices
        ]
        if self.loaded and kinds and "file" in entry.choices:
            choices.insert(0, Choice(self.loaded, self.loaded_name, "the file that you opened"))

        def take(value: Any) -> None:
            if isinstance(value, dict):
                self.change(value)
            elif entry.kind and value == "file":
                self.call_later(self.run_action, "file")
            elif value is not None:
                self.change({entry.key: value})

        self.app.push_screen(Picker(entry.about.label, choices, entry.value), take)

    def on_panel_typed(self, event: Panel.Typed) -> None:
        if self.change({event.key: event.text.strip()}):
            self.action_escape()

    def action_escape(self) -> None:
        self.panel.close_editor()
        self.panel.error, self.chart.cursor = "", None
        self.show()

    def action_run(self) -> None:
        if self.busy:
            self.stop()
            self.message = ("Stopped; space runs it again.", "alert")
            self.show()
        elif self.bench.fresh and self.chart.chart and self.chart.chart.film:
            self.chart.play(not self.chart.playing)
            self.show_status()
        else:
            if shown := self.bench.shown:
                self.bench.shown = shown[0], replace(shown[1], partial=True)
            self.request(0, math.inf)

    def action_undo(self) -> None:
        if self.bench.history:
            self.bench.study, self.panel.error = self.bench.history.pop(), ""
            self.request(PAUSE_SECONDS)
        else:
            self.tell("There is nothing to undo.")

    def action_reset(self) -> None:
        self.bench.pins.clear()
        self.settle(self.bench.preset.study)

    def action_seed(self) -> None:
        self.change(
            {"seed": (self.bench.study.values["seed"] + random.randrange(1, 99_999)) % 100_000}
        )

    def action_full(self) -> None:
        if self.bench.preset.has_full:
            self.settle(self.bench.preset.sized(True))
        else:
            self.tell("There are no larger sizes here; many presets have them (o).")

    def action_pin(self) -> None:
        if self.bench.fresh:
            self.bench.pin()
            self.tell("Pinned. Change something to see both; P clears the pins.")
        else:
            self.bench.pin_when_done = self.bench.study
            self.tell("This run will be pinned if you let it finish.")
        self.show()

    def action_unpin(self) -> None:
        study = self.bench.study
        plain = study if self.bench.pins else Study(study.experiment, study.values)
        self.bench.pins.clear()
        self.settle(plain)
