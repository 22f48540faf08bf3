"""Edit a model's rules, with errors shown at their place while typing."""

import asyncio
import threading
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

from rich.text import Text
from textual import events
from textual.app import App
from textual.binding import Binding, BindingType
from textual.message import Message
from textual.widget import Widget
from textual.widgets import Static, TextArea

from epitui.errors import InputError, Stopped
from epitui.networks.network import Network
from epitui.parameters.settings import nest
from epitui.running.progress import Monitor, monitoring
from epitui.studies.study import Study
from epitui.tui.dialogs.parts.dialog import Dialog, text
from epitui.tui.dialogs.parts.picker import Choice, Picker
from epitui.tui.state.added_measures import additions
from epitui.tui.state.model_text import (
    STARTING_POINTS,
    ModelCheck,
    as_setting,
    check,
    starting_points,
    text_of,
    usable_in_formulas,
)

_GRAMMAR = (
    "S -> E by I at b    E -> A (0.3) or I at 1/4    b = 0.5    infected: E, I",
    "I -> R after gamma(4, 2)    or fixed(4), lognormal(4, 2), weibull(4, 2)",
    "m: from I >= 5% after 2 until I < 3    m: from 9 for 7    at 0 if m else b",
)
_ON_A_MEASURE = (
    "The panel gets its start, its length and a switch, and M shows its rules. Control compares"
    " whom to vaccinate."
)
#: Checking formulas against a larger network would hold up each key.
_MOST_LINKS = 20_000_000


async def edit_model(app: App[Any], study: Study) -> str | None:
    """Open the editor on the study's model; return the new `model`, or None if canceled."""
    settings = study.values
    values = nest(settings).get("values", {})
    model = settings["model"] or "sir"
    return await app.push_screen_wait(
        ModelEditor(
            model,
            values,
            settings["initial_state"],
            partial(_network_of, study),
            in_places=_is_on_a_roster(study),
        )
    )


async def choose_a_measure(app: App[Any], study: Study) -> str | None:
    """Ask for a common measure; return the `model` with it added, or None if canceled."""
    p: Any = study.parameters()
    offered = await asyncio.to_thread(lambda: additions(p, _network_of(study)))
    if not offered:
        raise InputError("No ready measure suits this model; M edits its rules.")
    detail = f"It starts {'today' if p.goes_on_from_today else 'at 10 onsets'}. {_ON_A_MEASURE}"
    choices = [Choice(own.model, own.name, own.effect, detail) for own in offered]
    return await app.push_screen_wait(Picker("Add a measure to the model", choices))


def _is_on_a_roster(study: Study) -> bool:
    return dict(study.parameters())["network"].is_a_roster


def _network_of(study: Study) -> Network | None:
    """Return the study's first network, which its runs have mostly cached, unless it is huge."""
    parameters: Any = study.parameters()
    _, links = parameters.network.extent()
    return parameters.network.network(parameters.seed) if links <= _MOST_LINKS else None


class _Editor(TextArea):
    async def _on_key(self, event: events.Key) -> None:
        """Accept the text on enter in an empty last line, so that no ctrl key is needed."""
        row, _ = self.cursor_location
        is_on_the_last = row == self.document.line_count - 1
        if event.key == "enter" and is_on_the_last and not self.document.get_line(row).strip():
            event.stop()
            event.prevent_default()
            await self.screen.run_action("accept")


