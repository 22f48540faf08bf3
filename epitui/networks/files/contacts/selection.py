"""Keeps only the rows of a table for which the condition `network.where` holds."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from epitui.arrays import Array, BoolArray
from epitui.errors import InputError, unknown
from epitui.formulas.evaluation import Evaluator, Value, of_column
from epitui.formulas.parser import parse_formula
from epitui.formulas.tokens import ModelError, Token
from epitui.networks.files.links import NOBODY, Links
from epitui.tables import dates
from epitui.tables.dates import DAY
from epitui.tables.table import Table
from epitui.text.display import counted


@dataclass
class _WithDates(Evaluator):
    """An evaluator that also tells which of two dates comes first. An empty cell never does."""

    date_order: str = "auto"

    def apply(self, step: Token, operands: list[Value]) -> Value:
        if step.kind not in ("<", "<=", ">", ">=") or not any(own.is_text for own in operands):
            return super().apply(step, operands)
        has_a_clock = any(own.is_text and own.token and ":" in own.token.text for own in operands)
        days = [self._days(own, step) for own in operands]
        sides = [Value(own if has_a_clock else np.floor(own)) for own in days]
        return super().apply(step, sides)

    def _days(self, value: Value, step: Token) -> Array:
        texts = [value.token.text[1:-1]] if value.is_text and value.token else []
        texts = list(value.column.texts) if value.column else texts
        order = self.date_order.replace("auto", "day-first")
        days = dates.parse([*map(dates.spelled_out, texts)], order)[:, 0] / DAY
        is_unclear = value.is_text and dates.in_numbers(texts) and self.date_order == "auto"
        if is_unclear or not np.isfinite(days).any():
            raise self.error('only numbers and dates such as "2025-03-01" have an order', step)
        if value.column is None:
            return days
        return np.append(days, np.nan)[value.column.codes]


def rows_where(
    table: Table,
    condition: str,
    needed: BoolArray,
    key: str = "network.where",
    date_order: str = "auto",
) -> BoolArray:
    """Return the rows for which it holds. Raise if it cannot be worked out for a `needed` one."""
    columns = {table.symbol(column): column for column in reversed(range(table.width))}
    by_any_case = {name.casefold(): column for name, column in columns.items()}

    def look_up(token: Token) -> Value:
        column = columns.get(token.text, by_any_case.get(token.text.casefold()))
        if column is None:
            raise InputError(f'{unknown("column", token.text, reversed(columns))} (text needs "…")')
        return of_column(table.column(column), token)

    evaluator = _WithDates(condition, look_up, date_order=date_order)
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
    links.notes.append(f"network.where keeps {holds.sum():,} of {counted(is_data.sum(), 'row')}.")
    if links.has_free_columns:
        named = pd.unique(links.pairs.ravel())
        links.keep_nodes(named[named != NOBODY])
