"""Turns the user's display choices and the terminal's abilities into a theme and a `Look`."""

from typing import Any

from rich.segment import Segment
from textual.app import App
from textual.filter import LineFilter

from epitui.charts.look import Look, to_ascii
from epitui.tui.state.display import Display


class AsciiOnly(LineFilter):
    """Replaces all other characters by ASCII ones, for a terminal without UTF-8."""

    def apply(self, segments: list[Segment], background: Any) -> list[Segment]:
        return [Segment(to_ascii(text), style, control) for text, style, control in segments]


def apply_theme(app: App[Any], display: Display) -> None:
    app.theme = "textual-light" if display.light else "textual-dark"


def look_of(app: App[Any], display: Display) -> Look:
    many_colors = app.console.color_system in ("256", "truecolor")
    return Look(
        markers=display.markers,
        dark=not display.light,
        many_colors=many_colors and not app.no_color,
        colorless=app.no_color,
    )
