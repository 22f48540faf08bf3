"""The main screen's layout, and the loop from settings to a run to what is shown."""

import time
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical
from textual.message import Message
from textual.screen import Screen
from textual.timer import Timer
from textual.widgets import Static

from epitui.errors import InputError
from epitui.parameters.settings import Settings
from epitui.running import machine, progress
from epitui.studies import catalog
from epitui.studies.study import Study
from epitui.text.display import duration, printable
from epitui.tui.bars import Item, Menu, Status, screen_items
from epitui.tui.bench import Bench
from epitui.tui.chart_view import ChartView
from epitui.tui.jobs import Job, Jobs
from epitui.tui.keys import EVERY
from epitui.tui.panel import Panel
from epitui.tui.summary import Summary

if TYPE_CHECKING:
    from epitui.tui.app import Epitui

LEAST_SIZE = (64, 18)
PAUSE_SECONDS = 0.12
#: After a change, a job that is expected to take longer waits for the run key.
PATIENCE_SECONDS = 4
_BYTES_A_SECOND = 12_000


class Workbench(Screen[None]):
    AUTO_FOCUS = ""

    @dataclass
    class Finished(Message):
        job: Job

    def __init__(self, app: "Epitui", bench: Bench) -> None:
        super().__init__()
        self.host, self.bench, self.jobs = app, bench, Jobs(app.threads, app.scheduler)
        self.panel, self.chart, self.summary, self.status = (
            Panel(bench),
            ChartView("chart"),
            Summary(),
            Status(),
        )
        self.others = [ChartView(), ChartView()]
        self.screens = Menu([], last=Item("?", "help", "help"))
        self.tabs, self.keys = Menu([], "tabs"), Menu([], "keys")
        #: What the status line says while nothing runs, with its tone.
        self.message = ("", "")
        #: The settings of the network file that was last read well.
        self.loaded: Settings = {}
        self._pending: Timer | None = None
        self._quiet_until = 0.0

    def compose(self) -> ComposeResult:
        yield from (self.screens, self.tabs)
        yield Horizontal(
            self.panel, Vertical(self.chart, Horizontal(*self.others, id="others")), id="body"
        )
        yield from (self.summary, self.status, self.keys)
        yield Static(
            "This terminal is too small.\nepitui needs {}×{}.".format(*LEAST_SIZE), id="small"
        )

    def on_mount(self) -> None:
        self._poller = self.set_interval(0.25, self._poll, pause=True)

    def on_unmount(self) -> None:
        self.jobs.stop()

    def on_resize(self) -> None:
        width, height = self.size
        self.set_class(width < LEAST_SIZE[0] or height < LEAST_SIZE[1], "-small")
        self.set_class(width >= 110, "-wide")
        self.set_class(height >= 34, "-tall")
        self.call_after_refresh(self.show)

    @property
    def loaded_name(self) -> str:
        return printable(Path(self.loaded["network.file"]).name)

    @property
    def busy(self) -> bool:
        return bool(self.jobs.current or self._pending)

    def request(self, pause: float = 0, patience: float = PATIENCE_SECONDS) -> None:
        """Run the current settings after a pause, in which a newer request replaces this one."""
        self.stop()
        self.summary.error, self.message = "", ("", "")
        if not self.bench.fresh:
            self._pending = self.set_timer(max(pause, 0.001), lambda: self._start(patience))
        self.show()

    def stop(self) -> None:
        self.jobs.stop()
        self._poller.pause()
        if self._pending:
            self._pending.stop()
        self._pending = None

    def _start(self, patience: float) -> None:
        self._pending, study = None, self.bench.study
        cost = study.cost()
        seconds = cost.seconds / (self.host.threads or machine.cores()) ** 0.9
        self.started(study)
        try:
            machine.require_memory(0 if self.host.scheduler else cost.memory)
        except InputError as error:
            self.summary.error = str(error)
        else:
            if seconds > patience:
                self.message = (
                    f"This should take about {duration(seconds)}: press space to run.",
                    "alert",
                )
            else:
                self.jobs.start(study, lambda job: self.post_message(self.Finished(job)))
                self._poller.reset()
                self._poller.resume()
        self.show_status()
        if not self.jobs.current:
            self.show()

    def started(self, study: Study) -> None:
        """Called when settings have settled."""

    def succeeded(self, study: Study) -> None:
        """Called when a run has finished well."""

    def _poll(self) -> None:
        if job := self.jobs.current:
            self.show_status()
            latest, shown = job.latest, self.bench.shown
            if (
                latest
                and not (shown and shown[1] is latest)
                and time.monotonic() >= self._quiet_until
            ):
                self.bench.shown = job.study, latest
                # A large repaint buys a longer rest, which keeps a slow line usable.
                self._quiet_until = time.monotonic() + self.show_result() / _BYTES_A_SECOND - 0.05

    def on_workbench_finished(self, event: Finished) -> None:
        if (job := event.job) is self.jobs.current:
            self.stop()
            self.summary.error = job.error
            if job.latest and not job.error:
                self.bench.shown = job.study, job.latest
                if self.bench.pin_when_done == job.study:
                    self.bench.pin()
                self.succeeded(job.study)
            self.show()

    def tell(self, text: str, tone: str = "alert") -> None:
        self.message = (text, tone)
        if self.jobs.current or len(text) > self.status.size.width:
            self.notify(text, severity="error" if tone == "error" else "information", markup=False)
        self.show_status()

    def show(self) -> None:
        experiment = self.bench.study.experiment
        self.screens.show(screen_items(experiment.model)[self.size.width < 72 :])
        tabs = catalog.of_model(experiment.model)
        self.tabs.show([Item("", e.tab, f"experiment('{e.name}')", e is experiment) for e in tabs])
        self.panel.bench = self.bench
        self.panel.redraw()
        self.show_result()
        self.show_status()

    def show_result(self) -> int:
        """Returns about how many bytes that sends."""
        result = self.bench.result()
        charts = result.charts if result else []
        at = self.bench.chart if self.bench.chart < len(charts) else 0
        stale = self.bench.shown and self.bench.shown[0] != self.bench.study and not self.busy
        pins = len(self.bench.pins_for(self.bench.study))
        marks = ["earlier settings"] * bool(stale) + [f"{pins} pinned"] * bool(pins)
        marks += [f"v: chart {at + 1} of {len(charts)}"] * (len(charts) > 1)
        self.chart.placeholder = self.summary.error or (
            "Starting…" if self.busy else "Press space to run."
        )
        sent = self.chart.show(charts[at] if charts else None, " · ".join(marks))
        others = (
            [c for c in charts[at + 1 :] + charts[:at] if not c.film]
            if self.size.height >= 50
            else []
        )
        if others or not self.busy:
            self.query_one("#others").display = bool(others)
        for view, chart in zip(self.others, [*others, None, None], strict=False):
            view.display = bool(chart)
            sent += view.show(chart)
        self.summary.result, self.summary.labels = result, self.bench.study.experiment.numbers
        self.summary.judgments, self.summary.reading = self.bench.judgments(), self.chart.reading()
        return sent + self.summary.redraw()

    def show_status(self) -> None:
        result, preset = self.summary.result, self.bench.preset
        if job := self.jobs.current:
            watch = job.runner.watch
            self.status.show(progress.status(watch, time.monotonic() - job.began), done=watch.done)
        elif self.message[0]:
            self.status.show(*self.message)
        elif result and result.notes and not self.summary.shows_notes and self.bench.fresh:
            self.status.show(result.notes[0])
        else:
            changed = " (changed; r resets)" * (self.bench.study != preset.study)
            plain = preset.name == preset.study.experiment.name
            title = (
                " · tab: next experiment · o: the papers' figures" if plain else f": {preset.title}"
            )
            self.status.show(f"{preset.name}{changed}{title}")
        self.keys.last = None if self.panel.editing else Item("q", "quit", "app.quit")
        self.keys.show(self._footer())

    def _footer(self) -> list[Item]:
        if self.panel.editing:
            return [Item("enter", "accept"), Item("esc", "cancel", "escape")]
        if self.chart.cursor:
            zoom = [
                Item("+", "zoom in", "zoom(0.5)"),
                Item("-", "out", "zoom(2)"),
                Item("0", "reset", "zoom(0)"),
            ]
            return [
                Item("←→↑↓", "move"),
                *zoom,
                Item("x y", "log"),
                Item("t", "table", "table"),
                Item("esc", "done", "escape"),
            ]
        items = [Item(a.shown, a.word, a.action) for a in EVERY if a.word]
        if self.busy:
            items[2] = items[2]._replace(label="stop")
        elif self.chart.chart and self.chart.chart.film and self.bench.fresh:
            items[2:3] = [
                items[2]._replace(label="pause" if self.chart.playing else "play"),
                Item(", .", "step", "frame(1)"),
            ]
        if self.bench.study.experiment.model == "network":
            items.sort(key=lambda item: item.key != "f")
        return items

    def on_chart_view_changed(self) -> None:
        self.show_result()
        self.show_status()
