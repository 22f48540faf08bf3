"""The parameters of recorded contacts, wherever they come from: what to read beyond the links."""

from collections.abc import Hashable
from dataclasses import fields
from typing import Literal, Self

from pydantic import field_validator, model_validator

from epitui.networks.files.options import ODD_THINGS, Options
from epitui.networks.source import Source
from epitui.parameters import sections
from epitui.parameters.definitions import param
from epitui.parameters.values import Float, Labels, Name
from epitui.running.file_versions import checksum, stamp

TimeUnit = Literal[
    "auto", "nanosecond", "microsecond", "millisecond", "second", "minute", "hour", "day", "week"
]


class Described(Source):
    """Links that may have weights and directions, and nodes that may have groups."""

    weight: Name | None = param(
        None,
        "Weight",
        help="The column or attribute of weights, by name or number; auto for the format's own;"
        " count for the number of rows.",
        when=lambda source: not source.has_places,
    )
    directed: bool = param(
        False,
        "Directed",
        help="Whether infection passes only from the source to the target.",
        when=lambda source: not source.has_places,
    )
    groups: Name | None = param(
        None,
        "Groups",
        help="Each node's group: a file of nodes, an attribute, or two columns such as 4,5.",
        replaces=("groups_checksum",),
    )
    group_column: Name | None = param(
        None,
        "Group column",
        help="The column to take from a file of nodes, by name or number.",
        when=lambda source: bool(source.groups),
        section=sections.FILE,
    )
    groups_checksum: str | None = param(
        None,
        "Groups' checksum",
        help="The SHA-256 of the file of groups when a preset was saved.",
        physics=False,
        when=lambda _: False,
    )

    attributes: str | None = param(
        None,
        "Attributes",
        help="A file with a row for each node. Formulas can use its columns, as in node.age.",
        replaces=("attributes_checksum",),
        section=sections.FILE,
    )
    add_nodes: bool = param(
        False,
        "Add nodes",
        help="Whether people in the file of attributes who have no contacts are nodes too.",
        when=lambda source: bool(source.attributes),
        section=sections.FILE,
    )
    attributes_checksum: str | None = param(
        None,
        "Attributes' checksum",
        help="The SHA-256 of the file of attributes when a preset was saved.",
        physics=False,
        when=lambda _: False,
    )

    @property
    def has_people(self) -> bool:
        return bool(self.groups or self.attributes) or self.has_places

    def options(self) -> Options:
        """Return the readers' `Options`, from those of their fields that this kind has."""
        own = type(self).model_fields
        return Options(**{f.name: getattr(self, f.name) for f in fields(Options) if f.name in own})

    def identity(self) -> Hashable:
        return self, stamp(self.groups or ""), stamp(self.attributes or "")

    def changed_files(self) -> list[str]:
        """Return the files whose checksums have changed since a preset was saved."""
        saved = ((self.groups, self.groups_checksum), (self.attributes, self.attributes_checksum))
        return [file for file, own in saved if file and own not in (None, checksum(file))]


class Recorded(Described):
    """Rows of contacts, which may also have times."""

    columns: Labels | None = param(
        None,
        "Columns",
        help="The columns of sources and of targets, by name or number: 2,3. An id in two"
        " columns is written h1+m1,h2+m2.",
        section=sections.FILE,
    )
    missing: Labels | None = param(
        None,
        "Nobody",
        help="Labels that mean nobody, such as -1,-2. With none, even NA is a name.",
        section=sections.FILE,
    )
    spellings: Literal["auto", "same", "different"] = param(
        "auto",
        "Spellings",
        help="Whether labels such as Ann and ann in one file are the same node. Auto asks.",
        section=sections.FILE,
    )
    as_written: Labels | None = param(
        None,
        "As written",
        help=f"What is to be read as it stands, though it looks odd: {', '.join(ODD_THINGS)}.",
        section=sections.FILE,
    )
    layer: Name | None = param(
        None,
        "Layer",
        help="The column that names each link's layer, such as home or work.",
        when=lambda source: not source.places,
        section=sections.FILE,
    )
    places: Labels | None = param(
        None,
        "Places",
        help="For a roster or a list of stays: its columns of places, such as household,school."
        " All who share a place meet there, and everyone adds one place for all.",
        when=lambda source: not source.layer,
        section=sections.FILE,
    )
    where: str | None = param(
        None,
        "Where",
        help="A condition that rows must meet to be read, such as duration > 60 and rssi > -80.",
        section=sections.FILE,
    )
    time: Name | None = param(
        None, "Time column", help="The column of times, as numbers or dates, by name or number."
    )
    time_unit: TimeUnit = param(
        "auto",
        "Time unit",
        help="What the file's times and lengths count. With auto, their size or their column's name"
        " must tell. The model's time is in days.",
        when=lambda source: bool(source.time),
    )
    date_order: Literal["auto", "day-first", "month-first", "year-first"] = param(
        "auto",
        "Date order",
        help="How to read 01/02/2024, if no date settles it.",
        when=lambda source: bool(source.time),
        section=sections.FILE,
    )
    contact_length: Float | None = param(
        None,
        "Contact length",
        above=0,
        help="How long each contact lasts, in the file's unit. Unset, a column of ends or"
        " durations tells, or else the smallest gap between two times.",
        when=lambda source: bool(source.time) and not (source.end or source.duration),
        section=sections.FILE,
    )
    end: Name | None = param(
        None,
        "End",
        help="The column of each contact's end.",
        when=lambda source: bool(source.time) and not source.duration,
        section=sections.FILE,
    )
    duration: Name | None = param(
        None,
        "Duration",
        help="The column of each contact's length.",
        when=lambda source: bool(source.time) and not source.end,
        section=sections.FILE,
    )

    @field_validator("as_written")
    @classmethod
    def _is_known(cls, subjects: tuple[str, ...] | None) -> tuple[str, ...] | None:
        if not set(subjects or ()) <= set(ODD_THINGS):
            raise ValueError(f"must be some of {', '.join(ODD_THINGS)}")
        return subjects

    @model_validator(mode="after")
    def _has_one_length(self) -> Self:
        given = [name for name in ("contact_length", "end", "duration") if getattr(self, name)]
        if len(given) > 1:
            raise ValueError(f"set either {given[0]} or {given[1]}, not both")
        if given and not self.time:
            raise ValueError(f"{given[0]} needs network.time, the column of the contacts' starts")
        unfit = [name for name in ("layer", "weight", "directed") if getattr(self, name)]
        if self.places and unfit:
            raise ValueError(
                f"places cannot go with {unfit[0]}:"
                " each column of places is a layer of pairs of weight 1"
            )
        return self

    @property
    def has_places(self) -> bool:
        return bool(self.places)

    @property
    def has_times(self) -> bool:
        return bool(self.time)
