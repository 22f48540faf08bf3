"""A reason to think that a file was misread, with the setting that settles it."""

from collections.abc import Sequence
from typing import NamedTuple

from epitui.networks.files.options import Unsettled
from epitui.results import WarningNote


class Doubt(NamedTuple):
    """A sign of misreading, which becomes a warning or, if `is_a_question`, an `Unsettled`."""

    #: What was seen, as a clause.
    finding: str
    #: When to take the advice, such as "if they count days", and the option and values to set.
    condition: str = ""
    option: str = ""
    values: Sequence[str] = ()
    is_a_question: bool = False

    def warning_or_raise(self) -> WarningNote:
        unsettled = Unsettled(self.finding, self.option, list(self.values), self.condition)
        if self.is_a_question:
            raise unsettled
        said = str(unsettled) if self.option else self.finding
        return WarningNote(f"{said[0].upper()}{said[1:]}.")
