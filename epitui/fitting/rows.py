"""Asks which rows are meant, where some are no cases, or those of one time may not add up."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from epitui.arrays import BoolArray, FloatArray
from epitui.errors import Unsettled
from epitui.fitting import words
from epitui.fitting.columns import MOST_OFFERED, Roles, holds_numbers, no_cases_in, question
from epitui.tables.fields import MISSING_WORDS, quoted
from epitui.tables.table import Table
from epitui.text.display import counted

#: A series may be the others' total if it always has nearly their sum, and in all little more.
_NEARLY_ALL, _LITTLE_MORE = 0.9, 1.25
_START_OF_A_RANGE = re.compile(r"\d+(?= ?[-–_+]| to)")


def _literal(label: str) -> str:
    return '""' if label in MISSING_WORDS else f'"{label}"'


def only(table: Table, column: int, label: str) -> str:
    return f"{table.symbol(column)} == {_literal(label)}"


def without(table: Table, column: int, labels: Iterable[str]) -> str:
    literals = dict.fromkeys(map(_literal, labels))
    return " and ".join(f"{table.symbol(column)} != {own}" for own in literals)


def every(table: Table, column: int) -> str:
    """Return the condition by which the user says that all of a column's labels are meant."""
    filled = without(table, column, [""])
    has_gaps = (table.column(column).codes < 0).any()
    return f"({filled} or {only(table, column, '')})" if has_gaps else filled


def _takes_every(table: Table, column: int, where: str | None) -> bool:
    return bool(re.search(rf'(?i)\b{table.symbol(column)} *!= *""', where or ""))


def _which(text: str, conditions: list[str], where: str | None, purpose: str = "") -> Unsettled:
    earlier = f"({where})" if " or " in (where or "") else where
    joined = [f"{earlier} and {own}" if where else own for own in conditions]
    return question(text, "where", joined, purpose)


def _labels(table: Table, column: int, rows: BoolArray) -> pd.Series:
    codes, texts = table.cells([column])
    return pd.Series(pd.Categorical.from_codes(codes[:, 0], texts))[rows]


def check_cases(
    table: Table, time: int, days: FloatArray, is_chosen: BoolArray, where: str | None
) -> None:
    """Ask if some rows of a list say that they are no case, or have no time."""
    for column in range(table.width):
        if (others := no_cases_in(table, column)) and not _takes_every(table, column, where):
            labels = _labels(table, column, is_chosen)
            found = labels[labels.isin(others)]
            if 0 < len(found) < len(labels):
                said = f"{table.title(column)} is {quoted(found.iloc[0])} in some rows"
                choices = [without(table, column, found), every(table, column)]
                raise _which(said, choices, where, "to leave such out, or to count them as cases")
    undated = _labels(table, time, is_chosen & np.isnan(days))
    if 0 < len(undated) < is_chosen.sum():
        said = f"it has {counted(len(undated), 'case')} without a time"
        raise _which(said, [without(table, time, undated)], where, "to leave such out")


def check_parts(
    table: Table, roles: Roles, days: FloatArray, values: FloatArray, where: str | None
) -> None:
    """Ask unless the rows of each time are plainly the parts of one count."""
    assert roles.time is not None
    rows = np.isfinite(values)
    times, counts = pd.Series(days)[rows], pd.Series(values)[rows]
    if times.is_unique:
        return
    others = [own for own in range(table.width) if own not in (roles.time, roles.count)]
    others = [own for own in others if not _counts_too(table, own)]
    labels = {own: _labels(table, own, rows) for own in others}

    def repeated(*columns: int) -> pd.Series:
        return pd.concat([times, *map(labels.get, columns)], axis=1).duplicated()

    def obscurity(column: int) -> tuple[bool, bool, int, bool]:
        is_a_code = words.says(table.name(column), words.CODE)
        has_gaps = bool((labels[column] == "").any())
        return holds_numbers(table, column), is_a_code, repeated(column).sum(), has_gaps

    repeats = repeated().sum()
    splitting = [own for own in others if repeated(own).sum() < repeats]
    taken = [own for own in splitting if _takes_every(table, own, where)]
    groups = [own for own in splitting if own in taken or _holds_groups(table, own)]
    copies = repeated(*groups)
    for column in sorted(splitting, key=obscurity):
        name, own = table.name(column), labels[column]
        by_size = counts.groupby(own).sum().sort_values(ascending=False).index.tolist()
        choices = sorted(by_size, key=lambda label: not words.says(label, words.COUNT))
        conditions = [only(table, column, label) for label in choices[: MOST_OFFERED - 1]]
        said = f"a time has rows for several values of {table.title(column)}"
        sums = [*filter(words.SUM.fullmatch, by_size)]
        if column in groups and (sums or words.WHOLE.fullmatch(by_size[0])):
            said += f", with {quoted((sums or by_size)[0])} beside its parts"
            parts = [without(table, column, sums)] if sums else []
            raise _which(said, conditions + parts, where)
        if column in taken:
            continue
        if column in groups:
            is_doubtful = _may_overlap(counts.groupby([times, own]).sum().unstack()[by_size], name)
        else:
            is_doubtful = _says_a_kind(name) or repeated(*groups, column).sum() < copies.sum()
        if is_doubtful:
            conditions.append(every(table, column))
            raise _which(f"{said}, which may not add up", conditions, where, "for one, or for all")
    advice = "a second time; mend that, or set data.count=rows if each row is a case"
    table.refuse(roles.time, np.isin(range(len(days)), copies.index[copies]), advice)


def _counts_too(table: Table, column: int) -> bool:
    is_named_so = words.says(table.name(column), words.COUNT, "deaths?")
    return is_named_so and holds_numbers(table, column)


def _says_a_kind(name: str) -> bool:
    return words.says(name, words.KIND) and not words.says(name, "age")


def _holds_groups(table: Table, column: int) -> bool:
    """Whether a column sorts people by who or where they are, and not by what is counted."""
    name, labels = table.name(column), set(table.sampled(column))
    has_others = any(words.says_only(own, words.OTHER_COUNT) for own in labels)
    return words.says(name, words.GROUP, words.PLACE) and not (has_others or _says_a_kind(name))


def _may_overlap(sums: pd.DataFrame, name: str) -> bool:
    """Whether some of these series, the largest first, may hold others' cases or other days."""
    largest, rest = sums.iloc[:, 0].fillna(0), sums.iloc[:, 1:].sum(axis=1)
    may_nest = len(sums.columns) > 2 or words.says(name, words.PLACE)
    ages = [int(found[0]) for found in map(_START_OF_A_RANGE.match, sums.columns) if found]
    rows = (sums[label].dropna().index for label in sums)
    are_weekly = {(own % 7).nunique() == 1 for own in rows if len(own) > 2}
    is_their_sum = (largest >= _NEARLY_ALL * rest).all() and (
        largest.sum() <= _LITTLE_MORE * rest.sum()
    )
    has_a_total = may_nest and is_their_sum and not _START_OF_A_RANGE.match(sums.columns[0])
    return bool(has_a_total or len(set(ages)) < len(ages) or len(are_weekly) > 1)
