"""The one-line bars: screens, tabs, keys, and the status of the run."""

from typing import NamedTuple

from textual import events

from epitui.charts.grid import Grid, cells, shorten
from epitui.studies.models import MODELS
from epitui.tui.view import View


class Item(NamedTuple):
    key: str
    label: str
    action: str = ""
    chosen: bool = False


def screen_items(current: str = "") -> list[Item]:
    screens = enumerate(MODELS.items(), 1)
    items = [Item(str(n), name, f"screen('{m}')", m == current) for n, (m, name) in screens]
    return [Item("epitui", ""), *items]


class Menu(View):
    """Items that can be clicked. If they do not fit, it scrolls to the chosen one."""

    def __init__(self, items: list[Item], id: str = "screens", last: Item | None = None) -> None:
        super().__init__(id)
        self.items, self.last = items, last
        self._places: list[tuple[range, str]] = []

    def show(self, items: list[Item]) -> None:
        self.items = items
        self.redraw()

    def draw(self, grid: Grid) -> None:
        accent, paper, shown = self.look.color(0), "#000000" if self.look.dark else "#ffffff", []
        # At 16 colors, xterm shows bold reversed black as white.
        marked = "bold reverse" if self.app.no_color else f"{paper} on {accent}"
        for item in [*self.items, *filter(None, [self.last])]:
            chosen = marked if item.chosen else ""
            key = cells(f" {item.key}" * bool(item.key), chosen or f"bold {accent}")
            shown.append(key + cells(f" {item.label}" * bool(item.label) + " ", chosen))
        last = shown.pop() if self.last else []
        room = grid.width - len(last)
        chosen_at = next((i for i, item in enumerate(self.items) if item.chosen), 0)
        first = 0
        while first < chosen_at and sum(map(len, shown[first : chosen_at + 2])) > room - 2:
            first += 1
        column, self._places = int(first > 0), []
        grid.write(0, 0, "◂" * column, accent)
        for item, content in list(zip(self.items, shown, strict=True))[first:]:
            if column + len(content) > room:
                grid.write(min(column, room - 1), 0, "▸" * (not item.key), accent)
                break
            grid.put(column, 0, content)
            self._places.append((range(column, column + len(content)), item.action))
            column += len(content)
        grid.put(room, 0, last)
        self._places.append((range(room, grid.width), self.last.action if self.last else ""))

    async def on_click(self, event: events.Click) -> None:
        for place, action in self._places:
            if event.x in place and action and len(self.app.screen_stack) > 1:
                await self.screen.run_action(action)
                return


class Status(View):
    def __init__(self) -> None:
        super().__init__("status")
        self.text, self.tone = "", ""
        self.done: float | None = None

    def show(self, text: str, tone: str = "", done: float | None = None) -> None:
        """`tone` is "", "alert" or "error"; `done` adds a progress bar."""
        self.text, self.tone, self.done = text, tone, done
        self.redraw()

    def draw(self, grid: Grid) -> None:
        look, bar = self.look, []
        if self.done is not None:
            width = grid.width // 4
            full = round(self.done * width)
            bar = cells("━" * full, look.color(0)) + cells("─" * (width - full) + " ", look.faint)
        style = {"alert": f"bold {look.color(1)}", "error": f"bold {look.color(5)}"}
        grid.put(
            0, 0, shorten(bar + cells(self.text, style.get(self.tone, look.faint)), grid.width)
        )
