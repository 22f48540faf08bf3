"""Keeps only the rows of a table for which the condition `network.where` holds."""

import numpy as np

from epitui.arrays import BoolArray
from epitui.errors import InputError, unknown
from epitui.formulas.evaluation import Evaluator, Value, of_column
from epitui.formulas.parser import parse_formula
from epitui.formulas.tokens import ModelError, Token
from epitui.networks.files.contacts.node_tables import column_name
from epitui.networks.files.links import NOBODY, Links
from epitui.tables.column import Column
from epitui.tables.table import Table
from epitui.text.display import counted


def rows_where(
    table: Table, condition: str, needed: BoolArray, key: str = "network.where"
) -> BoolArray:
    """Return the rows for which it holds. Raise if it cannot be worked out for a `needed` one."""
    columns = {column_name(table, column): column for column in reversed(range(table.width))}
    by_any_case = {name.casefold(): column for name, column in columns.items()}

    def look_up(token: Token) -> Value:
        column = columns.get(token.text, by_any_case.get(token.text.casefold()))
        if column is None:
            raise InputError(f'{unknown("column", token.text, reversed(columns))} (text needs "…")')
        return of_column(Column.of_table(table, column), token)

    evaluator = Evaluator(condition, look_up)
    try:
        expression = parse_formula(condition)
        value = evaluator.as_numbers(evaluator.evaluate(expression), expression.steps[-1])
    except InputError as error:
        cause = error.cause if isinstance(error, ModelError) else error
        raise InputError(f"{key}: {cause}") from None
    faults = np.where(needed, value.faults, 0)
    if faults.any():
        row = int(faults.astype(bool).argmax())
        cause, token = evaluator.fault(int(faults[row]))
        hint = f'; test {token.text} != "" first' if cause.endswith("is empty") else ""
        raise InputError(f"{key}: on {table.place(row)}, {cause}{hint}")
    holds = needed & (value.data != 0)
    if not holds.any():
        raise InputError(f"{key} holds for no row")
    return holds


def select(links: Links, condition: str) -> None:
    """Drop the other rows, as if the file lacked them: nodes that only they name go too."""
    is_data = (links.pairs != NOBODY).any(axis=1)
    holds = rows_where(links.table, condition, is_data)
    links.pairs = np.where(holds[:, None], links.pairs, NOBODY).astype(np.int32)
    links.notes.append(note(holds, is_data))
    if not links.has_free_columns:
        return
    nodes, first_cells = np.unique(links.pairs, return_index=True)
    kept = nodes[np.argsort(first_cells)]
    kept = kept[kept != NOBODY]
    renumbered = np.full(len(links.labels) + 1, NOBODY, np.int32)
    renumbered[kept] = np.arange(len(kept))
    links.pairs = renumbered[links.pairs]
    if links.ids is not None:
        links.ids = [links.ids[node] for node in kept.tolist()]
    labels = links.labels
    links.labels = labels[kept] if isinstance(labels, np.ndarray) else [labels[n] for n in kept]


def note(holds: BoolArray, is_data: BoolArray) -> str:
    return f"network.where keeps {holds.sum():,} of {counted(is_data.sum(), 'row')}."
