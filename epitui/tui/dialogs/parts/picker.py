"""Choose from a list, narrowed by the words typed."""

from collections.abc import Iterable
from typing import Any, ClassVar, NamedTuple

from rich.text import Text
from textual.binding import Binding, BindingType
from textual.widget import Widget
from textual.widgets import Input, OptionList, Static

from epitui.tui.dialogs.parts.dialog import Dialog, text, text_field

#: The choices that set the width of the names; one long name far down should not cramp them.
_ALIGNED = 15


class Choice(NamedTuple):
    value: Any
    name: str
    label: str = ""
    detail: str = ""


class Picker(Dialog[Any]):
    # The text field keeps the focus, so the list's keys are passed on to it.
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "in_list('cursor_up')"),
        Binding("down", "in_list('cursor_down')"),
        Binding("pageup", "in_list('page_up')"),
        Binding("pagedown", "in_list('page_down')"),
    ]
    KEYS = "↑↓ choose  enter take  esc close"
    PLACEHOLDER = "type to search"

    def __init__(self, title: str, choices: list[Choice], first: Any = None) -> None:
        """It opens on the choice whose value is `first`."""
        super().__init__(title)
        self._choices = choices
        self._first = first
        self._found: list[Choice] = []

    def parts(self) -> Iterable[Widget]:
        options = OptionList(compact=True)
        options.can_focus = False
        return [text_field(placeholder=self.PLACEHOLDER), options, Static(id="detail")]

    def matching(self, typed: str) -> list[Choice]:
        """The exact name first, then matches in the name, in the label, and in the detail."""

        def holds(*texts: str) -> bool:
            whole = " ".join(texts).lower()
            return all(word in whole for word in typed.lower().split())

        def rank(choice: Choice) -> tuple[bool, bool, bool]:
            return (
                choice.name != typed,
                not holds(choice.name),
                not holds(choice.name, choice.label),
            )

        found = [one for one in self._choices if holds(one.name, one.label, one.detail)]
        return sorted(found, key=rank)

    def take(self, value: Any) -> None:
        self.action_finish(value)

    def on_mount(self) -> None:
        self._narrow("")

    def on_input_changed(self, event: Input.Changed) -> None:
        self._narrow(event.value)

    def _narrow(self, typed: str) -> None:
        self._found = self.matching(typed)
        options = self.query_one(OptionList)
        options.set_options(self._lines())
        values = [choice.value for choice in self._found]
        if not values:
            self.query_one("#detail", Static).update("Nothing matches.")
        elif not typed and self._first in values:
            options.highlighted = values.index(self._first)
        else:
            options.highlighted = 0

    def _lines(self) -> list[Text]:
        longest = max((len(choice.name) for choice in self._found[:_ALIGNED]), default=0)
        width = min(longest, self.app.size.width // 2)
        return [
            text(choice.name.ljust(width) + "  ", "bold") + text(choice.label, "not bold")
            for choice in self._found
        ]

    async def action_in_list(self, action: str) -> None:
        await self.query_one(OptionList).run_action(action)

    def on_option_list_option_highlighted(self, event: OptionList.OptionHighlighted) -> None:
        if event.option_index < len(self._found):  # the list may have narrowed meanwhile
            detail = self._found[event.option_index].detail
            self.query_one("#detail", Static).update(text(detail))

    def on_input_submitted(self) -> None:
        self.query_one(OptionList).action_select()

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.take(self._found[event.option_index].value)
