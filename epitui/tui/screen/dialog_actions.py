"""The actions that may open a dialog, among them all that read or write the user's files."""

import asyncio
from collections.abc import Awaitable, Callable
from functools import partial
from pathlib import Path

from epitui.errors import InputError
from epitui.networks.files.options import Unsettled
from epitui.parameters.settings import Entry, Heading
from epitui.presets.preset import Preset
from epitui.results import Result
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
from epitui.tui.screen.base import SessionScreen
from epitui.tui.state.run_loop import Remark
from epitui.tui.state.tab import Tab


class DialogActions(SessionScreen):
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

    async def _settle(self, question: Unsettled) -> None:
        """Ask the user a question that reading a file raised, and apply the answer."""
        if question.option == "compartment":
            self.session.change(await network_file.answer(self.app, question) or {})
        elif question.group == "data":
            from epitui.tui.dialogs.counts import mark_counts

            data = dict(self.session.tab.study.parameters())["data"]
            self.session.change(await mark_counts(self.app, data, self.parts.chart.look) or {})
        elif file := self.session.tab.file:
            changes = await network_file.settle(self.app, file, question, self.parts.chart.look)
            if changes:
                self.session.change(changes)

    # Settings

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
        self._converse(lambda: save(self.app, tab.as_preset(tab.study)))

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
