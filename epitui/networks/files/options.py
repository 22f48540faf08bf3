"""The user's options for reading a file, and the question that is asked if it is ambiguous."""

from dataclasses import dataclass

from epitui.errors import Unsettled

#: The value of `missing` that makes every label a name.
NONE_MISSING = ("none",)
#: As a roster's `columns`, this numbers its people by their rows.
ROWS = "rows"
#: What `as_written` can vouch for.
ODD_THINGS = ("rows", "labels", "weights", "times", "attributes")


@dataclass(frozen=True)
class Options:
    """The `network.` parameters of the same names."""

    format: str = "auto"
    columns: tuple[str, ...] | None = None
    header: str = "auto"
    separator: str = "auto"
    encoding: str | None = None
    sheet: str | None = None
    missing: tuple[str, ...] | None = None
    weight: str | None = None
    directed: bool = False
    time: str | None = None
    time_unit: str = "auto"
    date_order: str = "auto"
    contact_length: float | None = None
    end: str | None = None
    duration: str | None = None
    groups: str | None = None
    group_column: str | None = None
    attributes: str | None = None
    add_nodes: bool = False
    layer: str | None = None
    places: tuple[str, ...] | None = None
    where: str | None = None
    spellings: str = "auto"
    as_written: tuple[str, ...] | None = None

    def ask(self, subject: str, finding: str, condition: str = "if that is meant") -> None:
        """Ask about something odd that no other option settles, unless `as_written` has it."""
        accepted = self.as_written or ()
        if subject not in accepted:
            raise Unsettled(finding, "as_written", [",".join([*accepted, subject])], condition)
