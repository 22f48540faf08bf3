"""Finds the column that has a role, and reads the weights and the layers."""

import numpy as np

from epitui.arrays import Array, BoolArray
from epitui.errors import InputError, Unsettled
from epitui.networks.files.links import Links
from epitui.networks.files.options import Options
from epitui.networks.layers import MOST_LAYERS
from epitui.tables.column import EMPTY, Column


def column_for(links: Links, role: str, key: str) -> int:
    """Return the column for a role. `auto` takes the format's own, or the one named for it."""
    table, named, spare = links.table, links.columns_for(role), links.spare_columns
    if key != "auto" or table.named(key) is not None:
        if (column := table.find(key)) not in spare:
            raise InputError(f"column {table.title(column)} holds nodes, so it is no {role}")
        return column
    if len(named) == 1 or (named and table.name(named[0]).lower() == role):
        return named[0]
    if role == "weight" and spare == [2] and not table.names:
        return 2
    if not spare:
        hint = "; network.weight=count counts repeated rows" if role == "weight" else ""
        raise InputError(f"it has no {role}s{hint}")
    keys = [*map(table.key, named or spare)]
    raise Unsettled(f"it marks no single column as the {role}", role, keys)


def weight_column(links: Links, options: Options) -> int | None:
    """Return the column that the format or its name marks as the strength of each link."""
    found = links.columns_for("weight") + ([] if options.time else links.columns_for("duration"))
    return found[0] if found and not links.ends.lists_cases else None


def unread_weights(links: Links, options: Options) -> Array | None:
    """Return the weights that the options do not ask for, since 0 still means no link."""
    column = weight_column(links, options)
    if column is None or "weights" in (options.as_written or ()):
        return None
    try:
        return links.table.numbers(column)
    except InputError:  # an ambiguous comma, as in 1,234, which does not bear on the zeros
        return np.where(np.isin(links.table.texts(column), ["0", "0,0", "0,000"]), 0, 1)


def counts_rows(links: Links, key: str | None) -> bool:
    """Return whether the weight `key` asks to count repeated rows, and names no column."""
    return key == "count" and links.table.named(key) is None


def weights(links: Links, key: str, needed: BoolArray) -> Array:
    """Return each row's weight. Only the rows that are `needed` must have one."""
    table = links.table
    if counts_rows(links, key):
        return np.ones(len(links.pairs))
    column = column_for(links, "weight", key)
    # In a format with weights of its own, a link without one weighs 1.
    blank = 1.0 if links.marked_columns.get("weight") == column else np.nan
    found = table.numbers(column, blank)
    table.refuse(column, needed & ~np.isfinite(found), "which is no weight")
    table.refuse(column, needed & (found < 0), "but a weight cannot be negative")
    return found


def layers(links: Links, key: str, needed: BoolArray) -> Column:
    """Return each row's layer, among those of the `needed` rows, which must have one."""
    table, column = links.table, column_for(links, "layer", key)
    found = table.column(column)
    table.refuse(column, needed & (found.codes == EMPTY), "so its link has no layer")
    used = np.unique(found.codes[needed])
    if len(used) > MOST_LAYERS:
        raise InputError(
            f"column {table.title(column)} has {len(used):,} values, but there can be at most"
            f" {MOST_LAYERS} layers"
        )
    codes = np.searchsorted(used, found.codes).astype(np.int32)
    texts = [found.texts[code] for code in used]
    return Column(codes, texts, found.numbers[used], found.spelled_alike)
