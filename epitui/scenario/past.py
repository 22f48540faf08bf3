"""What the user's data say of the outbreak so far, for runs to go on from."""

from dataclasses import dataclass, field

from epitui.arrays import FloatArray, Int64Array, IntArray
from epitui.dynamics.general.presents import Presents

#: Runs that share a chain resemble each other, so errors compare this many sets of chains.
STRANDS = 4


@dataclass(frozen=True, eq=False)
class Past:
    """Draws of the present. Run n starts from the nth, counted round and round.

    They come in turn from `STRANDS` sets of chains or filters, which are independent.
    """

    presents: Presents
    #: By present: the values that it was drawn under.
    values: dict[str, FloatArray]
    #: The nodes of the named cases, or None if the data are counts.
    listed: IntArray | None = None
    notes: list[str] = field(default_factory=list)

    def rows_of(self, numbers: Int64Array) -> Int64Array:
        return numbers % len(self.presents.rows)

    @property
    def hidden_cases(self) -> Int64Array:
        """By present, those who have been infected and are not listed."""
        listed = 0 if self.listed is None else len(self.listed)
        return self.presents.how_many(self.presents.people["is_case"]) - listed
