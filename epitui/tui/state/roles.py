"""The roles of a file's columns, while the user looks at its first rows and changes them."""

from contextlib import suppress
from dataclasses import asdict, replace

from epitui.errors import InputError
from epitui.networks.files.dates import SECONDS_IN
from epitui.networks.files.options import Options
from epitui.networks.files.preview import Preview, answered
from epitui.parameters.settings import Settings

#: Those that one column has, each of which is the option of its name. Two columns give groups.
_OPTIONS = ("weight", "time", "end", "duration")
_NODES_ARE_DECLARED = "This format says itself which columns hold the nodes."
_ENDS = ("source", "target")
IGNORED = "ignore"
ROLES = (*_ENDS, *_OPTIONS, "groups", IGNORED)


class Roles:
    def __init__(self, preview: Preview) -> None:
        self.preview = preview
        self.table = preview.links.table
        #: What no column's role says, such as the direction.
        self.options = preview.options
        self.selected = 0
        self._role_of = dict(zip(preview.links.columns, _ENDS, strict=True))
        for role in (*_OPTIONS, "groups"):
            for column in self._columns_called(role, getattr(self.options, role)):
                self._role_of[column] = role
                self.options = replace(self.options, **{role: None})  # type: ignore[arg-type]

    def _columns_called(self, role: str, value: str | None) -> list[int]:
        if value == "auto" and role in self.preview.links.own:
            return [self.preview.links.own[role]]
        with suppress(InputError):  # such as count, or a file of groups
            return [self.table.find(key) for key in value.split(",")] if value else []
        return []

    def role(self, column: int) -> str:
        return self._role_of.get(column, IGNORED)

    def suggestion(self, column: int) -> str | None:
        for role, value in self.preview.suggestions.items():
            is_free = role in ROLES and role not in self._role_of.values()
            if is_free and column in self._columns_called(role, value):
                return role
        return None

    def move(self, step: int) -> None:
        self.selected = (self.selected + step) % self.table.width

    def assign(self, role: str) -> str:
        """Give it to the selected column. Return why not, if that cannot be."""
        column = self.selected
        present = self.role(column)
        if not self.preview.links.has_free_columns and (role in _ENDS or present in _ENDS):
            return _NODES_ARE_DECLARED
        holders = self._holders(role)
        room = 2 if role == "groups" else 1
        if role != IGNORED and column not in holders and len(holders) >= room:
            # Source and target change places.
            self._role_of[holders[0]] = present if {role, present} == set(_ENDS) else IGNORED
        self._role_of[column] = role
        if role in (*_OPTIONS, "groups"):
            self.options = replace(self.options, **{role: None})  # type: ignore[arg-type]
        return ""

    def next_role(self, step: int) -> str:
        """Past those that another column has."""
        present = self.role(self.selected)
        taken = set(self._role_of.values()) - {present, "groups", IGNORED}
        if not self.preview.links.has_free_columns and present in _ENDS:
            return _NODES_ARE_DECLARED
        free = [role for role in ROLES if role not in taken]
        return self.assign(free[(free.index(present) + step) % len(free)])

    def _holders(self, role: str) -> list[int]:
        return sorted(column for column, own in self._role_of.items() if own == role)

    @property
    def has_times(self) -> bool:
        return bool(self._holders("time"))

    def switch_direction(self) -> None:
        self.options = replace(self.options, directed=not self.options.directed)

    def next_unit(self) -> None:
        units = list(SECONDS_IN)
        following = units[(units.index(self.options.time_unit) + 1) % len(units)]
        self.options = replace(self.options, time_unit=following)

    def switch_counting(self) -> None:
        """Whether a link weighs as much as it has rows."""
        for column in self._holders("weight"):
            self._role_of[column] = IGNORED
        self.options = replace(self.options, weight=None if self.options.weight else "count")

    def take_groups_from(self, file: str) -> None:
        for column in self._holders("groups"):
            self._role_of[column] = IGNORED
        self.options = replace(self.options, groups=file, group_column=None)

    def with_the_other_header(self) -> Options:
        header = "no" if any(self.table.names) else "yes"
        return replace(self.options, header=header, columns=None)

    def with_the_next_answer(self, option: str, values: list[str]) -> Options:
        present = getattr(self.options, option)
        present = ",".join(present) if isinstance(present, tuple) else present
        following = values[0]
        if present in values:
            following = values[(values.index(present) + 1) % len(values)]
        return answered(replace(self.options, columns=None), option, following)

    def settings(self) -> Settings:
        """The changes that read the file so. Raises if the roles are not enough."""
        options = asdict(self.options)
        for role in _ENDS:
            if not self._holders(role):
                raise InputError(f"Mark a column as the {role}.")
        ends = (self._holders("source")[0], self._holders("target")[0])
        if ends != self.preview.links.columns:
            options["columns"] = tuple(map(self.table.key, ends))
        for role in (*_OPTIONS, "groups"):
            if holders := self._holders(role):
                options[role] = ",".join(map(self.table.key, holders))
        lengths = [role for role in ("end", "duration") if options[role]]
        if lengths and not options["time"]:
            raise InputError(
                f"A contact's {lengths[0]} needs its start: mark a column as the time."
            )
        if len(lengths) > 1:
            raise InputError("Mark either the end or the duration.")
        if lengths or not options["time"]:
            options["contact_length"] = None
        if len(self._holders("groups")) == 1 and not self.preview.links.lists_cases:
            raise InputError("Mark two columns as groups: one for the source, one for the target.")
        return {f"network.{name}": value for name, value in options.items()}
