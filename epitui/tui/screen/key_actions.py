"""The actions that need no dialog: each changes the session or the view at once."""

from dataclasses import replace

from epitui.results import Framing
from epitui.tui.screen.base import SessionScreen
from epitui.tui.theme import apply_theme, look_of


class KeyActions(SessionScreen):
    # Navigation

    def action_screen(self, name: str) -> None:
        self._open(self.session.tabs.of_screen(name))

    def action_experiment(self, name: str) -> None:
        self._open(self.session.tabs.of_experiment(name))

    def action_tab(self, step: int) -> None:
        self._open(self.session.tabs.neighbor(step))

    def action_back(self) -> None:
        self._update(self.session.bring_back())

    def action_next_preset(self, step: int) -> None:
        self.parts.chart.cursor = None
        self._update(self.session.next_preset(step))

    # Settings

    def action_down(self, step: int) -> None:
        """Move the chart's cursor if it is on; otherwise unfold the panel or move its selection."""
        if self.parts.chart.cursor:
            self.parts.chart.move_cursor(0, -step)
            self.parts.show_result()
        elif self.parts.is_folded:
            self.parts.fold(False)
        else:
            self.session.move_selection(step)
            self.parts.show_parameters()

    def action_right(self, step: int) -> None:
        """Move the chart's cursor if it is on; otherwise step the selected parameter."""
        if self.parts.chart.cursor:
            self.parts.chart.move_cursor(step, 0)
        else:
            self.session.nudge(step)
        self._update()

    def action_escape(self) -> None:
        self.parts.parameters.close_editor()
        self.parts.chart.cursor = None
        self.session.refusal = ""
        self._update()

    def action_run(self) -> None:
        if self.parts.mode in ("playing", "paused"):
            self.parts.chart.play(not self.parts.chart.is_playing)
        else:
            self.session.run_or_stop()
        self._update()

    def action_undo(self) -> None:
        self._update(self.session.undo())

    def action_reset(self) -> None:
        self._update(self.session.reset())

    def action_seed(self) -> None:
        self._update(self.session.new_seed())

    def action_full(self) -> None:
        self._update(self.session.full_size())

    def action_carry_draws(self) -> None:
        self._update(self.session.carry_draws())

    def action_pin(self) -> None:
        self._update(self.session.pin())

    def action_unpin(self) -> None:
        self.session.unpin()
        self._update()

    # The chart

    def action_chart(self) -> None:
        self.session.tab.next_chart()
        self._update()

    def action_cursor(self) -> None:
        if self.parts.chart.film:
            self._update(
                "A film has no cursor; step through it with , and . or read its table (t)."
            )
        else:
            self.parts.chart.toggle_cursor()
            self._update()

    def _set_framing(self, framing: Framing) -> None:
        self.session.tab.framings[self.session.tab.chart] = framing
        self._update()

    def action_zoom(self, factor: float) -> None:
        self._set_framing(self.parts.chart.zoomed(self.session.tab.framing, factor))

    def action_reset_zoom(self) -> None:
        self._set_framing(replace(self.session.tab.framing, x=None, y=None))

    def action_log(self, axis: str) -> None:
        if chart := self.parts.chart.chart:
            switched = {f"log_{axis}": not getattr(chart, axis).log}
            self._set_framing(replace(self.session.tab.framing, x=None, y=None, **switched))

    def action_frame(self, step: int) -> None:
        self.parts.chart.play(False)
        self.parts.chart.step(step)
        self._update()

    # Display

    def action_wide(self) -> None:
        self.parts.fold(not self.parts.is_folded)

    def action_markers(self) -> None:
        self._display.next_markers()
        self.parts.set_look(look_of(self.app, self._display))
        self._update(f"Markers: {self._display.markers}.")

    def action_theme(self) -> None:
        self._display.switch_theme()
        apply_theme(self.app, self._display)
        self.parts.set_look(look_of(self.app, self._display))
        self._update()
