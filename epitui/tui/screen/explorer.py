"""The main screen itself: its key bindings, its command palette and its message handlers."""

from collections.abc import Iterator
from functools import partial
from typing import ClassVar

from textual.app import SystemCommand
from textual.binding import Binding, BindingType
from textual.widgets import Input

from epitui.studies import catalog
from epitui.studies.screens import SCREENS
from epitui.tui.keys import EVERY, UNLISTED
from epitui.tui.screen.base import JobFinished
from epitui.tui.screen.dialog_actions import DialogActions
from epitui.tui.screen.key_actions import KeyActions
from epitui.tui.widgets.chart import ChartView
from epitui.tui.widgets.menu import Menu
from epitui.tui.widgets.parameters import ParameterPanel


class Explorer(KeyActions, DialogActions):
    """The main screen, with all actions bound to their keys."""

    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [
        *(Binding(action.keys, action.action) for action in EVERY if action.keys),
        *(Binding(key, action) for key, action in UNLISTED.items()),
        *(Binding(str(number), f"screen('{name}')") for number, name in enumerate(SCREENS, 1)),
    ]

    def on_mount(self) -> None:
        self.call_later(self._begin)  # by then, Textual has also run the base's `on_mount`

    def _begin(self) -> None:
        """Open the first tab, and for a network file without options, the dialog of its columns."""
        self._open(self.session.tab)
        if self.session.tab.is_a_bare_file:
            self.action_columns()

    @property
    def takes_input(self) -> bool:
        """Whether the receiver of the next key is on screen."""
        if not self._is_open or self._is_in_a_dialog:
            return False
        return not self.parts.parameters.is_editing or isinstance(self.focused, Input)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        """Return whether the action is allowed now. While a value is being typed, few are."""
        return not self.parts.parameters.is_editing or action in ("escape", "screen", "experiment")

    def commands(self) -> Iterator[SystemCommand]:
        """Yield the command palette's entries: the actions, and a jump to each experiment."""
        for action in EVERY:
            if action.in_palette:
                carry_out = partial(self.run_action, action.action)
                yield SystemCommand(action.help, f"Key: {action.shown}", carry_out)
        for found in catalog.everything():
            title = f"Go to {SCREENS[found.screen]}: {found.tab}"
            yield SystemCommand(title, found.name, partial(self.action_experiment, found.name))

    # Messages from jobs and widgets

    def on_job_finished(self, event: JobFinished) -> None:
        """Show the job's outcome, and ask the user if it found the network file ambiguous."""
        is_current = event.job is self.session.run
        self._finish(event.job)
        if is_current and event.job.question and self.is_current:
            self._converse(partial(self._settle, event.job.question))

    async def on_menu_clicked(self, event: Menu.Clicked) -> None:
        await self.run_action(event.action)

    def on_parameter_panel_selected(self, event: ParameterPanel.Selected) -> None:
        self.session.select(event.key)
        self._update()

    def on_parameter_panel_scrolled(self, event: ParameterPanel.Scrolled) -> None:
        self.session.move_selection(event.step)
        self.parts.show_parameters()

    def on_parameter_panel_nudged(self, event: ParameterPanel.Nudged) -> None:
        self.session.nudge(event.step)
        self._update()

    def on_parameter_line_clicked(self) -> None:
        self.parts.fold(False)

    def on_parameter_panel_edit_wanted(self) -> None:
        self.action_edit()

    def on_parameter_panel_typed(self, event: ParameterPanel.Typed) -> None:
        if self.session.change({event.key: event.text.strip()}):
            self.parts.parameters.close_editor()
        self._update()

    def on_chart_view_changed(self) -> None:
        self._update()

    def on_chart_view_zoomed(self, event: ChartView.Zoomed) -> None:
        self.action_zoom(event.factor)
