"""Ask what to export, and where to."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from textual.app import App
from textual.binding import Binding, BindingType
from textual.widget import Widget
from textual.widgets import Static

from epitui.charts.look import Look
from epitui.export import formats
from epitui.presets.document import files_in
from epitui.presets.preset import Preset
from epitui.results import Result
from epitui.text.display import listed
from epitui.tui.dialogs.parts.confirm import may_write
from epitui.tui.dialogs.parts.dialog import text
from epitui.tui.dialogs.parts.prompt import Prompt

_ENDINGS = (
    "End the name in .png, .svg or .pdf for a figure, .csv for the data, or .txt for the chart as"
    " text. A .json holds the whole result, and a .toml a preset to pass on."
)


class Export(NamedTuple):
    """An export that the user has asked for, ready to be written."""

    path: Path
    preset: Preset
    result: Result
    #: The number of the one chart to write, or None for all.
    chart: int | None

    def write(self, look: Look) -> str:
        """Write the file, and return a message. This can take seconds, so call it in a thread."""
        if copy := formats.write(self.path, self.preset, self.result, look, self.chart):
            return f"Wrote {self.path}, marked partial. The earlier file is now {copy}."
        needed = [Path(file).name for file in files_in(self.preset.study.values).values()]
        if needed and self.path.suffix.lower() == ".toml":
            return f"Wrote {self.path}; pass it on with {listed(needed)}."
        return f"Wrote {self.path}{', marked partial' if self.result.partial else ''}."


async def choose_export(
    app: App[Any], in_view: Callable[[], tuple[Preset, Result]]
) -> Export | None:
    """Ask for a file's name, and whether to export all charts or only the one in view.

    A run goes on meanwhile, so the export holds what is in view at the end.
    """
    preset, result = in_view()
    prompt = _ExportPrompt(preset, len(result.charts))
    path = await app.push_screen_wait(prompt)
    if path is None or not await may_write(app, path):
        return None
    preset, result = in_view()
    takes_all = prompt.takes_all or len(result.charts) < 2
    return Export(path, preset, result, None if takes_all else preset.chart)


class _ExportPrompt(Prompt[Path]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("tab", "switch", priority=True)]

    def __init__(self, preset: Preset, charts: int) -> None:
        def read(name: str) -> Path:
            path = Path(os.path.expanduser(name.replace("\0", "")))
            formats.check(path, preset.study)
            return path

        name = preset.name if preset.question else preset.study.experiment.name.replace(".", "-")
        suggestion = f"{Path(name).name.removesuffix('.toml').removesuffix('.json')}.csv"
        super().__init__("Export to a file", suggestion, _ENDINGS, read)
        self._charts = charts
        self._choice = Static(id="choice")
        self.takes_all = False

    def parts(self) -> Iterable[Widget]:
        return [*super().parts(), *([self._choice] if self._charts > 1 else [])]

    def on_mount(self) -> None:
        self._show()

    def action_switch(self) -> None:
        self.takes_all = not self.takes_all and self._charts > 1
        self._show()

    def _show(self) -> None:
        line = text("tab chooses: ")
        for label, is_all in (("the chart in view", False), (f"all {self._charts} charts", True)):
            line += text(f" {label} ", "reverse" if is_all == self.takes_all else "") + text(" ")
        self._choice.update(line)
