"""A reason to think that a file was misread, with the setting that settles it."""

from collections.abc import Sequence
from typing import NamedTuple

from epitui.networks.files.options import Unsettled


class Doubt(NamedTuple):
    """A sign of misreading, which is a question unless one reading is plainly meant."""

    #: What was seen, as a clause.
    finding: str
    #: When to take the advice, such as "if they count days", and the option and values to set.
    condition: str
    option: str
    values: Sequence[str]
    is_a_question: bool = True

    def note_or_raise(self) -> str:
        unsettled = Unsettled(self.finding, self.option, list(self.values), self.condition)
        if self.is_a_question:
            raise unsettled
        return f"{str(unsettled)[0].upper()}{str(unsettled)[1:]}."
