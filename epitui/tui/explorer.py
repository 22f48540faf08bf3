"""The main screen: it turns keys and messages into changes of the session, and shows that."""

import asyncio
from collections.abc import Awaitable, Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import ClassVar

from textual.app import ComposeResult, SystemCommand
from textual.binding import Binding, BindingType
from textual.screen import Screen
from textual.widgets import Input

from epitui.errors import InputError, Unsettled
from epitui.parameters.settings import Entry, Heading
from epitui.presets.preset import Preset
from epitui.results import Framing, Result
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
from epitui.tui.dialogs.model import choose_a_measure, edit_model
from epitui.tui.dialogs.presets import choose_preset
from epitui.tui.dialogs.save import save
from epitui.tui.dialogs.sweep import choose_sweep
from epitui.tui.dialogs.table import Tables
from epitui.tui.job_watcher import JobFinished, JobWatcher
from epitui.tui.keys import EVERY, UNLISTED
from epitui.tui.layout import MainLayout
from epitui.tui.player import Player
from epitui.tui.state import steering
from epitui.tui.state.display import Display
from epitui.tui.state.run_loop import Remark
from epitui.tui.state.session import Session
from epitui.tui.state.tab import Tab
from epitui.tui.theme import apply_theme, look_of
from epitui.tui.widgets.chart import ChartView
from epitui.tui.widgets.menu import Menu
from epitui.tui.widgets.parameters import ParameterPanel


