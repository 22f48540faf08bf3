"""What a sample of a column shows of it."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from epitui.networks.files.roles import names
from epitui.tables import dates
from epitui.tables.fields import ERROR_VALUES, MISSING_WORDS, is_number, plain_whole
from epitui.tables.table import Table

#: A column is of one kind if this share of its filled cells is; the rest may be typing errors.
_MOSTLY = 0.9
#: With a header, columns further right can still be nodes by their names.
_MOST_COLUMNS = 60
#: Only this many rows are tested for consecutive numbers, since further on a sample skips rows.
_COUNTED_ROWS = 100


@dataclass(frozen=True, eq=False)
class Profile:
    """The sampled cells of one column, and their statistics."""

    column: int
    name: str
    #: The sampled cells, in which missing values are empty.
    cells: list[str]
    #: Whether some cells are empty, as opposed to being beyond the end of their row.
    has_gaps: bool

    @cached_property
    def meaning(self) -> names.Meaning:
        return names.meaning(self.name)

    @cached_property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @cached_property
    def counts(self) -> Counter[str]:
        return Counter(self.filled)

    @property
    def labels(self) -> set[str]:
        return set(self.counts)

    @cached_property
    def numbers(self) -> list[float]:
        """The values of a column of numbers, or else none. They may have spaces in thousands."""
        squeezed = [cell.replace(" ", "") for cell in self.filled]
        numbers = [float(cell.replace(",", ".")) for cell in squeezed if is_number(cell)]
        return numbers if len(numbers) >= _MOSTLY * len(squeezed) else []

    @cached_property
    def holds_dates(self) -> bool:
        dated = sum(count for cell, count in self.counts.items() if dates.is_moment(cell))
        return dated > 0 and dated >= _MOSTLY * len(self.filled)

    @cached_property
    def has_fractions(self) -> bool:
        return not all(number.is_integer() for number in self.numbers)

    @property
    def may_be_an_id(self) -> bool:
        is_named_otherwise = self.meaning not in (*names.NODES, names.Meaning.UNKNOWN)
        is_measured = self.has_fractions or self.holds_dates or names.is_a_measurement(self.name)
        return not (is_named_otherwise or is_measured)

    @property
    def is_constant(self) -> bool:
        return len(self.counts) == 1

    @property
    def is_unique(self) -> bool:
        return len(self.counts) == len(self.cells)

    @cached_property
    def is_rising(self) -> bool:
        in_order = all(before <= after for before, after in pairwise(self.numbers))
        return in_order and len(set(self.numbers)) > 1

    @cached_property
    def counts_rows(self) -> bool:
        """Whether the column numbers the rows, rising by 1 in each."""
        steps = [after - before for before, after in pairwise(self.numbers[:_COUNTED_ROWS])]
        return bool(steps) and set(steps) == {1}


def profiles(table: Table, nobody: frozenset[str] = MISSING_WORDS) -> list[Profile]:
    """Return the profiles of a table's first columns. The words in `nobody` count as empty."""
    found = []
    for column in range(min(table.width, _MOST_COLUMNS)):
        cells = [row[column] if column < len(row) else "" for row in table.sample]
        spelled = {
            cell: "" if cell in nobody or cell in ERROR_VALUES else plain_whole(cell)
            for cell in set(cells)
        }
        has_gaps = any(column < len(row) and not spelled[row[column]] for row in table.sample)
        cells = [spelled[cell] for cell in cells]
        found.append(Profile(column, table.name(column), cells, has_gaps))
    return found
