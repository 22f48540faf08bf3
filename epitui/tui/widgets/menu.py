"""A line of items that can be clicked: the screens, the tabs, or the keys."""

from dataclasses import dataclass
from typing import NamedTuple

from textual import events
from textual.message import Message

from epitui.charts.grid import Cell, Grid, cells
from epitui.text.colors import BLUE
from epitui.tui.widgets.view import View

#: The columns kept for the two arrows that point to hidden items.
_ROOM_FOR_ARROWS = 2


class Item(NamedTuple):
    """A menu's item: its key, its label, and the action that a click on it runs."""

    key: str
    label: str
    action: str = ""
    chosen: bool = False

    @property
    def is_a_tab(self) -> bool:
        return not self.key


class Menu(View):
    """A line of items, which scrolls to the chosen one. The `last` item stays at the right."""

    @dataclass
    class Clicked(Message):
        action: str

    def __init__(self, id: str, items: list[Item] | None = None) -> None:
        super().__init__(id)
        self._items = items or []
        self._last: Item | None = None
        self._actions: list[tuple[range, str]] = []

    def show(self, items: list[Item], last: Item | None = None) -> None:
        if (items, last) != (self._items, self._last):
            self._items = items
            self._last = last
            self.redraw()

    def draw(self, grid: Grid) -> None:
        self._actions = []
        room = grid.width
        if self._last:
            room -= len(self._cells(self._last))
            self._put(grid, room, self._last)
        column = 0
        first = self._first_shown(room)
        if first > 0:
            grid.write(0, 0, "◂", self.look.color(BLUE))
            column = 1
        for item in self._items[first:]:
            if column + len(self._cells(item)) > room:
                if item.is_a_tab:  # keys that do not fit are in the help, but tabs must be found
                    grid.write(min(column, room - 1), 0, "▸", self.look.color(BLUE))
                break
            column += self._put(grid, column, item)

    def _first_shown(self, room: int) -> int:
        """Return the index of the first item to draw, so that the chosen one and the next show."""
        widths = [len(self._cells(item)) for item in self._items]
        chosen = next((place for place, item in enumerate(self._items) if item.chosen), 0)
        first = 0
        while first < chosen and sum(widths[first : chosen + 2]) > room - _ROOM_FOR_ARROWS:
            first += 1
        return first

    def _put(self, grid: Grid, column: int, item: Item) -> int:
        """Draw an item at a column, and return its width."""
        content = self._cells(item)
        grid.put(column, 0, content)
        self._actions.append((range(column, column + len(content)), item.action))
        return len(content)

    def _cells(self, item: Item) -> list[Cell]:
        style = self._chosen_style if item.chosen else ""
        content = []
        if item.key:
            content += cells(f" {item.key}", style or f"bold {self.look.color(BLUE)}")
        if item.label:
            content += cells(f" {item.label}", style)
        return content + cells(" ", style)

    @property
    def _chosen_style(self) -> str:
        if self.look.colorless:
            return "bold reverse"
        # Not reversed: at 16 colors, xterm shows bold reversed black as white.
        paper = "#000000" if self.look.dark else "#ffffff"
        return f"{paper} on {self.look.color(BLUE)}"

    def on_click(self, event: events.Click) -> None:
        for columns, action in self._actions:
            if event.x in columns and action:
                self.post_message(self.Clicked(action))
                return
