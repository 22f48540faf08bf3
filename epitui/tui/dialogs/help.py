"""The help page: all the keys, the tab's experiment, and the screen's model."""

import re

from rich.console import RenderableType

from epitui.charts.look import is_utf8
from epitui.studies import catalog
from epitui.studies.screens import SCREENS
from epitui.tui.dialogs.parts.reader import Reader, heading, pairs
from epitui.tui.keys import ACTIONS

_WIDTH_OF_KEYS = 12
_SUPERSCRIPTS = re.compile("[⁻⁰¹²³⁴-⁹ⁿᵏ]+")


def help_page(experiment: catalog.Experiment) -> Reader:
    content: list[RenderableType] = []
    for group, actions in ACTIONS.items():
        keys = pairs([(action.shown, action.help) for action in actions], _WIDTH_OF_KEYS)
        content += [heading(f"Keys: {group.lower()}"), keys, ""]
    content += [heading(f"This tab: {experiment.name}"), experiment.about, ""]
    content += _prose(catalog.screen_help(experiment.screen))
    return Reader(f"Help: the keys, and at the end {SCREENS[experiment.screen]}", content)


def _prose(source: str) -> list[RenderableType]:
    """Render a help text as Markdown, except for indented blocks, which stay verbatim."""
    from rich.markdown import Markdown  # slow to import, and seldom needed

    if not is_utf8():  # a single ASCII lookalike would change what these characters mean
        source = _SUPERSCRIPTS.sub(r"^\g<0>", source).replace("≥", ">=").replace("≤", "<=")
    blocks: list[RenderableType] = []
    for block in source.split("\n\n"):
        if block.startswith("## "):
            blocks.append(heading(block.removeprefix("## ")))
        elif block.startswith("    "):
            blocks += ["", block]
        else:
            blocks += ["", Markdown(block)]
    return blocks
