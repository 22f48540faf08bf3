"""Choose from a list, narrowed by the words typed."""

from collections.abc import Iterable
from typing import Any, ClassVar, NamedTuple

from textual.binding import Binding, BindingType
from textual.widget import Widget
from textual.widgets import Input, OptionList, Static
from textual.widgets.option_list import Option

from epitui.tui.dialogs.parts.dialog import Dialog, text, text_field

#: So many first choices set the width of the names; a long name far down should not cramp them.
_ALIGNED = 15


class Choice(NamedTuple):
    value: Any
    name: str
    label: str = ""
    detail: str = ""
    #: Until something is typed, choices stand under their headings.
    heading: str = ""


class Picker(Dialog[Any]):
    """A searchable list, which returns the value of the chosen `Choice`."""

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
        """Make a list that opens on the choice whose value is `first`."""
        super().__init__(title)
        self._choices = choices
        self._first = first
        #: The choice on each line of the list, or None for a heading.
        self._found: list[Choice | None] = []

    def parts(self) -> Iterable[Widget]:
        options = OptionList(compact=True)
        options.can_focus = False
        return [text_field(placeholder=self.PLACEHOLDER), options, Static(id="detail")]

    def matching(self, typed: str) -> list[Choice]:
        """Return the choices that hold all typed words.

        An exact name comes first, then matches in the name, in the label, and in the detail.
        """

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
        """Fill the list with the choices that match the typed text."""
        choices = self.matching(typed)
        width = self._width_of_names(choices[:_ALIGNED])
        lines = []
        self._found = []
        heading = ""
        for choice in choices:
            if not typed and choice.heading != heading:
                heading = choice.heading
                lines.append(Option(text(heading, "underline"), disabled=True))
                self._found.append(None)
                width = self._width_of_names([one for one in choices if one.heading == heading])
            name = text(choice.name.ljust(width) + "  ", "bold")
            lines.append(Option(name + text(choice.label, "not bold")))
            self._found.append(choice)
        options = self.query_one(OptionList)
        options.set_options(lines)
        if not choices:
            self.query_one("#detail", Static).update("Nothing matches.")
            return
        wanted = [choice for choice in choices if not typed and choice.value == self._first]
        place = self._found.index((wanted or choices)[0])
        options.highlighted = place
        if place > 0 and self._found[place - 1] is None:  # show its heading, and what follows
            self.call_after_refresh(options.scroll_to, y=place - 1, animate=False)

    def _width_of_names(self, choices: list[Choice]) -> int:
        longest = max((len(choice.name) for choice in choices), default=0)
        return min(longest, self.app.size.width // 2)

    def _choice_at(self, line: int | None) -> Choice | None:
        """Return the choice on a line, or None for a heading or if the list has since narrowed."""
        return self._found[line] if line is not None and line < len(self._found) else None

    async def action_in_list(self, action: str) -> None:
        options = self.query_one(OptionList)
        if options.scrollable_content_region.area or not action.startswith("page"):
            await options.run_action(action)  # Textual cannot page a list that has no room

    def on_option_list_option_highlighted(self, event: OptionList.OptionHighlighted) -> None:
        if choice := self._choice_at(event.option_index):
            self.query_one("#detail", Static).update(text(choice.detail))

    def on_input_submitted(self) -> None:
        self.query_one(OptionList).action_select()

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        if choice := self._choice_at(event.option_index):
            self.take(choice.value)
