"""Sanity checks on what was read, in any format, which ask if it looks wrong.

A wrong guess is mended here, by a question, and not by one more sign in `roles/`.
"""

from collections.abc import Iterable

from epitui.arrays import BoolArray
from epitui.networks.files.contacts.times import Timing
from epitui.networks.files.doubts import columns, labels, times
from epitui.networks.files.doubts.doubt import Doubt
from epitui.networks.files.links import Links
from epitui.networks.files.options import Options


def about_the_nodes(links: Links, options: Options) -> list[str]:
    """Return notes on the columns and the labels that were taken for nodes, or raise."""
    return _voiced([*columns.doubts(links, options), *labels.doubts(links, options)])


def about_the_times(links: Links, options: Options, timing: Timing, is_link: BoolArray) -> None:
    """Ask about the times of the rows that are links, if they look wrong."""
    times.ask(links, options, timing, is_link)


def _voiced(doubts: Iterable[Doubt]) -> list[str]:
    return [doubt.note_or_raise() for doubt in doubts]
