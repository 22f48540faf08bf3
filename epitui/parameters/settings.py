"""Parameters as flat settings, such as {"network.nodes": "1e6"}: layered, checked and listed."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeVar, get_args, get_origin

from pydantic import ValidationError

from epitui.errors import InputError, nearest_name, unknown
from epitui.parameters import sections
from epitui.parameters.definitions import About, Family, Group

G = TypeVar("G", bound=Group)
Settings = dict[str, Any]
#: A message quotes this many characters of a wrong value.
_MOST_QUOTED = 40
#: How far a range around a default goes each way: in steps, or without one, by a factor.
_STEPS_IN_REACH, _FACTOR_IN_REACH = 20, 100


@dataclass(frozen=True)
class Entry:
    """One parameter of a validated group, under its dotted key."""

    key: str
    about: About
    value: Any
    #: The type of the value, or of its items if it is a list: bool, int, float or str.
    base: type
    is_list: bool
    choices: tuple[Any, ...]
    #: Whether the parameter has any effect, given the others.
    applies: bool
    #: For the `kind` of a family, the chosen class.
    kind: type[Family] | None = None
    #: The value that holds while it is unset, if that is known.
    fallback: Any = None
    default: Any = None
    #: Whether it is one of a table whose keys the user names, such as a model's values.
    is_named: bool = False
    #: Whether it is a named value that something else sets, so that the panel leaves it out.
    is_overridden: bool = False

    @property
    def section(self) -> str:
        if self.about.section:
            return self.about.section
        if self.key.startswith("network."):
            return sections.NETWORK
        return sections.MODEL if self.about.physics else sections.SAMPLING

    @property
    def is_default(self) -> bool:
        return bool(self.value == self.default) and not self.is_named

    @property
    def span(self) -> tuple[float, float] | None:
        """The useful range of a single number, if it has one."""
        about = self.about
        if about.span or not self.is_number or self.is_named or self.key == "seed":
            return about.span
        low = next((own for own in (about.least, about.above) if own is not None), -math.inf)
        high = next((own for own in (about.most, about.under) if own is not None), math.inf)
        usual = self.default if isinstance(self.default, int | float) else 0
        if about.step:
            reach = max(_STEPS_IN_REACH * about.step, abs(usual))
            is_narrow = high - low <= 5 * reach
            if is_narrow:
                return low, high
            around = max(low, usual - reach), min(high, usual + reach)
            return None if self.default is None else around
        if usual <= 0:
            return None
        return max(low, usual / _FACTOR_IN_REACH), min(high, usual * _FACTOR_IN_REACH)

    @property
    def is_number(self) -> bool:
        return self.base in (int, float) and not self.is_list


@dataclass(frozen=True)
class Heading:
    """A line of the panel that stands above some entries."""

    key: str
    can_fold: bool
    is_folded: bool


def entries(group: Group, prefix: str = "") -> Iterator[Entry]:
    """Yield an entry for each parameter of a group, in their order but with the seed last."""
    cls = type(group)

    for name in sorted(cls.model_fields, key=lambda name: name == "seed"):
        if isinstance(getattr(group, name), Family):
            yield from _family_entries(group, name)
        elif isinstance(getattr(group, name), Group):
            yield from _nested_entries(group, name)
        elif name in named_tables(cls):
            yield from _named_entries(group, name)
        else:
            yield _entry(group, name, prefix)


def _family_entries(group: Group, name: str) -> Iterator[Entry]:
    """Yield the entry that chooses a family's kind, and then that kind's own parameters."""
    member = getattr(group, name)
    family: Any = type(group).model_fields[name].annotation
    kinds = tuple(family.kinds())
    yield Entry(
        key=f"{name}.kind",
        about=group.about(name),
        value=member.kind,
        base=str,
        is_list=False,
        choices=kinds,
        applies=len(kinds) > 1,
        kind=type(member),
    )
    yield from _nested_entries(group, name)


def _nested_entries(group: Group, name: str) -> Iterator[Entry]:
    for entry in entries(getattr(group, name), f"{name}."):
        yield replace(entry, applies=entry.applies and group.applies(entry.key))


def named_tables(cls: type[Group]) -> list[str]:
    """Return the fields, such as `values`, whose keys the user names. Only they default to {}."""
    return [name for name, field in cls.model_fields.items() if field.default == {}]


def _named_entries(group: Group, table: str) -> Iterator[Entry]:
    """Yield an entry for each name in a table. One that is set but unused does not apply."""
    about = group.about(table)
    given = getattr(group, table)
    used = group.named_values(table)
    _, _, *types = _types_within(type(group).model_fields[table].annotation)  # after dict and str
    base = next(candidate for candidate in (bool, float, str) if candidate in types)
    are_switches = base is bool
    for place, name in enumerate(used | given):
        help = f"{group.help_on_value(table, name)} {about.help}" if name in used else about.help
        leads, step = about.lead and place == 0, group.step_of_value(table, name)
        yield Entry(
            key=f"{table}.{name}",
            about=replace(about, label=name, help=help, lead=leads, least=0, step=step),
            value=given.get(name, used.get(name) if are_switches else None),
            base=base,
            is_list=False,
            choices=(False, True) if are_switches else (),
            applies=name in used,
            fallback=None if are_switches else used.get(name),
            is_named=True,
            is_overridden=not group.applies(f"{table}.{name}"),
        )


def _entry(group: Group, name: str, prefix: str) -> Entry:
    about = group.about(name)
    annotation = type(group).model_fields[name].annotation
    types = _types_within(annotation)
    base: type
    literals = [part for part in (annotation, *get_args(annotation)) if get_origin(part) is Literal]
    if literals:
        base = str
        choices = get_args(literals[0])
    else:
        base = next(candidate for candidate in (bool, int, float, str) if candidate in types)
        choices = (False, True) if base is bool else ()
    return Entry(
        key=prefix + name,
        about=about,
        value=getattr(group, name),
        base=base,
        is_list=tuple in types,
        choices=choices,
        applies=group.applies(name),
        fallback=group.while_unset(name),
        default=type(group).model_fields[name].default,
    )


def _types_within(annotation: Any) -> list[Any]:
    """Return every type in an annotation: tuple, float and None in `tuple[float, ...] | None`."""
    types = [get_origin(annotation) or annotation]
    for argument in get_args(annotation):
        types += _types_within(argument)
    return types


def flatten(nested: Mapping[str, Any] | Group, prefix: str = "") -> Settings:
    """Convert nested tables or groups to settings with dotted keys."""
    flat = {f"{prefix}kind": nested.kind} if isinstance(nested, Family) else {}
    for name, value in dict(nested).items():
        if isinstance(value, Mapping | Group):
            flat |= flatten(value, f"{prefix}{name}.")
        else:
            flat[f"{prefix}{name}"] = value
    return flat


def nest(flat: Settings) -> dict[str, Any]:
    """Convert flat settings to nested tables and lists, the way that files hold them."""
    nested: dict[str, Any] = {}
    for key, value in flat.items():
        table, name = _split(key)
        into = nested.setdefault(table, {}) if table else nested
        into[name] = list(value) if isinstance(value, tuple) else value
    return nested


def _split(key: str) -> tuple[str, str]:
    """Return a key's table or group, which may be "", and its name there, which may have a dot."""
    table, dot, name = key.partition(".")
    return (table, name) if dot else ("", key)