class ModelEditor(Dialog[str]):
    """The editor of a model's rules, which returns the new value of `model`."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("tab", "start_from(1)", priority=True),
        Binding("shift+tab", "start_from(-1)", priority=True),
        Binding("ctrl+d", "accept", priority=True),
        Binding("ctrl+l", "clear", priority=True),
        Binding("escape", "finish", priority=True),
    ]
    KEYS = "enter on an empty line accepts  ctrl+l clear  esc cancel"

    @dataclass
    class Loaded(Message):
        network: Network

    def __init__(
        self,
        model: str,
        values: Mapping[str, float],
        initial_state: str | None,
        load_network: Callable[[], Network | None],
        *,
        in_places: bool,
    ) -> None:
        super().__init__("The model; tab starts from another")
        self._in_places = in_places
        self._load_network = load_network
        self._network: Network | None = None
        self._is_closed = False
        self._values = values
        self._initial_state = initial_state
        #: What was typed stays within reach while the user looks at the starting points.
        self._texts = starting_points(None, in_places=in_places)
        self._shown = model if model in STARTING_POINTS else "yours"
        self._texts[self._shown] = text_of(model, in_places=in_places)
        self._editor = _Editor(self._texts[self._shown], compact=True, highlight_cursor_line=False)
        self._editor.cursor_blink = False  # an idle app sends nothing

    def parts(self) -> Iterable[Widget]:
        grammar = Text("\n".join(_GRAMMAR), "dim")
        return [
            Static(id="names"),
            self._editor,
            Static(id="check"),
            Static(grammar, id="grammar"),
        ]

    def takes(self, key: str) -> bool:
        return self.focused is self._editor

    def on_mount(self) -> None:
        self._editor.focus()
        self._editor.move_cursor(self._editor.document.end)
        self._show()
        threading.Thread(target=self._load, name="epitui-editor", daemon=True).start()

    def on_unmount(self) -> None:
        self._is_closed = True

    def _load(self) -> None:
        # The screen's own run says why a network cannot be read.
        with suppress(InputError, Stopped), monitoring(Monitor(lambda: self._is_closed)):
            if network := self._load_network():
                self.post_message(self.Loaded(network))

    def on_model_editor_loaded(self, event: Loaded) -> None:
        self._network = event.network
        offered = starting_points(event.network, in_places=self._in_places)
        if offered.get(self._shown) != self._editor.text:
            self._shown = "yours"
            self._texts.setdefault("yours", self._editor.text)
        self._texts = offered | {name: own for name, own in self._texts.items() if name == "yours"}
        if usable := usable_in_formulas(event.network):
            grammar = Text("\n".join([*_GRAMMAR, ""]), "dim")
            self.query_one("#grammar", Static).update(grammar + text(usable, "not dim"))
        self._show()

    def on_text_area_changed(self) -> None:
        if self._editor.text != self._texts[self._shown]:
            self._shown = "yours"
            self._texts["yours"] = self._editor.text
        self._show()

    def action_start_from(self, step: int) -> None:
        names = list(self._texts)
        self._shown = names[(names.index(self._shown) + step) % len(names)]
        self._editor.load_text(self._texts[self._shown])
        self._editor.move_cursor(self._editor.document.end)

    def action_clear(self) -> None:
        self._editor.clear()

    def action_accept(self) -> None:
        checked = self._check()
        if checked.is_usable:
            self.action_finish(as_setting(self._editor.text, in_places=self._in_places))
        else:
            self._editor.move_cursor((checked.row, checked.column))

    def _check(self) -> ModelCheck:
        return check(self._editor.text, self._values, self._initial_state, self._network)

    def _show(self) -> None:
        names = text("tab: ", "dim")
        for name in self._texts:
            style = "reverse not dim" if name == self._shown else "not dim"
            names += Text.assemble(text(name, style), " ")
        self.query_one("#names", Static).update(names)
        checked = self._check()
        if checked.doubts:
            said = text(f"Check: {checked.doubts} ", "bold") + text(checked.words, "not bold")
        elif checked.line is None:
            said = (
                text(f"✓ {checked.words}") if checked.is_usable else text(checked.words, "bold red")
            )
        else:
            start = max(0, checked.column - self.size.width // 2)
            mark = " " * (checked.column - start) + "^"
            lines = [
                text(checked.line[start:]),
                text(mark, "bold red"),
                text(checked.words, "bold red"),
            ]
            said = Text("\n").join(lines)
        self.query_one("#check", Static).update(said)
