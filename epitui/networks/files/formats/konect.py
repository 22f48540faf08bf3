"""KONECT: a kind and a size in comments, and then rows of source, target, weight and time."""

import re

import numpy as np

from epitui.arrays import Array
from epitui.errors import InputError
from epitui.networks.files import limits
from epitui.networks.files.formats import numbered
from epitui.networks.files.links import NOBODY, Links
from epitui.networks.files.options import Options
from epitui.tables.delimited.sheet import Sheet
from epitui.tables.numbers import numbers_in
from epitui.tables.table import MemoryTable
from epitui.text.display import counted

HEADING = re.compile(
    rb"% *(?P<kind>sym|asym|bip)\b[ \t]*(?P<weights>\w*).*\n"
    rb"(?:%[ \t]*(?P<links>\d{1,30})[ \t]+(?P<left>\d{1,30})"
    rb"(?:[ \t]+(?P<right>\d{1,30}))?[ \t]*\n)?"
)
_SIZE_LINE = 2
_WEIGHT, _TIME = 2, 3


def read(data: bytes, options: Options) -> Links:
    heading = HEADING.match(data)
    if heading is None:
        raise InputError("it does not start with `% sym`, `% asym` or `% bip`, as KONECT files do")
    declared, left, right = (int(heading[name] or 0) for name in ("links", "left", "right"))
    limits.check_declared(_SIZE_LINE, max(left, right), declared)
    links = numbered.rows_of("KONECT", Sheet(data))
    limits.check_whole(_SIZE_LINE, declared, len(links.pairs))
    own = {"weight": _WEIGHT, "time": _TIME}
    links.marked_columns = {
        role: column for role, column in own.items() if column < links.table.width
    }
    links.declare_direction(heading["kind"] == b"asym")
    if heading["kind"] == b"bip":
        numbered.separate_sides(links, left, right)
    else:
        links.add_numbered_nodes(left)
    if heading["weights"] == b"dynamic" and "weight" in links.marked_columns:
        _apply_removals(links, options, directed=heading["kind"] == b"asym")
    return links


def _apply_removals(links: Links, options: Options, directed: bool) -> None:
    """Resolve a dynamic network, whose rows add a link (+1) or remove it (−1).

    With times, a link lasts until its pair's next row. Without, the links left at the end are kept.
    """
    table = links.table
    signs = numbers_in(table, _WEIGHT)
    table.refuse(_WEIGHT, ~np.isfinite(signs), "which is neither +1 nor -1")
    has_times = "time" in links.marked_columns
    times = numbers_in(table, _TIME) if has_times else np.arange(len(signs), dtype=float)
    until = _next_times(links.pairs if directed else np.sort(links.pairs, axis=1), times)
    is_kept = signs > 0
    if not options.time:
        is_kept &= np.isnan(until)
        removals = counted(int((signs <= 0).sum()), "row")
        links.notes.append(
            f"Links come and go; these are the ones left after {removals} of removal."
        )
    names = ["", "", "weight"]
    columns = [links.pairs[:, 0], links.pairs[:, 1], np.ones(len(signs))]
    links.marked_columns = {"weight": _WEIGHT}
    if has_times:
        names += ["time", "end"]
        columns += [times, until]
        links.marked_columns |= {"time": _TIME, "end": _TIME + 1}
    links.table = MemoryTable(names, columns, table.cells((0,)).lines)
    links.pairs = np.where(is_kept[:, None], links.pairs, NOBODY).astype(np.int32)


def _next_times(pairs: Array, times: Array) -> Array:
    """Return for each row the time of the same pair's next row, or NaN for its last."""
    order = np.lexsort((times, pairs[:, 1], pairs[:, 0]))
    earlier, later = order[:-1], order[1:]
    same_pair = (pairs[earlier] == pairs[later]).all(axis=1)
    until = np.full(len(times), np.nan)
    until[earlier[same_pair]] = times[later[same_pair]]
    return until
