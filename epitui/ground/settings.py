"""Parameters as flat settings, such as {"network.nodes": "1e6"}: layered, checked and listed."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeVar, get_args, get_origin

from pydantic import ValidationError

from epitui.ground.errors import InputError, unknown
from epitui.ground.parameters import About, Family, Group

G = TypeVar("G", bound=Group)
Settings = dict[str, Any]


@dataclass(frozen=True)
class Entry:
    """One parameter of a validated group, under its dotted key."""

    key: str
    about: About
    value: Any
    #: bool, int, float or str: of the value, or of its items if it is a list.
    base: type
    is_list: bool
    choices: tuple[Any, ...]
    applies: bool
    #: For the `kind` of a family, the chosen class.
    kind: type[Family] | None = None

    @property
    def is_number(self) -> bool:
        return self.base in (int, float) and not self.is_list


def entries(group: Group, prefix: str = "") -> Iterator[Entry]:
    """All parameters: those of the physics first, and those that are seldom set last."""
    cls = type(group)

    def place(name: str) -> tuple[bool, ...]:
        return cls.model_fields[name].default is None, name == "seed", not cls.about(name).physics

    for name in sorted(cls.model_fields, key=place):
        about, value = cls.about(name), getattr(group, name)
        annotation: Any = cls.model_fields[name].annotation
        applies = about.when is None or about.when(group)
        if isinstance(value, Family):
            kinds = tuple(annotation.kinds())
            yield Entry(
                f"{name}.kind", about, value.kind, str, False, kinds, len(kinds) > 1, type(value)
            )
            for entry in entries(value, f"{name}."):
                used = entry.key not in getattr(group, "overridden", ())
                yield replace(entry, applies=entry.applies and used)
        elif get_origin(annotation) is Literal:
            yield Entry(prefix + name, about, value, str, False, get_args(annotation), applies)
        else:
            parts = _parts(annotation)
            base = next(t for t in (bool, int, float, str) if t in parts)
            choices = (False, True) if base is bool else ()
            yield Entry(prefix + name, about, value, base, tuple in parts, choices, applies)


def _parts(annotation: Any) -> list[Any]:
    inner = [part for argument in get_args(annotation) for part in _parts(argument)]
    return [get_origin(annotation) or annotation, *inner]


def flatten(nested: Mapping[str, Any] | Group, prefix: str = "") -> Settings:
    flat = {f"{prefix}kind": nested.kind} if isinstance(nested, Family) else {}
    for name, value in dict(nested).items():
        if isinstance(value, Mapping | Group):
            flat |= flatten(value, f"{prefix}{name}.")
        else:
            flat[f"{prefix}{name}"] = value
    return flat


def nest(flat: Settings) -> dict[str, Any]:
    """As plain tables and lists, the way that files hold them."""
    nested: dict[str, Any] = {}
    for key, value in flat.items():
        table, _, name = key.rpartition(".")
        into = nested.setdefault(table, {}) if table else nested
        into[name] = list(value) if isinstance(value, tuple) else value
    return nested


def defaults(cls: type[Group], prefix: str = "") -> Settings:
    return flatten({name: field.default for name, field in cls.model_fields.items()}, prefix)


def overlay(cls: type[Group], base: Settings, changes: Mapping[str, Any]) -> Settings:
    """`base`, which is complete, with `changes` on top. Names are checked, values not yet."""
    flat, changes = dict(base), flatten(changes)
    owners: dict[str, type[Group]] = {"": cls}
    for name, family in _families(cls).items():
        owners[name] = _switch_kind(name, family, flat, changes)
    for key in changes:
        table, _, name = key.rpartition(".")
        if key not in flat:
            raise _unknown_key(cls, key, flat)
        if name in owners[table].model_fields:
            prefix = key.removesuffix(name)
            flat |= {prefix + other: None for other in owners[table].about(name).clears}
    return flat | changes


def _families(cls: type[Group]) -> dict[str, Any]:
    fields = cls.model_fields.items()
    return {name: field.annotation for name, field in fields if isinstance(field.default, Family)}


def _switch_kind(name: str, family: type[Family], flat: Settings, changes: Settings) -> Any:
    """Give `flat` the parameters of the kind that `changes` asks for, and return that kind."""
    key, every = f"{name}.kind", family.every_kind()
    implied = (kind for kind, cls in every.items() if f"{name}.{cls.implied_by}" in changes)
    kind = str(changes.get(key) or next(implied, flat[key]))
    if kind not in every:
        raise unknown(key, kind, family.kinds())
    if not issubclass(every[kind], family):
        raise InputError(f"{key} cannot be '{kind}' here; choose from {', '.join(family.kinds())}")
    if kind != flat[key]:
        old = {k: flat.pop(k) for k in list(flat) if k.startswith(f"{name}.")}
        fresh = defaults(every[kind], f"{name}.")
        kept = {f"{name}.{shared}" for shared in family.shared} & old.keys() & fresh.keys()
        flat |= {key: kind} | fresh | {k: old[k] for k in kept}
    changes[key] = kind
    return every[kind]


def _unknown_key(cls: type[Group], key: str, flat: Settings) -> InputError:
    table, _, name = key.rpartition(".")
    if key in _families(cls):
        return InputError(f"'{key}' is a group of parameters; set {key}.kind or {key}.file")
    if family := _families(cls).get(table):
        if kinds := [k for k, kind in family.kinds().items() if name in kind.model_fields]:
            return InputError(
                f"{key} does not apply to {table}.kind={flat[f'{table}.kind']},"
                f" only to {', '.join(kinds)}"
            )
        flat = flat | {
            f"{table}.{k.implied_by}": 0 for k in family.kinds().values() if k.implied_by
        }
    return unknown("parameter", key, flat)


def build(cls: type[G], flat: Settings) -> G:
    """Validate complete settings."""
    nested = nest(flat)
    for name, family in _families(cls).items():
        kind = family.every_kind()[nested[name].pop("kind")]
        nested[name] = _validate(kind, nested[name], name)
    return _validate(cls, nested, "")


def _validate(cls: type[G], values: dict[str, Any], table: str) -> G:
    try:
        return cls.model_validate(values)
    except ValidationError as error:
        raise InputError(explain(error, table)) from None


def explain(error: ValidationError, table: str = "") -> str:
    """pydantic's first complaint, as one line of ours."""
    problem = error.errors()[0]
    place = [part + 1 if isinstance(part, int) else part for part in problem["loc"]]
    key = ".".join(map(str, [table, *place] if table else place))
    if problem["type"] == "value_error":
        cause = str(problem["ctx"]["error"])
        return f"{key} {cause}" if cause.startswith("must") else f"{key}: {cause}".lstrip(": ")
    if problem["type"] == "missing":
        return f"{key} is missing"
    if problem["type"] == "literal_error":
        choices = str(problem["ctx"]["expected"]).split("'")[1::2]
        return str(unknown(key, str(problem["input"]), choices))
    if problem["type"].startswith("bool"):
        return f"{key} must be yes or no, not '{problem['input']}'"
    wanted = problem["msg"].removeprefix("Input ").replace("should", "must", 1)
    return f"{key} {wanted}, not {str(problem['input'])[:40]!r}"
