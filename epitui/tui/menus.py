"""The items of the three menus: the screens, the tabs, and the keys in the footer."""

from typing import Literal

from epitui.studies.screens import SCREENS
from epitui.tui.keys import EVERY
from epitui.tui.widgets.menu import Item

#: The state of the main screen, which decides the keys in the footer.
Mode = Literal["idle", "running", "playing", "paused", "cursor", "typing"]

HELP = Item("?", "help", "help")
QUIT = Item("q", "quit", "app.quit")
#: A narrower terminal has no room for the app's name.
_LEAST_WIDTH_FOR_THE_NAME = 72
_RUN_KEY_WORDS = {"running": "stop", "playing": "pause", "paused": "play"}
_WHILE_TYPING = [Item("enter", "accept"), Item("esc", "cancel", "escape")]
#: The keys of the footer, in order: a narrow terminal shows only the first few.
_ON_A_PAPERS_SCREEN = ("←→", "space", "o", ">", "p", "e", "s", "enter", "w", "f", "v", "i", "c")
_ON_THE_NETWORK_SCREEN = ("f", "M", "D", "a", "←→", "space", "t", "e", "s", "enter", "o", "p", "w")
_WITH_DATA = ("a", "N", "←→", "t", "v", "D", "M", "space", "e", "s", "enter", "o", "p", "w", "i")
_ON_A_LIVE_TAB = ("←→", "space", "k", "s", "o", "v", "r", "enter", "f", "e", "i")
_ON_THE_FIT_TAB = ("D", "d", "f", "M", "enter", "space", "t", "e", "s", "←→", "o", "v", "i")
_WITH_THE_CURSOR = [
    Item("←→↑↓", "move"),
    Item("+", "zoom in", "zoom(0.5)"),
    Item("-", "out", "zoom(2)"),
    Item("0", "reset", "reset_zoom"),
    Item("x y", "log"),
    Item("t", "table", "table"),
    Item("esc", "done", "escape"),
]


def screens(current: str, width: int) -> list[Item]:
    items = [
        Item(str(number), name, f"screen('{screen}')", chosen=screen == current)
        for number, (screen, name) in enumerate(SCREENS.items(), 1)
    ]
    return [Item("epitui", ""), *items] if width >= _LEAST_WIDTH_FOR_THE_NAME else items


def tabs(titles: dict[str, str], current: str) -> list[Item]:
    """Return an item for each tab. `titles` maps experiments' names to their tabs' titles."""
    return [
        Item("", title, f"experiment('{name}')", chosen=name == current)
        for name, title in titles.items()
    ]


def keys(mode: Mode, experiment: str, *, has_measures: bool, has_data: bool) -> list[Item]:
    """Return the footer's items for this mode and experiment."""
    if mode == "typing":
        return _WHILE_TYPING
    if mode == "cursor":
        return _WITH_THE_CURSOR
    by_key = {action.shown: action for action in EVERY}
    items = []
    shown: tuple[str, ...] = (
        _ON_THE_NETWORK_SCREEN if experiment.startswith("network.") else _ON_A_PAPERS_SCREEN
    )
    if has_data:
        shown = _WITH_DATA
    if experiment.endswith(".live"):
        shown = _ON_A_LIVE_TAB
    for key in _ON_THE_FIT_TAB if experiment == "network.fit" else shown:
        if key == "a" and not has_measures:
            key = "A"
        action = by_key[key]
        word = _RUN_KEY_WORDS.get(mode, action.word) if action.action == "run" else action.word
        items.append(Item(key, word, action.action))
        if action.action == "run" and mode in ("playing", "paused"):
            items += [Item(", .", "step", "frame(1)"), Item("+ -", "speed", "more(1)")]
    return items
