"""What the keys do."""

import math
import random
from collections.abc import Awaitable, Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from textual.app import SystemCommand
from textual.binding import Binding, BindingType

from epitui.charts.look import MARKERS
from epitui.experiments import MODELS, catalog
from epitui.experiments.study import Study
from epitui.ground.errors import InputError
from epitui.ground.settings import Settings
from epitui.ground.text import printable, unwrap
from epitui.ground.values import to_text
from epitui.presets import files, library
from epitui.presets.command import command
from epitui.presets.preset import Preset
from epitui.tui import errands, memory, pages
from epitui.tui.bench import MOST_PINS, Bench
from epitui.tui.dialogs import Choice, Picker
from epitui.tui.file_picker import FilePicker
from epitui.tui.keys import EVERY, UNLISTED
from epitui.tui.nudge import nudged
from epitui.tui.panel import Panel
from epitui.tui.workbench import PATIENCE_SECONDS, PAUSE_SECONDS, Workbench

if TYPE_CHECKING:
    from epitui.tui.app import Epitui

#: A tab or a preset that the user has just asked for starts by itself, up to this long.
_OPENING_SECONDS = 30


def _default(experiment: catalog.Experiment) -> Bench:
    preset = library.of_experiment(experiment)
    return Bench.of(replace(preset, study=preset.study.changed(experiment.opening)))


