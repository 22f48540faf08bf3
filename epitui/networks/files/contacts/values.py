"""Columns of numbers, such as weights."""

import re
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from epitui.errors import InputError
from epitui.networks.files.links import Links
from epitui.networks.files.roles.names import Meaning, meaning
from epitui.networks.files.tables.fields import is_number, quoted
from epitui.networks.files.tables.table import Table
from epitui.results import Array

Mask = NDArray[np.bool_]
_TRUTHS = {"true": 1.0, "false": 0.0, "yes": 1.0, "no": 0.0}
_GROUPED_BY_COMMAS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_GROUPED_BY_POINTS = re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?")
_GROUPING_SPACE = re.compile(r"(?<=\d)[ '’](?=\d{3}(\D|$))")


def own_or_chosen(links: Links, role: str, key: str, by_name: Meaning) -> int:
    """The column for a role. `auto` takes the format's own, or the one that is named for it."""
    if key != "auto" or links.table.named(key) is not None:
        column = links.table.find(key)
    elif role in links.own:
        column = links.own[role]
    else:
        named = [at for at, name in enumerate(links.table.names) if meaning(name) is by_name]
        column = _only_one(links, role, named)
    if column in links.columns:
        raise InputError(f"column {links.table.title(column)} holds nodes, so it is no {role}")
    return column


def _only_one(links: Links, role: str, named: list[int]) -> int:
    table = links.table
    others = [column for column in range(table.width) if column not in links.columns]
    is_plain_triple = role == "weight" and links.columns == (0, 1) and others == [2]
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


def weights(links: Links, key: str, needed: Mask) -> Array:
    """For each row. Only those that are `needed` must have one."""
    table = links.table
    if key == "count" and table.named(key) is None:
        return np.ones(len(links.pairs))
    column = own_or_chosen(links, "weight", key, Meaning.WEIGHT)
    # In a format with weights of its own, a link without one weighs 1.
    blank = 1.0 if links.own.get("weight") == column else np.nan
    found = column_values(table, column, numbers, blank)
    refuse(table, column, needed & ~np.isfinite(found), "which is no weight")
    refuse(table, column, needed & (found < 0), "but a weight cannot be negative")
    return found


def column_values(
    table: Table, column: int, parse: Callable[[list[str]], Array], blank: float = np.nan
) -> Array:
    ready = table.ready_numbers(column)
    if ready is not None:
        return ready
    cells = table.cells((column,))
    # An absent cell has the code −1, which finds the last entry.
    parsed = np.full(len(cells.texts) + 1, blank)
    if all(cells.texts):
        parsed[:-1] = parse(cells.texts)
    else:
        is_filled = np.array([text != "" for text in cells.texts], bool)
        parsed[:-1][is_filled] = parse([text for text in cells.texts if text])
    return parsed[cells.codes[:, 0]]


def refuse(table: Table, column: int, is_wrong: Mask, why: str) -> None:
    if not is_wrong.any():
        return
    row = int(is_wrong.argmax())
    (text,) = table.cells((column,)).texts_in(row)
    holds = quoted(text) if text else "nothing"
    raise InputError(f"{table.place(row)} has {holds} in column {table.title(column)}, {why}")


def numbers(texts: list[str]) -> Array:
    """NaN for what is none. The decimal mark is told from the whole column."""
    try:
        if "_" not in "".join(texts):  # Python alone takes that between digits
            return np.fromiter(map(float, texts), float, len(texts))
    except ValueError:
        pass
    texts = [_GROUPING_SPACE.sub("", text).replace("−", "-") for text in texts]
    if _has_decimal_commas(texts):
        texts = [_with_a_decimal_point(text) for text in texts]
    else:
        texts = [text.replace(",", "") for text in texts]
    return np.array([_number(text) for text in texts], float)


def _has_decimal_commas(texts: list[str]) -> bool:
    with_commas = [text for text in texts if "," in text]
    if not all(_GROUPED_BY_COMMAS.fullmatch(text) for text in with_commas):
        return True
    settles_it = any("." in text or text.count(",") > 1 for text in texts)
    if with_commas and not settles_it:
        raise InputError(
            f"it is ambiguous whether the comma in {quoted(with_commas[0])} marks thousands or"
            " decimals; save the numbers without thousands, or with decimal points"
        )
    return False


def _with_a_decimal_point(text: str) -> str:
    if _GROUPED_BY_POINTS.fullmatch(text):
        text = text.replace(".", "")
    return text.replace(",", ".")


def _number(text: str) -> float:
    return float(text) if is_number(text) else _TRUTHS.get(text.lower(), np.nan)
