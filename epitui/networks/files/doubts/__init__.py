"""Sanity checks on what was read, in any format, which ask or warn if it looks wrong.

A wrong guess is mended here, by a `Doubt`, and not by one more sign in `roles/`. A doubt is a
question only if the reading can hardly be right; otherwise the file opens, with a warning.
"""

from collections.abc import Iterable

from epitui.arrays import BoolArray
from epitui.networks.files.contacts.times import Timing
from epitui.networks.files.doubts import columns, labels, times
from epitui.networks.files.doubts.doubt import Doubt
from epitui.networks.files.links import Links
from epitui.networks.files.options import Options


def about_the_nodes(links: Links, options: Options) -> list[str]:
    """Return warnings on the columns and the labels that were taken for nodes, or raise."""
    return _voiced([*columns.doubts(links, options), *labels.doubts(links, options)])


def likely_places(links: Links, options: Options) -> str | None:
    """Return the columns of places, if what was read as links looks like a roster."""
    found = (doubt for doubt in columns.doubts(links, options) if doubt.option == "places")
    return next((doubt.values[0] for doubt in found), None)


def about_the_times(
    links: Links, options: Options, timing: Timing, is_link: BoolArray
) -> list[str]:
    """Return warnings on the times of the rows that are links, or raise."""
    return _voiced(times.doubts(links, options, timing, is_link))


def _voiced(doubts: Iterable[Doubt]) -> list[str]:
    return [doubt.warning_or_raise() for doubt in doubts]