class Explorer(Workbench):
    BINDINGS: ClassVar[list[BindingType]] = [
        *(Binding(action.keys, action.action) for action in EVERY if action.keys),
        *(Binding(key, action) for key, action in UNLISTED.items()),
        *(Binding(str(n), f"screen('{model}')") for n, model in enumerate(MODELS, 1)),
    ]

    def __init__(self, app: "Epitui") -> None:
        super().__init__(
            app, Bench.of(*app.start) if app.start else _default(catalog.of_model("sis")[0])
        )
        #: Each tab's state by its experiment's name, and each screen's open tab by the model's.
        self._benches: dict[str, Bench] = {}
        #: Each screen's settings from the last start, read before this one overwrites them.
        self._last: dict[str, Preset | None] = {}
        #: The settings of the file that was last read well.
        self._file: Settings = {}

    def on_mount(self) -> None:
        self.call_later(self.open, self.bench)

    def open(self, bench: Bench) -> None:
        experiment = bench.study.experiment
        self.panel.close_editor()
        self.panel.error, self.chart.cursor = "", None
        self.bench = self._benches[experiment.name] = self._benches[experiment.model] = bench
        if bench.shown and bench.shown[1] is bench.preset.result:  # even a partial one stays
            self.stop()
            self.summary.error, self.message = "", ("", "")
            self.show()
        else:
            self.request(
                0, _OPENING_SECONDS if bench.study == bench.preset.study else PATIENCE_SECONDS
            )
        if self._file and "network.file" not in bench.study.values and self._takes_files():
            self.message = (
                f"{Path(self._file['network.file']).name} is on offer: choose it under Network.",
                "",
            )
        if experiment.model not in self._last:
            self._last[experiment.model] = None
            with suppress(InputError):
                last = self._last[experiment.model] = files.read(memory.last_path(experiment.model))
                if last.study != bench.study:
                    self.message = (
                        f"b brings back your last settings here ({last.study.experiment.tab}).",
                        "alert",
                    )

    def started(self, study: Study) -> None:
        first = catalog.of_model(study.experiment.model)[0]
        if self.bench.history or study != _default(first).study:
            path = memory.last_path(study.experiment.model)
            with suppress(InputError):
                memory.keep(path, files.preset_text(self.bench.preset.showing(study), None))

    def succeeded(self, study: Study) -> None:
        if study.values.get("network.kind") == "file":
            self._file = {k: v for k, v in study.values.items() if k.startswith("network.")}

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return not self.panel.editing or action in ("escape", "screen", "experiment")

    def commands(self) -> Iterator[SystemCommand]:
        for action in EVERY:
            if action.in_palette:
                yield SystemCommand(
                    action.help, f"Key: {action.shown}", partial(self.run_action, action.action)
                )
        for found in catalog.everything():
            title = f"Go to {MODELS[found.model]}: {found.tab}"
            yield SystemCommand(title, found.name, partial(self.action_experiment, found.name))

    def _errand(self, work: Callable[[], Awaitable[str | None]]) -> None:
        """Run an exchange of dialogs. What it returns or refuses is told to the user."""

        async def attempt() -> None:
            try:
                if said := await work():
                    self.tell(printable(said))
            except InputError as error:
                self.tell(printable(str(error)), "error")

        if not any(worker.group == "errand" and not worker.is_finished for worker in self.workers):
            self.run_worker(attempt, group="errand")  # type: ignore[arg-type]

    # Moving about

    def action_screen(self, model: str) -> None:
        self.open(self._benches.get(model) or _default(catalog.of_model(model)[0]))

    def action_experiment(self, name: str) -> None:
        self.open(self._benches.get(name) or _default(catalog.get(name)))

    def action_tab(self, step: int) -> None:
        tabs = catalog.of_model(self.bench.study.experiment.model)
        self.action_experiment(
            tabs[(tabs.index(self.bench.study.experiment) + step) % len(tabs)].name
        )

    def action_presets(self) -> None:
        async def work() -> None:
            if preset := await errands.choose_preset(self.app, self.bench.study.experiment.model):
                self.open(Bench.of(preset))

        self._errand(work)

    def action_back(self) -> None:
        if last := self._last[self.bench.study.experiment.model]:
            start = (
                replace(last, name="")
                if last.claims
                else library.of_experiment(last.study.experiment)
            )
            self.open(Bench.of(start, last.study))
        else:
            self.tell("There are no earlier settings for this screen.")

    # Changing the settings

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
        if entry.kind and value == "file" and not self._file:
            value = nudged(replace(entry, value=value), direction)
        self.change(self._file if entry.kind and value == "file" else {entry.key: value})

    def action_edit(self) -> None:
        entry = self.panel.selected
        self.bench.selected, self.panel.display, self.chart.cursor = entry.key, True, None
        if not entry.choices:
            self.panel.edit()
            self.on_chart_view_changed()
            return
        kinds = entry.kind.every_kind() if entry.kind else {}
        choices = [
            Choice(
                c,
                to_text(c),
                *((kinds[c].title, unwrap(kinds[c].__doc__)) if kinds else ("", entry.about.help)),
            )
            for c in entry.choices
        ]

        def take(value: Any) -> None:
            if entry.kind and value == "file":
                self.action_file()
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
        try:
            self.settle(self.bench.preset.sized(True))
        except InputError:
            self.tell("Full sizes come with a paper's preset; open one with o.")

    def action_pin(self) -> None:
        pins, shown = self.bench.pins, self.bench.shown
        if not (shown and self.bench.fresh):
            self.tell("Pin a run once it has finished.")
            return
        pins[:] = [*(pin for pin in pins if pin[0] != shown[0]), shown][-MOST_PINS:]
        self.tell("Pinned. Change something to see both; P clears the pins.")
        self.show()

    def action_unpin(self) -> None:
        study = self.bench.study
        plain = study if self.bench.pins else Study(study.experiment, study.values)
        self.bench.pins.clear()
        self.settle(plain)

    def action_sweep(self) -> None:
        async def work() -> None:
            if study := await errands.choose_sweep(
                self.app, self.bench.study, self.panel.selected.key
            ):
                self.bench.chart = 0
                self.settle(study)

        self._errand(work)

    def _takes_files(self) -> bool:
        kind = self.bench.study.entries().get("network.kind")
        return bool(kind and "file" in kind.choices)

    def action_file(self) -> None:
        def take(path: str | None) -> None:
            if path:
                if not self._takes_files():
                    self.action_experiment("network.summary")
                plain = Study.of(catalog.get("network.summary"), {"network.file": path}).values
                self.change({key: value for key, value in plain.items() if key != "seed"})

        self.app.push_screen(FilePicker(), take)

    # Keeping

    def _as_preset(self, study: Study) -> Preset:
        return replace(
            self.bench.preset.showing(self.bench.view(study)), chart=self.bench.chart + 1
        )

    def action_save(self) -> None:
        self._errand(lambda: errands.save(self.app, self._as_preset(self.bench.study)))

    def action_export(self) -> None:
        shown, result, look = self.bench.shown, self.bench.result(), self.host.look
        if shown and result:
            # The chart on screen keeps its zoom and its log axes.
            charts = [
                self.chart.adjusted() or c if i == self.bench.chart else c
                for i, c in enumerate(result.charts)
            ]
            self._errand(
                lambda: errands.export_result(
                    self.app, self._as_preset(shown[0]), replace(result, charts=charts), look
                )
            )
        else:
            self.tell("There is no result to export yet; s saves the settings.")

    def action_copy(self) -> None:
        line = command(self.bench.preset, self.bench.view(self.bench.study))
        self.app.copy_to_clipboard(line)
        self.tell(printable(f"Copied: {line}"))

    # Reading

    def action_chart(self) -> None:
        result = self.bench.result()
        self.bench.chart = (self.bench.chart + 1) % max(len(result.charts) if result else 0, 1)
        self.on_chart_view_changed()

    def action_cursor(self) -> None:
        readable = self.chart.chart and not self.chart.chart.film
        self.chart.cursor = (0.5, 0.5) if readable and not self.chart.cursor else None
        self.on_chart_view_changed()

    def action_zoom(self, factor: float) -> None:
        self.chart.zoom(factor)
        self.show_result()

    def action_log(self, axis: str) -> None:
        self.chart.toggle_log(axis)
        self.show_result()

    def action_frame(self, step: int) -> None:
        self.chart.play(False)
        self.chart.step(step)
        self.show_status()

    def action_wide(self) -> None:
        self.panel.display = not self.panel.display

    def action_table(self) -> None:
        if self.chart.chart:
            self.app.push_screen(pages.data_page(self.chart.chart))

    def action_info(self) -> None:
        self.app.push_screen(pages.info_page(self.bench, self.summary.error))

    def action_help(self) -> None:
        self.app.push_screen(pages.help_page(self.bench.study.experiment))

    def action_markers(self) -> None:
        self.host.markers = MARKERS[(MARKERS.index(self.host.markers) + 1) % len(MARKERS)]
        memory.choose(markers=self.host.markers)
        self.tell(f"Markers: {self.host.markers}.")
        self.show()

    def action_theme(self) -> None:
        memory.choose(light=(light := self.host.look.dark))
        self.app.theme = "textual-light" if light else "textual-dark"
        self.show()
