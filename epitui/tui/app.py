"""The application. It paints a first frame, and loads the explorer and the numerics behind it."""

import os
import threading
from collections.abc import Iterable, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar

from rich.segment import Segment
from textual import events
from textual.app import ComposeResult, SystemCommand
from textual.binding import Binding, BindingType
from textual.filter import LineFilter
from textual.screen import Screen
from textual.widgets import Input, Static

from epitui.charts.look import MARKERS, Look, Markers, is_utf8, to_ascii
from epitui.tui import memory
from epitui.tui.bars import Menu, screen_items
from epitui.tui.typeahead import TypeAhead

if TYPE_CHECKING:
    from epitui.presets.preset import Preset
    from epitui.studies.study import Study
    from epitui.tui.explorer import Explorer


class _Ascii(LineFilter):
    def apply(self, segments: list[Segment], background: Any) -> list[Segment]:
        return [Segment(to_ascii(text), style, control) for text, style, control in segments]


def _raise(error: Exception) -> None:
    raise error


class Epitui(TypeAhead):
    TITLE = "epitui"
    CSS_PATH = "app.tcss"
    ALLOW_SELECT = False
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+c", "quit", priority=True)]

    def __init__(
        self,
        start: "tuple[Preset, Study] | None" = None,
        workers: int | None = None,
        scheduler: str | None = None,
        markers: Markers | None = None,
    ) -> None:
        self._plain = [] if is_utf8() else [_Ascii()]
        super().__init__()
        self.animation_level = "none"
        self.start, self.threads, self.scheduler = start, workers, scheduler
        self.explorer: Explorer | None = None
        choices = memory.choices()
        remembered = choices.get("markers") if not self._plain else "ascii"
        self.markers: Markers = markers or next((m for m in MARKERS if m == remembered), "braille")
        # Some terminals say that their background is white or light gray.
        light = os.environ.get("COLORFGBG", "").rpartition(";")[2] in ("7", "15")
        self.theme = "textual-light" if choices.get("light", light) is True else "textual-dark"
        if markers:
            memory.choose(markers=markers)

    @property
    def look(self) -> Look:
        many = self.console.color_system in ("256", "truecolor") and not self.no_color
        return Look(self.markers, self.current_theme.dark, many)

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *self._plain]

    def compose(self) -> ComposeResult:
        yield Menu(screen_items())
        yield Static("Loading the numerical libraries…", id="loading")

    def on_mount(self) -> None:
        # Not one of Textual's workers, which quitting would wait for.
        loader = threading.Thread(target=self._load, name="epitui-load", daemon=True)
        self.call_after_refresh(loader.start)

    def _load(self) -> None:
        try:
            explorer = import_module("epitui.tui.explorer")
            explorer.catalog.of_model("sis")
        except Exception as error:  # a broken installation must not look like a slow one
            self.call_later(_raise, error)
        else:
            self.call_later(self._explore, explorer.Explorer)

    async def on_event(self, event: events.Event) -> None:
        if self._quits_while_loading(event):
            self.exit()
        else:
            await super().on_event(event)

    def _quits_while_loading(self, event: events.Event) -> bool:
        """After other keys a q waits its turn, since it may be part of a name."""
        if self.explorer or not isinstance(event, events.Key) or event.key != "q":
            return False
        return not any(isinstance(earlier, events.Key) for earlier in self.waiting_input)

    async def _explore(self, explorer: "type[Explorer]") -> None:
        screen = explorer(self)
        await self.push_screen(screen)
        self.explorer = screen

    def takes_input(self) -> bool:
        if self.explorer is None or not self.explorer.status.text:
            return False
        if self.screen is self.explorer:
            typing = self.explorer.panel.editing
            return not self.explorer.in_errand and (not typing or isinstance(self.focused, Input))
        return self.screen.is_mounted and (bool(self.focused) or not self.screen.query(Input))

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        return self.explorer.commands() if self.explorer and screen is self.explorer else ()

    def end(self, status: int) -> None:
        """From any thread, or a signal handler."""
        if self.explorer:
            self.explorer.jobs.stop()
        if self._loop:
            self._loop.call_soon_threadsafe(lambda: self.exit(return_code=status))
