"""Finds the column that has a role, and reads the weights and the layers."""

import numpy as np

from epitui.arrays import Array, BoolArray
from epitui.errors import InputError
from epitui.networks.files.links import Links
from epitui.networks.files.names import Meaning, meaning
from epitui.networks.files.options import Options
from epitui.networks.layers import MOST_LAYERS
from epitui.tables.column import EMPTY, Column


def own_or_chosen(links: Links, role: str, key: str, by_name: Meaning) -> int:
    """Return the column for a role. `auto` takes the format's own, or the one named for it."""
    if key != "auto" or links.table.named(key) is not None:
        column = links.table.find(key)
    elif role in links.marked_columns:
        column = links.marked_columns[role]
    else:
        named = [at for at, name in enumerate(links.table.names) if meaning(name) is by_name]
        column = _only_one(links, role, named)
    if column in links.node_columns:
        raise InputError(f"column {links.table.title(column)} holds nodes, so it is no {role}")
    return column


def _only_one(links: Links, role: str, named: list[int]) -> int:
    """Return the only column that can have this role, or raise an error that lists the choices."""
    table = links.table
    others = [column for column in range(table.width) if column not in links.node_columns]
    is_plain_triple = role == "weight" and others == [2]
    if len(named) == 1 or (named and table.name(named[0]).lower() == role):
        return named[0]
    if is_plain_triple and not table.names:
        return 2
    if not others:
        hint = "; network.weight=count counts repeated rows" if role == "weight" else ""
        raise InputError(f"it has no {role}s{hint}")
    keys = ", ".join(table.key(column) for column in named or others)
    raise InputError(
        f"it marks no single column as the {role}; set network.{role} to one of {keys}"
    )


def weight_column(links: Links, *, has_times: bool = False) -> int | None:
    """Return the column that the format or its name marks as the strength of each link."""
    if "weight" in links.marked_columns:
        return links.marked_columns["weight"]
    others = [at for at in range(len(links.table.names)) if at not in links.node_columns]
    for wanted in (Meaning.WEIGHT,) if has_times else (Meaning.WEIGHT, Meaning.DURATION):
        for column in others:
            if meaning(links.table.name(column)) is wanted and not links.ends.lists_cases:
                return column
    return None


def unread_weights(links: Links, options: Options) -> Array | None:
    """Return the weights that the options do not ask for, since 0 still means no link."""
    column = weight_column(links, has_times=bool(options.time))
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
    column = own_or_chosen(links, "weight", key, Meaning.WEIGHT)
    # In a format with weights of its own, a link without one weighs 1.
    blank = 1.0 if links.marked_columns.get("weight") == column else np.nan
    found = table.numbers(column, blank)
    table.refuse(column, needed & ~np.isfinite(found), "which is no weight")
    table.refuse(column, needed & (found < 0), "but a weight cannot be negative")
    return found


def layers(links: Links, key: str, needed: BoolArray) -> Column:
    """Return each row's layer, among those of the `needed` rows, which must have one."""
    table = links.table
    column = table.find(key)
    if column in links.node_columns:
        raise InputError(f"column {table.title(column)} holds nodes, so it is no layer")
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
