"""The user's choices in the preview of a file of counts, and what they would read."""

from itertools import pairwise
from typing import Any

from epitui.errors import InputError, Unsettled
from epitui.fitting import columns, reading
from epitui.parameters.settings import Settings
from epitui.scenario.data import Data

_KINDS = ("new", "total", "current")
_GAPS = ("zero", "unknown", "covered")
_DATE_ORDERS = ("day-first", "month-first", "year-first")


class CountRoles:
    """A table of counts, with the roles of its columns as found or as the user has marked them."""

    def __init__(self, data: Data) -> None:
        self.table, _ = columns.table_of(data)
        self.data = data
        self.selected = 0
        #: What the reader would have asked. Its likeliest answer is taken, for the user to check.
        self.doubt = ""
        self.time: int | None = None
        self.count: int | None = None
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
        self.doubt = ""
        self._set(kind=None)

    def next_kind(self) -> None:
        if self.count is not None:
            self._set(kind=_KINDS[(_KINDS.index(self.data.kind or "new") + 1) % len(_KINDS)])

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
