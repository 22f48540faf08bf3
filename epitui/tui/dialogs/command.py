"""Shows a copied command line whole, for terminals that do not let an app set the clipboard."""

from rich.cells import chop_cells
from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.screen import ModalScreen
from textual.widgets import Static

from epitui.text.display import printable


class Copied(ModalScreen[None]):
    """The command line at full width and without a frame, so that the mouse can select it."""

    def __init__(self, line: str) -> None:
        super().__init__()
        self._line = printable(line)

    def compose(self) -> ComposeResult:
        rows = chop_cells(self._line, self.app.size.width)
        heading = Text("Copied, if your terminal allows it. Any key closes this.\n", "bold")
        yield Static(heading + Text("\n".join(rows), "not bold"))

    def on_key(self, event: events.Key) -> None:
        event.stop()
        if self.is_current:
            self.dismiss()
