"""The main screen. It only wires: a key or a message goes to the state, and that to the widgets."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import ClassVar

from textual.app import ComposeResult, SystemCommand
from textual.binding import Binding, BindingType
from textual.message import Message
from textual.screen import Screen
from textual.widgets import Input

from epitui.errors import InputError
from epitui.networks.files.options import Unsettled
from epitui.parameters.settings import Entry, Heading
from epitui.presets.preset import Preset
from epitui.results import Framing
from epitui.running.where import Where
from epitui.studies import catalog
from epitui.studies.screens import SCREENS
from epitui.studies.study import Study
from epitui.text.display import printable
from epitui.tui.dialogs import network_file
from epitui.tui.dialogs.choices import choose_value
from epitui.tui.dialogs.command import Copied
from epitui.tui.dialogs.export import Export, choose_export
from epitui.tui.dialogs.help import help_page
from epitui.tui.dialogs.info import info_page
from epitui.tui.dialogs.model import edit_model
from epitui.tui.dialogs.presets import choose_preset
from epitui.tui.dialogs.save import save
from epitui.tui.dialogs.sweep import choose_sweep
from epitui.tui.dialogs.table import Tables
from epitui.tui.keys import EVERY, UNLISTED
from epitui.tui.layout import Layout
from epitui.tui.state.display import Display
from epitui.tui.state.runs import Job, Plan
from epitui.tui.state.session import Remark, Session
from epitui.tui.state.tab import Tab
from epitui.tui.theme import apply_theme, look_of
from epitui.tui.widgets.chart import ChartView
from epitui.tui.widgets.menu import Menu
from epitui.tui.widgets.parameters import Parameters

_POLL_SECONDS = 0.25
#: A repaint is followed by a rest in proportion to its size, which keeps a slow line usable.
_BYTES_A_SECOND = 12_000
#: A rest that ends this soon after a poll does not cost a whole further one.
_SLACK_SECONDS = 0.05


class Explorer(Screen[None]):
    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [
        *(Binding(action.keys, action.action) for action in EVERY if action.keys),
        *(Binding(key, action) for key, action in UNLISTED.items()),
        *(Binding(str(number), f"screen('{name}')") for number, name in enumerate(SCREENS, 1)),
    ]

    @dataclass
    class Finished(Message):
        run: Job

    def __init__(
        self,
        start: tuple[Preset, Study] | None,
        where: Where,
        display: Display,
    ) -> None:
        super().__init__()
        first = Tab.of(*start) if start else Tab.opening(catalog.of_screen("sis")[0])
        self.session = Session(first, where)
        self.parts = Layout(self.session)
        self._display = display
        self._is_open = False
        self._timed_plan: Plan | None = None
        self._resting_until = 0.0

    def compose(self) -> ComposeResult:
        yield self.parts

    def on_mount(self) -> None:
        self._poller = self.set_interval(_POLL_SECONDS, self._poll, pause=True)
        self.parts.set_look(look_of(self.app, self._display))
        self.call_later(self._begin)

    def _begin(self) -> None:
        self._open(self.session.tab)
        if self.session.tab.is_a_bare_file:
            self.action_columns()

    def on_unmount(self) -> None:
        self.session.stop()

    @property
    def takes_input(self) -> bool:
        """Whether whatever should get the next key is on screen."""
        if not self._is_open or self._is_in_a_dialog:
            return False
        return not self.parts.parameters.is_editing or isinstance(self.focused, Input)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return not self.parts.parameters.is_editing or action in ("escape", "screen", "experiment")

    def commands(self) -> Iterator[SystemCommand]:
        """For the palette."""
        for action in EVERY:
            if action.in_palette:
                carry_out = partial(self.run_action, action.action)
                yield SystemCommand(action.help, f"Key: {action.shown}", carry_out)
        for found in catalog.everything():
            title = f"Go to {SCREENS[found.screen]}: {found.tab}"
            yield SystemCommand(title, found.name, partial(self.action_experiment, found.name))

    # From the state to the widgets, and to the clock

    def _update(self, said: str = "") -> None:
        """Call it after each change of the session, with what that had to tell."""
        plan = self.session.plan
        if plan and plan is not self._timed_plan:
            self._timed_plan = plan
            if plan.pause:
                self.set_timer(plan.pause, partial(self._end_pause, plan))
            else:  # it computes while the screen is drawn
                self._carry_out_plan()
        if said:
            self._tell(Remark(said))
        self.parts.show()

    def _tell(self, remark: Remark) -> None:
        self.session.remark = remark
        if self.session.is_busy or len(remark.text) > self.parts.status.size.width:
            is_error = remark.tone == "error"
            text = printable(remark.text)
            self.notify(text, severity="error" if is_error else "information", markup=False)

    def _end_pause(self, plan: Plan) -> None:
        if plan is self.session.plan:  # and no newer request has replaced it
            self._carry_out_plan()
            self.parts.show()

    def _carry_out_plan(self) -> None:
        self.session.carry_out_plan(lambda run: self.post_message(self.Finished(run)))
        self._poller.reset()
        self._poller.resume()

    def _poll(self) -> None:
        if self.session.run is None:
            self._poller.pause()
            return
        self.parts.show_status()
        if time.monotonic() >= self._resting_until and self.session.take_latest():
            rest = self.parts.show_result() / _BYTES_A_SECOND
            self._resting_until = time.monotonic() + rest - _SLACK_SECONDS
            if said := self.session.propose_a_period():
                self._update(said)

    def on_explorer_finished(self, event: Finished) -> None:
        is_current = event.run is self.session.run
        self.session.finish(event.run)
        self._update(self.session.propose_a_period())
        if is_current and event.run.question and self.is_current:
            self._converse(partial(self._settle, event.run.question))

    def _converse(self, dialogs: Callable[[], Awaitable[str | None]]) -> None:
        """Go through some dialogs. What they return or refuse is told to the user."""
        if not self._is_in_a_dialog:
            work = partial(self._tell_the_outcome, dialogs)
            self.run_worker(work, group="dialogs")  # type: ignore[arg-type]

    async def _tell_the_outcome(self, work: Callable[[], Awaitable[str | None]]) -> None:
        try:
            self._update(await work() or "")
        except InputError as error:
            self._tell(Remark(str(error), "error"))
            self._update()

    @property
    def _is_in_a_dialog(self) -> bool:
        return any(worker.group == "dialogs" and not worker.is_finished for worker in self.workers)

    # Messages from the widgets

    async def on_menu_clicked(self, event: Menu.Clicked) -> None:
        await self.run_action(event.action)

    def on_parameters_selected(self, event: Parameters.Selected) -> None:
        self.session.select(event.key)
        self._update()

    def on_parameters_scrolled(self, event: Parameters.Scrolled) -> None:
        self.session.move_selection(event.step)
        self.parts.show_parameters()

    def on_parameters_nudged(self, event: Parameters.Nudged) -> None:
        self.session.nudge(event.step)
        self._update()

    def on_parameter_line_clicked(self) -> None:
        self.parts.fold(False)

    def on_parameters_edit_wanted(self) -> None:
        self.action_edit()

    def on_parameters_typed(self, event: Parameters.Typed) -> None:
        if self.session.change({event.key: event.text.strip()}):
            self.parts.parameters.close_editor()
        self._update()

    def on_chart_view_changed(self) -> None:
        self._update()

    def on_chart_view_zoomed(self, event: ChartView.Zoomed) -> None:
        self.action_zoom(event.factor)

    # Keys: moving about

    def _open(self, tab: Tab) -> None:
        self.parts.parameters.close_editor()
        self.parts.chart.cursor = None
        self.session.open(tab)
        self._is_open = True
        self._update()

    def action_screen(self, name: str) -> None:
        self._open(self.session.tabs.of_screen(name))

    def action_experiment(self, name: str) -> None:
        self._open(self.session.tabs.of_experiment(name))

    def action_tab(self, step: int) -> None:
        self._open(self.session.tabs.neighbor(step))

    def action_back(self) -> None:
        self._update(self.session.bring_back())

    def action_presets(self) -> None:
        async def dialogs() -> None:
            if preset := await choose_preset(self.app, self.session.tab.preset):
                self._open(Tab.of(preset))

        self._converse(dialogs)

    def action_next_preset(self, step: int) -> None:
        self.parts.chart.cursor = None
        self._update(self.session.next_preset(step))

    def action_file(self) -> None:
        self._converse(self._choose_file)

    async def _choose_file(self) -> str:
        folder = Path(self.session.tabs.file.get("network.file", "")).parent
        changes = await network_file.choose_file(self.app, folder, self.parts.chart.look)
        return self.session.open_file(changes) if changes else ""

    def action_columns(self) -> None:
        async def dialogs() -> str:
            file = self.session.tab.file
            if file is None:
                return "This tab has no network file; f opens one."
            changes = await network_file.mark_columns(self.app, file, self.parts.chart.look)
            return self.session.open_file(changes) if changes else ""

        self._converse(dialogs)

    async def _settle(self, question: Unsettled) -> None:
        if file := self.session.tab.file:
            changes = await network_file.settle(self.app, file, question, self.parts.chart.look)
            if changes:
                self.session.change(changes)

    # Keys: the settings

    def action_down(self, step: int) -> None:
        if self.parts.chart.cursor:
            self.parts.chart.move_cursor(0, -step)
            self.parts.show_result()
        elif self.parts.is_folded:
            self.parts.fold(False)
        else:
            self.session.move_selection(step)
            self.parts.show_parameters()

    def action_right(self, step: int) -> None:
        if self.parts.chart.cursor:
            self.parts.chart.move_cursor(step, 0)
        else:
            self.session.nudge(step)
        self._update()

    def action_edit(self) -> None:
        entry = self.session.tab.selected()
        self.session.select(entry.key)
        self.parts.fold(False)
        self.parts.chart.cursor = None
        if isinstance(entry, Heading):
            self.session.nudge(1 if entry.is_folded else -1)
        elif entry.about.examples:
            self.action_model()
        elif entry.choices:
            self._converse(partial(self._choose_value, entry))
        else:
            self.parts.parameters.edit(entry)
        self._update()

    def action_model(self) -> None:
        if not self.session.tab.has_a_model:
            self.action_experiment("network.outbreak")

        async def dialogs() -> None:
            if model := await edit_model(self.app, self.session.tab.study):
                self.session.set_model(model)

        self._converse(dialogs)

    async def _choose_value(self, entry: Entry) -> str:
        changes = await choose_value(self.app, entry, self.session.tabs.file)
        if changes == {"network.kind": "file"}:
            return await self._choose_file()
        if changes:
            self.session.change(changes)
        return ""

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

    def action_pin(self) -> None:
        self._update(self.session.pin())

    def action_unpin(self) -> None:
        self.session.unpin()
        self._update()

    def action_sweep(self) -> None:
        async def dialogs() -> None:
            tab = self.session.tab
            if study := await choose_sweep(self.app, tab.study, tab.selected().key):
                self.session.sweep(study)

        self._converse(dialogs)

    # Keys: keeping

    def action_save(self) -> None:
        tab = self.session.tab
        self._converse(lambda: save(self.app, tab.as_preset(tab.study)))

    def action_export(self) -> None:
        tab = self.session.tab
        result = tab.result()
        if tab.shown is None or result is None:
            self._update("There is no result to export yet; s saves the settings.")
            return
        preset = tab.as_preset(tab.shown.study, tab.shown.result)

        async def dialogs() -> str:
            export = await choose_export(self.app, preset, result)
            if export is None:
                return ""
            self.run_worker(self._write(export), group="exports")  # the keys go on working
            return f"Writing {export.path}…"

        self._converse(dialogs)

    async def _write(self, export: Export) -> None:
        await self._tell_the_outcome(lambda: asyncio.to_thread(export.write, self.parts.chart.look))

    def action_copy(self) -> None:
        line = self.session.tab.command()
        self.app.copy_to_clipboard(line)
        said = printable(f"Copied: {line}")
        if len(said) <= self.parts.status.size.width:
            self._update(said)
        else:
            self.app.push_screen(Copied(line))

    # Keys: reading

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

    def action_wide(self) -> None:
        self.parts.fold(not self.parts.is_folded)

    def action_table(self) -> None:
        async def dialogs() -> str:
            tab = self.session.tab
            tables = tab.tables()
            if not tables:
                return ""
            choice = await self.app.push_screen_wait(
                Tables(tables, tab.study, self.parts.chart.look)
            )
            return self.session.mark_node(*choice) if choice else ""

        self._converse(dialogs)

    def action_info(self) -> None:
        self.app.push_screen(info_page(self.session.tab, self.session.error))

    def action_help(self) -> None:
        self.app.push_screen(help_page(self.session.tab.experiment))

    def action_markers(self) -> None:
        self._display.next_markers()
        self.parts.set_look(look_of(self.app, self._display))
        self._update(f"Markers: {self._display.markers}.")

    def action_theme(self) -> None:
        self._display.switch_theme()
        apply_theme(self.app, self._display)
        self.parts.set_look(look_of(self.app, self._display))
        self._update()
