"""The keys that change how a result is shown."""

from epitui.charts.look import MARKERS
from epitui.tui import memory, pages
from epitui.tui.workbench import Workbench


class Reading(Workbench):
    def action_chart(self) -> None:
        result = self.bench.result()
        self.bench.chart = (self.bench.chart + 1) % max(len(result.charts) if result else 0, 1)
        self.on_chart_view_changed()

    def action_cursor(self) -> None:
        readable = self.chart.chart and not self.chart.chart.film
        self.chart.cursor = (0.5, 0.5) if readable and not self.chart.cursor else None
        if self.chart.chart and not readable:
            self.tell("A film has no cursor; step through it with , and . or read its table (t).")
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
