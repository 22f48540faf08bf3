"""The main screen: moving between tabs, and what goes in from files and out to them."""

from collections.abc import Awaitable, Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

from textual.app import SystemCommand
from textual.binding import Binding, BindingType

from epitui.errors import InputError
from epitui.parameters.settings import Settings
from epitui.presets import files, library
from epitui.presets.command import command
from epitui.presets.preset import Preset
from epitui.results import Result
from epitui.studies import catalog
from epitui.studies.models import MODELS
from epitui.studies.study import Study
from epitui.text.display import printable
from epitui.tui import errands, memory
from epitui.tui.bench import Bench
from epitui.tui.dialogs import Copied
from epitui.tui.file_picker import FilePicker
from epitui.tui.keys import EVERY, UNLISTED
from epitui.tui.reading import Reading
from epitui.tui.tuning import Tuning
from epitui.tui.workbench import PATIENCE_SECONDS

if TYPE_CHECKING:
    from epitui.tui.app import Epitui

#: A tab or a preset that the user has just asked for starts by itself, up to this long.
_OPENING_SECONDS = 30


def _default(experiment: catalog.Experiment) -> Bench:
    preset = library.of_experiment(experiment)
    return Bench.of(replace(preset, study=preset.study.changed(experiment.opening)))


def _file_of(study: Study) -> Settings:
    """The settings of its network file, if it has one."""
    network = {key: value for key, value in study.values.items() if key.startswith("network.")}
    return network if network.get("network.kind") == "file" else {}


def _takes_files(bench: Bench) -> bool:
    kind = bench.study.entries().get("network.kind")
    return bool(kind and "file" in kind.choices)


class Explorer(Tuning, Reading):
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
        if self.loaded and "network.file" not in bench.study.values and _takes_files(bench):
            self.message = (f"{self.loaded_name} is on offer: choose it under Network.", "")
        if experiment.model not in self._last:
            self._last[experiment.model] = None
            with suppress(InputError):
                last = self._last[experiment.model] = files.read(memory.last_path(experiment.model))
                if last.study != bench.study:
                    self.message = (
                        f"b brings back your last settings here ({last.study.experiment.tab}).",
                        "alert",
                    )
        self.show_status()

    def started(self, study: Study) -> None:
        first = catalog.of_model(study.experiment.model)[0]
        if self.bench.history or study != _default(first).study:
            path = memory.last_path(study.experiment.model)
            with suppress(InputError):
                memory.keep(path, files.preset_text(self.bench.preset.showing(study), None))

    def succeeded(self, study: Study) -> None:
        self.loaded = _file_of(study) or self.loaded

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

        if not self.in_errand:
            self.run_worker(attempt, group="errand")  # type: ignore[arg-type]

    @property
    def in_errand(self) -> bool:
        return any(worker.group == "errand" and not worker.is_finished for worker in self.workers)

    # Moving about

    def action_screen(self, model: str) -> None:
        self.open(self._benches.get(model) or _default(catalog.of_model(model)[0]))

    def action_experiment(self, name: str) -> None:
        """Within a screen, a network file follows the user to each tab that is still untouched."""
        before, bench = self.bench.study, self._benches.get(name) or _default(catalog.get(name))
        untouched = bench.preset.name == name and not bench.history
        same_screen = bench.study.experiment.model == before.experiment.model
        if untouched and same_screen and (file := _file_of(before)) and _takes_files(bench):
            bench.study = bench.study.changed(file)
        self.open(bench)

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

    def action_sweep(self) -> None:
        async def work() -> None:
            if study := await errands.choose_sweep(
                self.app, self.bench.study, self.panel.selected.key
            ):
                self.bench.chart = 0
                self.settle(study)

        self._errand(work)

    def action_file(self) -> None:
        def take(path: str | None) -> None:
            if path:
                if not _takes_files(self.bench):
                    tab = self.bench.study.experiment.tab
                    self.notify(f"{tab} cannot use a file, so it opens on the Network screen.")
                    self.action_experiment("network.summary")
                plain = Study.of(catalog.get("network.summary"), {"network.file": path})
                self.change(_file_of(plain))

        self.app.push_screen(FilePicker(Path(self.loaded.get("network.file", "")).parent), take)

    # Keeping

    def _as_preset(self, study: Study, result: Result | None = None) -> Preset:
        return replace(
            self.bench.preset.showing(self.bench.view(study), result), chart=self.bench.chart + 1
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
                    self.app, self._as_preset(*shown), replace(result, charts=charts), look
                )
            )
        else:
            self.tell("There is no result to export yet; s saves the settings.")

    def action_copy(self) -> None:
        line = command(self.bench.preset, self.bench.view(self.bench.study))
        self.app.copy_to_clipboard(line)
        if len(said := printable(f"Copied: {line}")) <= self.status.size.width:
            self.tell(said)
        else:
            self.app.push_screen(Copied(line))
