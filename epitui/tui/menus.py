"""What stands in the three menus: the screens, the tabs and the keys."""

from typing import Literal

from epitui.studies.models import MODELS
from epitui.tui.keys import EVERY
from epitui.tui.widgets.menu import Item

#: What the keys do just now.
Mode = Literal["idle", "running", "playing", "paused", "cursor", "typing"]

HELP = Item("?", "help", "help")
QUIT = Item("q", "quit", "app.quit")
#: A narrower terminal has no room for the app's name.
_LEAST_WIDTH_FOR_THE_NAME = 72
_RUN_KEY_WORDS = {"running": "stop", "playing": "pause", "paused": "play"}
_WHILE_TYPING = [Item("enter", "accept"), Item("esc", "cancel", "escape")]
_ON_THE_NETWORK_SCREEN = [
    Item("f", "file", "file"),
    Item("M", "model", "model"),
    Item("t", "table", "table"),
]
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
        for number, (screen, name) in enumerate(MODELS.items(), 1)
    ]
    return [Item("epitui", ""), *items] if width >= _LEAST_WIDTH_FOR_THE_NAME else items


def tabs(titles: dict[str, str], current: str) -> list[Item]:
    """`titles` are by the name of the experiment."""
    return [
        Item("", title, f"experiment('{name}')", chosen=name == current)
        for name, title in titles.items()
    ]


def keys(mode: Mode, screen: str) -> list[Item]:
    if mode == "typing":
        return _WHILE_TYPING
    if mode == "cursor":
        return _WITH_THE_CURSOR
    items = []
    for action in EVERY:
        if action.action == "run":
            items.append(Item(action.shown, _RUN_KEY_WORDS.get(mode, action.word), "run"))
            if mode in ("playing", "paused"):
                items.append(Item(", .", "step", "frame(1)"))
        elif action.word:
            items.append(Item(action.shown, action.word, action.action))
    if screen == "network":
        return _ON_THE_NETWORK_SCREEN + [item for item in items if item.action != "file"]
    return items
