"""The roles of a file's columns, while the user looks at its first rows and changes them."""

from contextlib import suppress
from dataclasses import asdict, replace

from epitui.errors import InputError
from epitui.networks.files import names
from epitui.networks.files.ends import columns_of
from epitui.networks.files.links import Ends
from epitui.networks.files.options import ROWS, Options
from epitui.networks.files.preview import Preview, answered
from epitui.networks.layers import EVERYONE
from epitui.parameters.settings import Settings

_LENGTHS = ("end", "duration")
#: The optional roles, each named as its file option. Groups take two columns, places any number,
#: and the others one.
_FURTHER = ("weight", "time", *_LENGTHS, "groups", "layer", "places")
#: The roles that only a list of links has.
_OF_LINKS = ("target", "weight", "layer")
_NODES_ARE_DECLARED = "This file's format fixes which columns hold the nodes."
_ENDS = ("source", "target")
#: The units of time: auto, which mostly means seconds, and then the likeliest first.
_UNITS = (
    *("auto", "minute", "hour", "day", "week"),
    *("second", "millisecond", "microsecond", "nanosecond"),
)
IGNORED = "ignore"
#: The role of a column that is part of both nodes' ids, such as their household.
BOTH = "both"
#: What a roster calls its source, and the columns that have no role.
PERSON, ATTRIBUTE = "person", "attribute"
ROLES = (*_ENDS, *_FURTHER, IGNORED)