def defaults(cls: type[Group], prefix: str = "") -> Settings:
    return flatten({name: field.default for name, field in cls.model_fields.items()}, prefix)


def overlay(cls: type[Group], base: Settings, changes: Mapping[str, Any]) -> Settings:
    """Return the complete settings `base` with `changes` on top. Names are checked, values not."""
    flat = dict(base)
    changes = cls.respelled(flatten(changes))
    groups = _nested(cls, Group)
    for table, family in _nested(cls, Family).items():
        kind = _wanted_kind(table, family, flat, changes)
        if kind.kind != flat[f"{table}.kind"]:
            flat = _with_kind(table, kind, flat)
        changes[f"{table}.kind"] = kind.kind
        groups[table] = kind
    replaced: list[str] = []
    for key, value in changes.items():
        table, name = _split(key)
        if key not in flat and table not in named_tables(cls):
            raise _unknown_key(cls, key, flat)
        if value is None or (isinstance(value, str) and not value):
            continue
        replaced += cls.replaced_by(key, flat | changes)
        if table in groups:
            replaced += [f"{table}.{other}" for other in groups[table].replaced_by(name, {})]
    return flat | dict.fromkeys(replaced) | changes


def _nested(cls: type[Group], sort: type[Group]) -> dict[str, Any]:
    """Return the classes of the fields that hold a `Group`, or only of those with a `Family`."""
    fields = cls.model_fields.items()
    return {name: field.annotation for name, field in fields if isinstance(field.default, sort)}