class Explorer(Screen[None]):
    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [
        *(Binding(action.keys, action.action) for action in EVERY if action.keys),
        *(Binding(key, action) for key, action in UNLISTED.items()),
        *(Binding(str(number), f"screen('{name}')") for number, name in enumerate(SCREENS, 1)),
    ]

    def __init__(self, start: tuple[Preset, Study] | None, where: Where, display: Display) -> None:
        super().__init__()
        first = Tab.of(*start) if start else Tab.opening(catalog.of_screen("sis")[0])
        self.session = Session(first, where)
        self.parts = MainLayout(self.session)
        self._jobs = JobWatcher(self.session, self.parts)
        self._display = display
        self._is_open = False

    def compose(self) -> ComposeResult:
        yield self.parts

    def on_mount(self) -> None:
        self.parts.set_look(look_of(self.app, self._display))
        self._player = Player(self.session, self.parts, self._show_next_frame)
        self.call_later(self._begin)

    def on_key(self) -> None:
        self._player.touch()

    def on_click(self) -> None:
        self._player.touch()

    def on_unmount(self) -> None:
        self.session.stop()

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

    # From the session to the widgets

    def _open(self, tab: Tab) -> None:
        """Make `tab` the current tab, and show it."""
        self.parts.parameters.close_editor()
        self.parts.chart.cursor = None
        self.session.open(tab)
        self._is_open = True
        self._update()

    def _update(self, said: str = "") -> None:
        """Start any requested run, show `said`, and redraw. Call it after each change."""
        self._jobs.start_what_is_requested()  # first, so that it computes during the drawing
        if said:
            self._tell(Remark(said))
        self._player.drawn(self.parts.show())

    def _show_next_frame(self) -> None:
        if self.session.request:  # the frame is drawn once it has been computed
            self._jobs.start_what_is_requested()
        else:
            self._update()

    def _tell(self, remark: Remark) -> None:
        """Put a remark on the status line, and in a toast too if that line is busy or too short."""
        self.session.remark = remark
        if self._needs_a_toast(remark):
            is_error = remark.tone == "error"
            text = printable(remark.text)
            self.notify(text, severity="error" if is_error else "information", markup=False)

    def _needs_a_toast(self, remark: Remark) -> bool:
        return (
            self.session.keeps_the_user_waiting or len(remark.text) > self.parts.status.size.width
        )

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
        elif self.parts.is_folded and not self.session.tab.is_live:
            self.parts.fold(False)
        else:
            self.session.move_selection(step, among_levers=self.parts.is_folded)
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
        self.session.run_or_stop()
        self._update()

    def action_case(self) -> None:
        self._update(self.session.bring_a_case())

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
        self.session.tab.before = None
        self._update()

    def action_zoom(self, factor: float) -> None:
        self._set_framing(self.parts.chart.zoomed(self.session.tab.framing, factor))

    def action_more(self, direction: int) -> None:
        """Change the speed of what plays, or else zoom."""
        if self.parts.mode in ("playing", "paused"):
            self.session.tab.playback.change_speed(direction)
            self._update()
        else:
            self.action_zoom(0.5**direction)

    def action_reset_zoom(self) -> None:
        self._set_framing(replace(self.session.tab.framing, x=None, y=None))

    def action_log(self, axis: str) -> None:
        if chart := self.parts.chart.chart:
            switched = {f"log_{axis}": not getattr(chart, axis).log}
            self._set_framing(replace(self.session.tab.framing, x=None, y=None, **switched))

    def action_frame(self, step: int) -> None:
        self.session.move_by(step)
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

    # Dialogs

    def _converse(self, dialogs: Callable[[], Awaitable[str | None]]) -> None:
        """Run the async function `dialogs` in a worker, unless another such is still running.

        The user is shown the text that it returns, or its `InputError`.
        """
        if not self._is_in_a_dialog:
            work = partial(self._tell_the_outcome, dialogs)
            self.run_worker(work, group="dialogs")  # type: ignore[arg-type]

    async def _tell_the_outcome(self, work: Callable[[], Awaitable[str | None]]) -> None:
        """Await `work`, and show the text that it returns or its `InputError`."""
        try:
            self._update(await work() or "")
        except InputError as error:
            self._tell(Remark(str(error), "error"))
            self._update()

    @property
    def _is_in_a_dialog(self) -> bool:
        return any(worker.group == "dialogs" and not worker.is_finished for worker in self.workers)

    # Opening presets and network files

    def action_presets(self) -> None:
        async def dialogs() -> None:
            if preset := await choose_preset(self.app, self.session.tab.preset):
                self._open(Tab.of(preset))

        self._converse(dialogs)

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

    def action_counts(self) -> None:
        async def dialogs() -> None:
            from epitui.tui.dialogs.counts import choose_counts  # it loads all the readers

            folder = Path(self.session.tabs.file.get("network.file", "")).parent
            if changes := await choose_counts(self.app, folder, self.parts.chart.look):
                self.session.open_counts(changes)

        self._converse(dialogs)

    def action_from_today(self) -> None:
        self._update(self.session.switch_from_today())

    async def _settle(self, question: Unsettled) -> None:
        """Ask the user a question that reading a file raised, and apply the answer."""
        if question.group == "data" and question.option in ("compartment", "id"):
            self.session.change(await network_file.answer(self.app, question) or {})
        elif question.group == "data":
            from epitui.tui.dialogs.counts import mark_counts

            data = dict(self.session.tab.study.parameters())["data"]
            self.session.change(await mark_counts(self.app, data, self.parts.chart.look) or {})
        elif file := self.session.tab.file:
            changes = await network_file.settle(self.app, file, question, self.parts.chart.look)
            if changes:
                self.session.change(changes)

    # Editing

    def action_edit(self) -> None:
        """Open the editor that suits the selected parameter, or fold or unfold a heading."""
        entry = self.session.tab.selected()
        self.session.select(entry.key)
        self.parts.fold(False)
        self.parts.chart.cursor = None
        if isinstance(entry, Heading):
            self.session.nudge(1 if entry.is_folded else -1)
        elif entry.key == "data.file":
            self.action_counts()
        elif entry.about.examples:
            self.action_model()
        elif entry.choices:
            self._converse(partial(self._choose_value, entry))
        else:
            self.parts.parameters.edit(entry)
        self._update()

    def action_model(self) -> None:
        if not self.session.tab.has_a_model:
            self._open(self.session.tabs.of_experiment("network.outbreak"))

        async def dialogs() -> str:
            model = await edit_model(self.app, self.session.tab.study)
            return self.session.set_model(model) if model else ""

        self._converse(dialogs)

    def action_add_measure(self) -> None:
        if "compare_measures" not in self.session.tab.study.values:
            self._open(self.session.tabs.of_experiment("network.outbreak"))

        async def dialogs() -> str:
            model = await choose_a_measure(self.app, self.session.tab.study)
            return self.session.add_measure(model) if model else ""

        self._converse(dialogs)

    def action_compare_measures(self) -> None:
        if self.session.tab.has_measures:
            self.session.compare_measures()
            self._update()
        else:
            self.action_add_measure()

    async def _choose_value(self, entry: Entry) -> str:
        changes = await choose_value(self.app, entry, self.session.tabs.file)
        if changes == {"network.kind": "file"}:
            return await self._choose_file()
        if changes:
            self.session.change(changes)
        return ""

    def action_sweep(self) -> None:
        async def dialogs() -> None:
            tab = self.session.tab
            if study := await choose_sweep(self.app, tab.study, tab.selected().key):
                self.session.sweep(study)

        self._converse(dialogs)

    # Saving and exporting

    def action_save(self) -> None:
        tab = self.session.tab
        self._converse(lambda: save(self.app, tab.as_preset(tab.study_to_keep)))

    def action_export(self) -> None:
        tab = self.session.tab
        if tab.result() is None:
            self._update("There is no result to export yet; s saves the settings.")
            return

        def in_view() -> tuple[Preset, Result]:
            result = tab.result()
            assert tab.shown is not None and result is not None
            return tab.as_preset(tab.shown.study, tab.shown.result), result

        async def dialogs() -> str:
            export = await choose_export(self.app, in_view)
            if export is None:
                return ""
            self.run_worker(self._write(export), group="exports")  # the keys go on working
            return f"Writing {export.path}…"

        self._converse(dialogs)

    async def _write(self, export: Export) -> None:
        await self._tell_the_outcome(lambda: asyncio.to_thread(export.write, self.parts.chart.look))

    def action_copy(self) -> None:
        try:
            line = self.session.tab.command()
        except InputError as error:
            self._update(str(error))
            return
        self.app.copy_to_clipboard(line)
        said = printable(f"Copied: {line}")
        if len(said) <= self.parts.status.size.width:
            self._update(said)
        else:
            self.app.push_screen(Copied(line))

    # Reading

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

    # Messages from jobs and widgets

    def on_job_finished(self, event: JobFinished) -> None:
        """Show the job's outcome, and ask the user if it found the network file ambiguous."""
        is_current = event.job is self.session.run
        self.session.finish(event.job)
        remark = self.session.remark
        if remark and not (self._needs_a_toast(remark) or self.session.error):
            self.app.clear_notifications()  # the status line has it now, and they hide the answer
        self._update()
        if is_current and isinstance(event.job.error, Unsettled) and self.is_current:
            self._converse(partial(self._settle, event.job.error))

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
            if event.key in steering.levers(self.session.tab.study):
                self.session.tab.is_folded = None  # a narrow screen needs the room for the people
        self._update()

    def on_chart_view_changed(self) -> None:
        self._update()

    def on_chart_view_zoomed(self, event: ChartView.Zoomed) -> None:
        self.action_zoom(event.factor)