class Roles:
    """Which column of a network file is the source, the target, the weight, the time and so on."""

    def __init__(self, preview: Preview) -> None:
        self.preview = preview
        self.table = preview.links.table
        #: The file's options that no column's role sets, such as the direction.
        self.options = preview.options
        self.selected = 0
        #: The columns of each role. An id may have several, and both ends may share one of those.
        self._columns: dict[str, list[int]] = {role: [] for role in ROLES}
        for role, side in zip(_ENDS, preview.links.ends[:2], strict=True):
            self._columns[role] = list(side)
        places = self.options.places or ()
        self.has_everyone = EVERYONE in places and self.table.named(EVERYONE) is None
        keys = [place for place in places if place != EVERYONE or not self.has_everyone]
        self._keys_of_places = ",".join(keys)
        self._places_as_read = self._columns_called("places", self._keys_of_places)
        if places:
            self._give("places", list(self._places_as_read))
            self._columns["target"] = []
        for role in _FURTHER:
            if columns := self._columns_called(role, getattr(self.options, role)):
                self._give(role, columns)

    def _columns_called(self, role: str, value: str | None) -> list[int]:
        """Return the columns that `value`, the value of a role's option, refers to."""
        if value == "auto" and role in self.preview.links.marked_columns:
            return [self.preview.links.marked_columns[role]]
        with suppress(InputError):  # such as count, or a file of groups
            keys = value.split(",") if value else []
            return [own for key in keys for own in columns_of(self.table, key)]
        return []

    def _give(self, role: str, columns: list[int]) -> None:
        """Make these columns the role's only ones, and take any other role from them."""
        for other, own in self._columns.items():
            self._columns[other] = [column for column in own if column not in columns]
        self._columns[role] = columns
        if role == "time" and not self.options.time:  # stays have only their wards
            self.has_everyone = False
        if role in _FURTHER:
            self.options = replace(self.options, **{role: None})  # type: ignore[arg-type]

    def role(self, column: int) -> str:
        roles = [role for role in (*_ENDS, *_FURTHER) if column in self._columns[role]]
        return BOTH if len(roles) > 1 else next(iter(roles), IGNORED)

    @property
    def is_a_roster(self) -> bool:
        return bool(self._columns["places"]) or self.has_everyone

    def shown_role(self, column: int) -> str:
        role = self.role(column)
        if not self.is_a_roster or (role == IGNORED and self.suggestion(column)):
            return role
        return {"source": PERSON, IGNORED: ATTRIBUTE}.get(role, role)

    def _become_a_roster(self) -> None:
        for role in _OF_LINKS:
            self._columns[role] = []
        self.options = replace(self.options, weight=None, layer=None, directed=False)

    def switch_everyone(self) -> None:
        """Switch whether a roster has one more place, for all."""
        self.has_everyone = self.is_a_roster and not self.has_everyone

    def proposals(self) -> dict[str, str]:
        """Return the settings that the reader proposes, for roles and columns that are free."""
        found = {}
        for role, value in self.preview.suggestions.items():
            if role not in _FURTHER or self._columns[role] or getattr(self.options, role):
                continue
            if self.is_a_roster and role not in ("time", *_LENGTHS):
                continue
            is_a_length = role in _LENGTHS
            if is_a_length and any(self._columns[length] for length in _LENGTHS):
                continue
            if all(self.role(column) == IGNORED for column in self._columns_called(role, value)):
                found[role] = value
        if not (self.has_times or "time" in found):
            found = {role: value for role, value in found.items() if role not in _LENGTHS}
        return found

    def suggestion(self, column: int) -> str | None:
        """Return the role that the reader proposes for a column, if any."""
        for role, value in self.proposals().items():
            if column in self._columns_called(role, value):
                return role
        return None

    def take_the_proposals(self) -> None:
        for role, value in self.proposals().items():
            if columns := self._columns_called(role, value):
                self._give(role, columns)
            else:  # such as an attribute of the nodes
                self.options = replace(self.options, **{role: value})  # type: ignore[arg-type]

    def move(self, step: int) -> None:
        self.selected = (self.selected + step) % self.table.width

    def assign(self, role: str) -> str:
        """Give a role to the selected column. Return why that is refused, or ""."""
        column = self.selected
        present = self.role(column)
        changes_the_nodes = role in (*_ENDS, "places") or present in _ENDS
        if changes_the_nodes and not self.preview.links.has_free_columns:
            return _NODES_ARE_DECLARED
        if role in _OF_LINKS:
            self._columns["places"], self.has_everyone = [], False
        if role == "places":
            # Without it, an outbreak could not leave a household.
            self.has_everyone |= not self.is_a_roster and not self.has_times
            self._give(role, sorted({*self._columns[role], column}))
            self._become_a_roster()
        elif {role, present} == set(_ENDS):
            source, target = (self._columns[end] for end in _ENDS)
            self._columns |= {"source": target, "target": source}
        elif role == "groups" and not self.is_a_roster:
            self._give(role, self._with_its_partner(column))
        else:
            self._give(role, [column])
        return ""

    def _with_its_partner(self, column: int) -> list[int]:
        """Return a column of groups together with the other one, as marked or proposed."""
        proposed = self._columns_called("groups", self.proposals().get("groups"))
        if column in proposed:
            return proposed
        others = [other for other in self._columns["groups"] if other != column]
        return sorted([*others[-1:], column])

    def add_to(self, end: str) -> str:
        """Make the selected column one more part of the source's or the target's id."""
        if not self.preview.links.has_free_columns:
            return _NODES_ARE_DECLARED
        if self.role(self.selected) not in (*_ENDS, BOTH):
            self.assign(IGNORED)
        self._columns[end] = sorted({*self._columns[end], self.selected})
        return ""

    def next_role(self, step: int) -> str:
        """Give the selected column the next role, skipping those that another column has."""
        present = self.role(self.selected)
        if not self.preview.links.has_free_columns and present in _ENDS:
            return _NODES_ARE_DECLARED
        may_be_shared = (present, "groups", "places", IGNORED)
        # Stepping past a role must not turn a list of links into a roster, nor the reverse.
        unfit = _OF_LINKS if self.is_a_roster else ("places",)
        free = [role for role in ROLES if role in may_be_shared or not self._columns[role]]
        free = [role for role in free if role not in unfit]
        place = free.index(present if present in free else IGNORED)
        role = free[(place + step) % len(free)]
        if role != "groups" or self.is_a_roster:
            return self.assign(role)
        # The user may be only stepping past this role, so do not mark the partner column too.
        self._give(role, sorted({*self._columns[role][-1:], self.selected}))
        return ""

    @property
    def has_times(self) -> bool:
        return bool(self._columns["time"])

    def switch_direction(self) -> None:
        directed = not (self.options.directed or self.is_a_roster)
        self.options = replace(self.options, directed=directed)

    def next_unit(self) -> None:
        following = _UNITS[(_UNITS.index(self.options.time_unit) + 1) % len(_UNITS)]
        self.options = replace(self.options, time_unit=following)

    def switch_counting(self) -> None:
        """Switch whether a link's weight is the number of rows that list it."""
        self._columns["weight"] = []
        is_off = self.options.weight or self.is_a_roster
        self.options = replace(self.options, weight=None if is_off else "count")

    def take_groups_from(self, file: str) -> None:
        self._columns["groups"] = []
        self.options = replace(self.options, groups=file, group_column=None)

    def take_attributes_from(self, file: str) -> None:
        self.options = replace(self.options, attributes=file)

    def with_the_other_header(self) -> Options:
        """Return the options with the opposite answer to whether the first row is a header."""
        header = "no" if any(self.table.names) else "yes"
        return replace(self.options, header=header, columns=None)

    def with_the_next_answer(self, option: str, values: list[str]) -> Options:
        """Return the options with `option` set to the next of its possible `values`."""
        present = getattr(self.options, option)
        present = ",".join(present) if isinstance(present, tuple) else present
        following = values[(values.index(present) + 1) % len(values) if present in values else 0]
        return answered(replace(self.options, columns=None), option, following)

    def settings(self) -> Settings:
        """Return the settings that read the file as marked, or raise if a role is missing."""
        options = asdict(self.options)
        ends = self._ends()
        if ends[:2] != self._ends_by_default()[:2]:
            options["columns"] = ends.keys(self.table) if ends.source else (ROWS,)
        for role in _FURTHER:
            if self._columns[role]:
                options[role] = ",".join(map(self.table.key, self._columns[role]))
        if self._columns["places"] and self._columns["places"] == self._places_as_read:
            options["places"] = self._keys_of_places  # some may have two parts
        if self.has_everyone:
            options["places"] = ",".join(filter(None, [options["places"], EVERYONE]))
        lengths = [role for role in _LENGTHS if options[role]]
        if lengths and not options["time"]:
            raise InputError(
                f"A contact's {lengths[0]} needs its start: mark a column as the time."
            )
        if len(lengths) > 1:
            raise InputError("Mark either the end or the duration.")
        if lengths or not options["time"]:
            options["contact_length"] = None
        has_a_row_for_each = self.is_a_roster or self.preview.links.ends.lists_cases
        if len(self._columns["groups"]) == 1 and not has_a_row_for_each:
            raise InputError("Mark two columns as groups: one for the source, one for the target.")
        return {f"network.{name}": value for name, value in options.items()}

    def _ends(self) -> Ends:
        """Return the marked columns of nodes. In a roster, the person is at both ends."""
        source, target = (tuple(self._columns[end]) for end in _ENDS)
        if self.is_a_roster and (source or not self.has_times):
            return Ends(source, source)
        if not source:
            raise InputError(f"Mark a column as the {PERSON if self.is_a_roster else 'source'}.")
        if not target:
            raise InputError("Mark a column as the target.")
        if len(source) != len(target):
            raise InputError("Source and target need equally many columns; S and T add one.")
        return Ends(source, target)

    def _ends_by_default(self) -> Ends:
        """Return the columns of nodes that the reader takes with the present `options`."""
        if self.is_a_roster and not self.preview.options.places and not self.options.columns:
            column = names.column_of_people(self.table.names)
            people = () if column is None else (column,)
            return Ends(people, people) if self.table.name(0) else self.preview.links.ends
        return self.preview.links.ends