def _wanted_kind(
    table: str, family: type[Family], flat: Settings, changes: Settings
) -> type[Family]:
    """Return the kind that `changes` names or implies, or else the present one."""
    key = f"{table}.kind"
    every = family.every_kind()
    implied = [name for name, kind in every.items() if f"{table}.{kind.implied_by}" in changes]
    if changes.get(key):
        name = str(changes[key])
    else:
        name = implied[0] if implied else flat[key]
    if name not in every:
        raise unknown(key, name, family.kinds())
    if not issubclass(every[name], family):
        raise InputError(f"{key} cannot be '{name}' here; choose from {', '.join(family.kinds())}")
    return every[name]


def _with_kind(table: str, kind: type[Family], flat: Settings) -> Settings:
    """Switch a family to `kind`: its defaults replace the old parameters, but for shared ones."""
    prefix = f"{table}."
    fresh = defaults(kind, prefix)
    for name in kind.shared:
        if prefix + name in flat and prefix + name in fresh:
            fresh[prefix + name] = flat[prefix + name]
    others = {key: value for key, value in flat.items() if not key.startswith(prefix)}
    return others | {f"{table}.kind": kind.kind} | fresh


def _unknown_key(cls: type[Group], key: str, flat: Settings) -> InputError:
    """Return the error for an unknown parameter, with the likeliest remedy."""
    families = _nested(cls, Family)
    if key in families:
        return InputError(f"'{key}' is a group of parameters; set {key}.kind or {key}.file")
    if key in _nested(cls, Group):
        first = next(iter(_nested(cls, Group)[key].model_fields))
        return InputError(f"'{key}' is a group of parameters; set one such as {key}.{first}")
    table, _, name = key.rpartition(".")
    tables = named_tables(cls)
    if key in tables:
        return InputError(f"'{key}' takes a value for each name, as in {key}.NAME=VALUE")
    if tables and not table and nearest_name(key, flat) is None:
        return InputError(
            f"unknown parameter '{key}'; set a model's values as in {tables[0]}.{key}=1"
        )
    if table not in families:
        return unknown("parameter", key, flat)
    if name in ("source", "target"):
        return InputError(
            f"unknown parameter '{key}'; name both ends' columns, as in {table}.columns=from,to"
        )
    kinds = families[table].kinds()
    having_it = [kind.kind for kind in kinds.values() if name in kind.model_fields]
    if having_it:
        return InputError(
            f"{key} does not apply to {table}.kind={flat[f'{table}.kind']},"
            f" only to {', '.join(having_it)}"
        )
    implying = [f"{table}.{kind.implied_by}" for kind in kinds.values() if kind.implied_by]
    return unknown("parameter", key, dict.fromkeys([*flat, *implying]))


def build(cls: type[G], flat: Settings) -> G:
    """Validate complete flat settings, and return them as an instance of `cls`."""
    nested = nest(flat)
    for name, family in _nested(cls, Family).items():
        kind = family.every_kind()[nested[name].pop("kind")]
        nested[name] = _validate(kind, nested[name], name)
    return _validate(cls, nested, "")


def _validate(cls: type[G], values: dict[str, Any], table: str) -> G:
    try:
        return cls.model_validate(values)
    except ValidationError as error:
        raise InputError(explain(error, table)) from None


def explain(error: ValidationError, table: str = "") -> str:
    """Reword pydantic's first validation error as a one-line message for users."""
    problem = error.errors()[0]
    # People count the items of a list from 1.
    path = [str(part + 1) if isinstance(part, int) else part for part in problem["loc"]]
    key = ".".join([table, *path] if table else path)
    given = str(problem["input"])
    if problem["type"] == "value_error":
        cause = str(problem["ctx"]["error"])
        if not key:
            return cause
        return f"{key} {cause}" if cause.startswith("must") else f"{key}: {cause}"
    if problem["type"] == "missing":
        return f"{key} is missing"
    if problem["type"] == "literal_error":
        choices = re.findall("'(.*?)'", str(problem["ctx"]["expected"]))
        return str(unknown(key, given, choices))
    if problem["type"].startswith("bool"):
        return f"{key} must be yes or no, not '{given}'"
    wanted = problem["msg"].removeprefix("Input ").replace("should", "must", 1)
    return f"{key} {wanted}, not {given[:_MOST_QUOTED]!r}"
