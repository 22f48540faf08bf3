"""The user's choices in the preview of a file of counts, and what they would read."""

from itertools import pairwise
from typing import Any

import numpy as np

from epitui.errors import InputError, Unsettled
from epitui.fitting import columns, layout, reading, rows, words
from epitui.networks.files.contacts.selection import rows_where
from epitui.parameters.settings import Settings
from epitui.scenario.data import Data

_KINDS = ("new", "total", "current")
_GAPS = ("zero", "unknown", "covered")
_DATE_ORDERS = ("day-first", "month-first", "year-first")
#: A column with more labels than this names single cases, and no series.
_MOST_SERIES = 500


class CountRoles:
    """A table of counts, with the roles of its columns as found or as the user has marked them."""

    def __init__(self, data: Data) -> None:
        self.table, _ = layout.table_of(data)
        self.data = data
        self.selected = 0
        #: What the reader would have asked. Its likeliest answer is taken, for the user to check.
        self.doubt = ""
        self.time: int | None = None
        self.count: int | None = None
        #: The user's conditions by column. Those that were assumed come on top.
        self._picked: dict[int | None, str] = {None: data.where} if data.where else {}
        for _ in ("time", "count", "the roles"):
            try:
                roles = columns.roles_of(self.table, self.data)
            except Unsettled as question:
                self._assume(question)
            except InputError:
                break
            else:
                self.time, self.count = roles.time, roles.count
                break

    def _assume(self, question: Unsettled) -> None:
        self.doubt = f"{question.question[0].upper()}{question.question[1:]}."
        self._set(**{question.option: question.values[0]})

    def _set(self, **changes: Any) -> None:
        self.data = self.data.model_copy(update=changes)

    def role_of(self, column: int) -> str:
        names = columns.column_of_ids(self.table) if self.count is None else None
        return {names: "names", self.time: "time", self.count: "count"}.get(column, "")

    def move(self, step: int) -> None:
        self.selected = (self.selected + step) % self.table.width

    def assign(self, role: str) -> None:
        """Give the selected column this role, or none if it is empty."""
        self.time, self.count = (
            self.selected if role == name else None if column == self.selected else column
            for name, column in (("time", self.time), ("count", self.count))
        )
        self._set(kind=None)
        self._drop_assumed_rows()

    def series(self) -> list[tuple[int, str, str]]:
        """Return the column, the label and the condition of each series that can be picked."""
        found = []
        for column in range(self.table.width):
            labels = self.table.column(column)
            is_named = words.says(self.table.name(column), words.GROUP, words.PLACE)
            most = min(_MOST_SERIES, len(self.table) - 1)
            if column in (self.time, self.count) or (labels.is_numeric and not is_named):
                continue
            if 1 < len(labels.texts) <= most:
                found += [(column, own, rows.only(self.table, column, own)) for own in labels.texts]
                found.append((column, "all of these", rows.every(self.table, column)))
        return found

    def pick(self, column: int, condition: str) -> None:
        """Keep the rows of one series. Picks in other columns still hold, if some row has all."""
        self._picked = {key: own for key, own in self._picked.items() if key not in (None, column)}
        self._picked[column] = condition
        try:
            rows_where(
                self.table, " and ".join(self._picked.values()), np.ones(len(self.table), bool)
            )
        except InputError:
            self._picked = {column: condition}
        self._drop_assumed_rows()

    def _drop_assumed_rows(self) -> None:
        self.doubt = ""
        self._set(where=" and ".join(self._picked.values()) or None)

    @property
    def kind(self) -> str:
        return reading.stated_kind(self.table, self.count, self.data) or "new"

    def next_kind(self) -> None:
        if self.count is not None:
            self._set(kind=_KINDS[(_KINDS.index(self.kind) + 1) % len(_KINDS)])

    def next_gaps(self) -> None:
        if self.data.gaps:
            self._set(gaps=_GAPS[(_GAPS.index(self.data.gaps) + 1) % len(_GAPS)])

    def next_date_order(self) -> None:
        following = dict(pairwise(_DATE_ORDERS)).get(self.data.date_order, _DATE_ORDERS[0])
        self._set(date_order=following)

    def reading(self) -> str:
        """Return how the table reads with these roles. Raise `InputError` if it does not."""
        if self.time is None and self.count is None:
            raise InputError("Mark the column of times (t), and that of any counts (c).")
        roles = columns.Roles(self.time, self.count)
        while True:
            try:
                found = reading.counts_in(self.table, roles, self.data)
            except Unsettled as question:
                self._assume(question)
            else:
                return " ".join([f"Read as {reading.in_words(found, roles)}.", *found.notes])

    def settings(self) -> Settings:
        self.reading()
        time, count = (
            None if own is None else self.table.key(own) for own in (self.time, self.count)
        )
        count = count or columns.ONE_EACH
        own = {
            name: getattr(self.data, name)
            for name in ("file", "sheet", "kind", "gaps", "date_order", "where", "id", "today")
        }
        return {
            f"data.{name}": value for name, value in (own | {"time": time, "count": count}).items()
        }
