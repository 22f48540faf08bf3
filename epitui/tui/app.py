"""The application. It paints a first frame, then loads the main screen and numpy in a thread."""

import threading
from collections.abc import Iterable, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar

from textual import events
from textual.app import ComposeResult, SystemCommand
from textual.binding import Binding, BindingType
from textual.filter import LineFilter
from textual.screen import Screen
from textual.widgets import Input, Static

from epitui.charts.look import Markers, is_utf8
from epitui.running.where import Where
from epitui.tui import menus
from epitui.tui.dialogs.parts.dialog import Dialog
from epitui.tui.state.display import Display
from epitui.tui.theme import AsciiOnly, apply_theme, look_of
from epitui.tui.typeahead import TypeAhead
from epitui.tui.widgets.menu import Menu

if TYPE_CHECKING:  # these load numpy, which the first frame must not wait for
    from epitui.presets.preset import Preset
    from epitui.studies.study import Study
    from epitui.tui.explorer import Explorer


class Epitui(TypeAhead):
    TITLE = "epitui"
    CSS_PATH = "app.tcss"
    ALLOW_SELECT = False
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+c", "quit", priority=True)]

    def __init__(
        self,
        start: "tuple[Preset, Study] | None" = None,
        where: Where | None = None,
        markers: Markers | None = None,
    ) -> None:
        self._only_ascii = not is_utf8()
        self._ascii_filter = AsciiOnly()
        super().__init__()
        self.animation_level = "none"
        self.explorer: Explorer | None = None
        self._start = start
        self._where = where or Where()
        self.choices = Display.remembered(only_ascii=self._only_ascii)
        if markers:
            self.choices.choose_markers(markers)
        apply_theme(self, self.choices)

    def get_line_filters(self) -> Sequence[LineFilter]:
        filters = list(super().get_line_filters())
        if self._only_ascii:
            filters.append(self._ascii_filter)
        return filters

    def compose(self) -> ComposeResult:
        screens = Menu("screens", menus.screens(current="", width=self.size.width))
        screens.look = look_of(self, self.choices)
        yield screens
        yield Static("Loading the numerical libraries…", id="loading")

    def on_mount(self) -> None:
        # Not one of Textual's workers, which quitting would wait for.
        loader = threading.Thread(target=self._load, name="epitui-load", daemon=True)
        self.call_after_refresh(loader.start)

    def _load(self) -> None:
        """Import the slow modules, in the loader thread, and then open the main screen."""
        try:
            import_module("epitui.tui.explorer")
            import_module("epitui.studies.catalog").of_screen("sis")
        except Exception as error:  # a broken installation must not look like a slow one
            self.call_later(_raise, error)
        else:
            self.call_later(self._explore)

    async def _explore(self) -> None:
        from epitui.tui.explorer import Explorer

        screen = Explorer(self._start, self._where, self.choices)
        await self.push_screen(screen)
        self.explorer = screen

    async def on_event(self, event: events.Event) -> None:
        if self._quits_while_loading(event):
            self.exit()
        else:
            await super().on_event(event)

    def _quits_while_loading(self, event: events.Event) -> bool:
        """Return whether the event is a q that should quit before the main screen has loaded.

        After other keys a q waits its turn, since it may be part of a name.
        """
        if self.explorer or not isinstance(event, events.Key) or event.key != "q":
            return False
        return not any(isinstance(earlier, events.Key) for earlier in self.waiting_input)

    def takes_input(self, key: str) -> bool:
        if self.explorer is None:
            return False
        if self.screen is self.explorer:
            return self.explorer.takes_input
        if not self.screen.is_mounted:
            return False
        if isinstance(self.screen, Dialog):
            return self.screen.takes(key)
        return bool(self.focused) or not self.screen.query(Input)  # the palette

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        if self.explorer and screen is self.explorer:
            return self.explorer.commands()
        return ()

    def end(self, status: int) -> None:
        """Stop the job and exit with `status`. Any thread or signal handler may call this."""
        if self.explorer:
            self.explorer.session.stop()
        if self._loop:
            self._loop.call_soon_threadsafe(lambda: self.exit(return_code=status))


def _raise(error: Exception) -> None:
    raise error
