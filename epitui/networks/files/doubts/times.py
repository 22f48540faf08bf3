"""Looks for times that do not belong with the rest."""

import numpy as np

from epitui.arrays import BoolArray
from epitui.networks.contacts import repeats_so_far
from epitui.networks.files.contacts.times import Timing
from epitui.networks.files.contacts.units import named_unit
from epitui.networks.files.contacts.values import counts_rows
from epitui.networks.files.links import Links
from epitui.networks.files.options import Options
from epitui.tables.fields import quoted
from epitui.tables.moments import DAY
from epitui.text.display import counted, days

#: Times are outliers if they stretch the span by the first share, and are at most the second.
_MOST_OF_THE_SPAN, _FEW = 0.95, 0.02
#: More contacts than this share that end as they start are likely dated by whole days.
_FEW_INSTANTS = 0.05


def ask(links: Links, options: Options, timing: Timing, is_link: BoolArray) -> None:
    if timing.lacks_days:
        _about_days_left_out(links, options, timing)
    _about_strays(links, options, timing, is_link)
    if options.end:
        _about_instants(options, timing, is_link)
    if options.weight and not counts_rows(links, options.weight) and links.has_free_columns:
        _about_repeats(links, options, timing, is_link)


def _about_days_left_out(links: Links, options: Options, timing: Timing) -> None:
    """Ask if times of day were read alone, though a column seems to give their days."""
    table = links.table
    for column, name in enumerate(table.names):
        is_varied = column != timing.column and len(set(table.sampled(column))) > 1
        if is_varied and named_unit(name) == "day":
            finding = f"column {quoted(name)} has no dates, so all contacts would be on one day"
            options.ask("times", finding)


def _about_strays(links: Links, options: Options, timing: Timing, is_link: BoolArray) -> None:
    """Ask if a few times lie far from all others, as a mistyped year or a 0 does."""
    seconds = timing.times.begins[is_link] / timing.times.units_in_a_day * DAY
    few = int(_FEW * len(seconds))
    if few == 0:
        return
    low, high = np.partition(seconds, [few, -few - 1])[[few, -few - 1]]
    span = np.ptp(seconds)
    if high - low < (1 - _MOST_OF_THE_SPAN) * span and span > DAY:
        farthest = np.flatnonzero(is_link)[np.abs(seconds - low).argmax()]
        options.ask(
            "times",
            f"the contacts span {days(span / DAY)}, though nearly all lie within"
            f" {days((high - low) / DAY)}; check the time on {links.table.place(farthest)}",
        )


def _about_instants(options: Options, timing: Timing, is_link: BoolArray) -> None:
    instants = int((timing.times.ends == timing.times.begins)[is_link].sum())
    if instants > _FEW_INSTANTS * is_link.sum():
        finding = f"the end is the start in {counted(instants, 'row')}; give their true ends"
        options.ask("times", finding, "or if nothing can pass in them")


def _about_repeats(links: Links, options: Options, timing: Timing, is_link: BoolArray) -> None:
    """Ask if weighted rows share a pair and a time, since their weights are not added."""
    if repeats := int((repeats_so_far(links.pairs, timing.times)[is_link] > 1).sum()):
        finding = f"an earlier row has the pair and the time of {counted(repeats, 'row')}"
        options.ask("weights", f"{finding}; add their weights up", "or if the largest holds")
