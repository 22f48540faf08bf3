"""A reason to think that a file was misread, with the setting that settles it."""

from collections.abc import Sequence
from typing import NamedTuple

from epitui.networks.files.options import Unsettled
from epitui.results import WarningNote


class Doubt(NamedTuple):
    #: What was seen, as a clause.
    finding: str
    #: Such as "if they count days", and the option with the values that would then apply.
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
