"""The parameters of the user's counts: where they are, and how they came about."""

from contextlib import suppress
from datetime import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, model_validator

from epitui.parameters import sections
from epitui.parameters.definitions import Group, param
from epitui.parameters.values import Float, Int, Name, to_float, to_text

#: As `data.id`, this reads a list of cases as counts.
NO_NAMES = "none"


def _to_day(value: Any) -> str:
    with suppress(ValueError):
        moment = datetime.fromisoformat(str(value).strip()).replace(tzinfo=None)
        return moment.isoformat(" ").removesuffix(" 00:00:00")
    try:
        return to_text(to_float(value))
    except ValueError:
        raise ValueError(f"must be a date such as 2026-04-08, or a number, not '{value}'") from None


def _has_a_file(data: "Data") -> bool:
    return bool(data.file)


class Data(Group):
    """Counts over time, a list of cases, or the final number of cases."""

    file: str | None = param(
        None,
        "File",
        help="Counts over time, or a list with a row for each case. In the app, D opens one.",
        replaces=("checksum", "final"),
        when=lambda data: data.final is None,
        section=sections.COUNTS,
    )
    final: Int | None = param(
        None,
        "Final size",
        least=0,
        step=1,
        help="In place of a file: the exact number of cases at the end, first cases included.",
        replaces=("file",),
        when=lambda data: not data.file,
        section=sections.COUNTS,
    )
    today: Annotated[str, BeforeValidator(_to_day)] | None = param(
        None,
        "Today",
        help="The last day that the data cover, as 2026-04-08 or a number. Unset, the last row's."
        " Later rows are left out, and drawn hollow.",
        when=_has_a_file,
        section=sections.COUNTS,
    )
    kind: Literal["new", "total", "current"] | None = param(
        None,
        "Kind",
        help="New entries into the compartment in each row's interval, which is the default; their"
        " running total; or those currently in it at the interval's end.",
        when=_has_a_file,
        section=sections.REPORTING,
    )
    compartment: Name | None = param(
        None,
        "Compartment",
        refers_to="model",
        help="The compartment that is counted. Unset, I, or else the only one that transmits.",
        when=_has_a_file,
        section=sections.REPORTING,
    )
    reported: Float = param(
        1,
        "Reported",
        above=0,
        most=1,
        step=0.05,
        help="The share of the true count that is seen.",
        when=_has_a_file,
        section=sections.REPORTING,
    )
    noise: Literal["poisson", "binomial", "negative-binomial"] = param(
        "poisson",
        "Noise",
        help="How a count scatters about the reported share of the truth.",
        when=_has_a_file,
        section=sections.REPORTING,
    )
    dispersion: Float = param(
        10,
        "Dispersion",
        "k",
        least=0.01,
        most=1e6,
        help="A count of mean m has the variance m + m²/k, so a small k is much noise.",
        when=lambda data: _has_a_file(data) and data.noise == "negative-binomial",
        section=sections.REPORTING,
    )
    lead: Float = param(
        0,
        "Lead",
        least=0,
        most=1e12,
        step=1,
        help="The time from the first cases to the start of the first row's interval.",
        when=_has_a_file,
        section=sections.REPORTING,
    )
    time: Name | None = param(
        None,
        "Time of counts",
        help="The column of times or dates, by name or number. Without a column of counts, each row"
        " is a case.",
        when=_has_a_file,
        section=sections.FILE,
    )
    count: Name | None = param(
        None,
        "Counts",
        help="The column of counts, by name or number; or rows, if each row is a case.",
        when=_has_a_file,
        section=sections.FILE,
    )
    id: Name | None = param(
        None,
        "Names of cases",
        help="The column that names each case by its label in the network. With none, a list of"
        " cases is only counted.",
        when=_has_a_file,
        section=sections.FILE,
    )
    first_contact: Annotated[str, BeforeValidator(_to_day)] | None = param(
        None,
        "First contact",
        help="If the contacts' times have no dates: that of the first, as 2026-03-02 09:00.",
        when=_has_a_file,
        section=sections.FILE,
    )
    gaps: Literal["zero", "unknown", "covered"] | None = param(
        None,
        "Gaps",
        help="Where rows of new counts lie unevenly apart: whether the times between had no cases,"
        " are unknown, or are covered by the rows' counts.",
        when=_has_a_file,
        section=sections.FILE,
    )
    where: str | None = param(
        None,
        "Counts where",
        help="A condition that rows must meet, such as reporting == 1. Other counts are unknown.",
        when=_has_a_file,
        section=sections.FILE,
    )
    date_order: Literal["auto", "day-first", "month-first", "year-first"] = param(
        "auto",
        "Counts' dates",
        help="How to read 01/02/2024, if no date settles it.",
        when=_has_a_file,
        section=sections.FILE,
    )
    sheet: Name | None = param(
        None,
        "Counts' sheet",
        help="The sheet of a workbook, or the data frame of an R file, by name.",
        when=_has_a_file,
        section=sections.FILE,
    )
    checksum: str | None = param(
        None,
        "Counts' checksum",
        help="The file's SHA-256 when a preset was saved.",
        physics=False,
        when=lambda _: False,
    )

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if self.file and self.final is not None:
            raise ValueError("set either data.file or data.final, not both")
        return self

    @property
    def is_given(self) -> bool:
        return bool(self.file) or self.final is not None

    @property
    def is_inline(self) -> bool:
        """Whether `file` is the table's own text, and not a path."""
        return "\n" in (self.file or "")
