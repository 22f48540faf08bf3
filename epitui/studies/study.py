"""What to compute: an experiment and its settings, perhaps compared or swept."""

import itertools
import math
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

from epitui.errors import InputError, about, unknown
from epitui.parameters import settings
from epitui.parameters.definitions import Parameters
from epitui.parameters.settings import Entry, Settings
from epitui.parameters.values import to_floats, to_ints, to_text
from epitui.studies.catalog import Experiment
from epitui.studies.input_files import files_in

MOST_POINTS = 40_000


@dataclass(frozen=True)
class Sweep:
    """The summary number `of`, over the values of one parameter or two."""

    of: str
    over: dict[str, tuple[float, ...]]

    def points(self) -> list[Settings]:
        """Return the settings of every grid point, with the first parameter changing fastest."""
        keys = list(reversed(self.over))
        grid = itertools.product(*(self.over[key] for key in keys))
        return [dict(zip(keys, point, strict=True)) for point in grid]


@dataclass(frozen=True)
class Study:
    """An experiment with its parameter values, and perhaps a comparison and a sweep.

    `values` is complete and valid. `compare` maps each setting's label to its changes.
    """

    experiment: Experiment
    values: Settings
    compare: dict[str, Settings] = field(default_factory=dict)
    sweep: Sweep | None = None
    #: The files whose content it holds, such as a model's rules, with the parameter that each gave.
    read_files: dict[str, str] = field(default_factory=dict, compare=False)
    #: By key, until that is set anew: what became of a setting from a file of an earlier format,
    #: and why one cannot run.
    notes: dict[str, str] = field(default_factory=dict, compare=False)
    refusals: dict[str, str] = field(default_factory=dict, compare=False)

    @classmethod
    def of(cls, experiment: Experiment, changes: Mapping[str, Any] | None = None) -> "Study":
        return cls(experiment, settings.defaults(experiment.parameters)).changed(changes or {})

    def parameters(self, *changes: Mapping[str, Any]) -> Parameters:
        """Return the validated parameters, with each of `changes` applied in turn."""
        values = self.values
        for layer in changes:
            values = settings.overlay(self.experiment.parameters, values, layer)
        return settings.build(self.experiment.parameters, values)

    def _flat(self, changes: Mapping[str, Any]) -> Settings:
        return self.experiment.parameters.respelled(settings.flatten(changes))

    def entries(self) -> dict[str, Entry]:
        return dict(self._entries)

    @cached_property
    def _entries(self) -> dict[str, Entry]:
        return {entry.key: entry for entry in settings.entries(self.parameters())}

    def keys_in_use(self) -> set[str]:
        """Return the parameters that apply to the study, or to one of its compared settings."""
        keys = set()
        for _, setting in self.settings():
            keys |= {key for key, entry in setting.entries().items() if entry.applies}
        return keys

    def all_entries(self) -> dict[str, Entry]:
        """Return the parameters' entries, including those that only a compared setting has."""
        found = self.entries()
        for _, setting in self.settings():
            found |= {key: entry for key, entry in setting.entries().items() if key not in found}
        return found

    def named_keys(self) -> list[str]:
        """Return the keys of a model's named values that are set, such as `values.recovery`."""
        tables = settings.named_tables(self.experiment.parameters)
        return [key for key in self.values if key.partition(".")[0] in tables]

    def unused_values(self) -> list[str]:
        """Return the keys of named values that are set, but that no model of the study has."""
        given = [key for _, setting in self.settings() for key in setting.named_keys()]
        in_use = self.keys_in_use() if given else set()
        return [key for key in given if key not in in_use]

    def refuse_unused_values(self) -> None:
        if unused := self.unused_values():
            raise self._unused(unused[0])

    def ignored(self, keys: Iterable[str]) -> list[str]:
        """Return those of these settings that are not at their defaults, and yet change nothing."""
        entries, defaults = self.all_entries(), _defaults_of(self.experiment.parameters)
        suspects = [
            entry.key
            for entry in map(entries.get, keys)
            if entry and entry.about.physics and not (entry.applies or entry.is_named or entry.kind)
            if entry.key in self.varied
            or not (entry.is_default or entry.value in (None, defaults.get(entry.key)))
        ]
        in_use = self.keys_in_use() if suspects else set()
        if suspects and self.sweep:
            needed = self.experiment.parameters.needed_for(self.sweep.of)
            for end, (_, setting) in itertools.product((0, -1), self.settings()):
                with suppress(InputError):  # such a point stays blank
                    swept = {key: grid[end] for key, grid in self.sweep.over.items()}
                    in_use |= setting.alone().changed(swept | needed).keys_in_use()
        return [key for key in suspects if key not in in_use]

    def refuse_ignored(self, keys: Iterable[str]) -> None:
        if ignored := self.ignored(keys):
            raise InputError(f"{ignored[0]} has no effect with these settings; leave it out")

    def without_ignored(self) -> "Study":
        """Return the study with the settings that change nothing at their defaults."""
        ignored = self.ignored(self.values.keys() - self.varied)
        defaults = _defaults_of(self.experiment.parameters)
        if kind := self.entries().get("network.kind"):
            defaults = defaults | settings.defaults(kind.kind or Parameters, "network.")
        return replace(self, values=self.values | {key: defaults[key] for key in ignored})

    def _unused(self, key: str) -> InputError:
        table, _, _ = key.partition(".")
        used = sorted(other for other in self.keys_in_use() if other.startswith(f"{table}."))
        return InputError(
            f"the model does not use {key}; it has {', '.join(used) or f'no named {table}'}"
        )

    @property
    def compared_keys(self) -> set[str]:
        return {key for changes in self.compare.values() for key in changes}

    @property
    def varied(self) -> set[str]:
        """The parameters that the comparison or the sweep sets."""
        swept = set(self.sweep.over) if self.sweep else set()
        return self.compared_keys | swept

    def changed(self, changes: Mapping[str, Any]) -> "Study":
        """Return the study with these changes.

        Giving a varied parameter one value ends its comparison, or its axis of the sweep.
        """
        values = settings.flatten(self.parameters(changes))
        new_kinds = {
            key for key in values if key.endswith(".kind") and values[key] != self.values.get(key)
        }
        gone = self.values.keys() - values.keys()
        fixed = set(self._flat(changes)) | new_kinds | gone
        study = Study(
            self.experiment,
            values,
            read_files=self.read_files | _files_among(changes, values),
            notes={key: said for key, said in self.notes.items() if key not in fixed},
            refusals={key: said for key, said in self.refusals.items() if key not in fixed},
        )
        if not fixed & self.compared_keys:
            study = study.compared(self.compare)
        if self.sweep:
            over = {key: grid for key, grid in self.sweep.over.items() if key not in fixed}
            if over:
                study = replace(study, sweep=Sweep(self.sweep.of, over))
        return study

    def compared(self, compare: Mapping[str, Mapping[str, Any]]) -> "Study":
        """Return the study with this comparison, after validating each setting."""
        checked = {}
        study = self
        for label, changes in compare.items():
            with about(f"in setting '{label}'"):
                values = settings.flatten(self.parameters(changes))
            checked[label] = {key: values.get(key) for key in self._flat(changes)}
            study = study.having_read(_files_among(changes, values))
        return replace(study, compare=checked)

    def having_read(self, files: Mapping[str, str]) -> "Study":
        """Return the study with these added to `read_files`, so that no output overwrites them."""
        return replace(self, read_files=self.read_files | dict(files))

    def named_files(self) -> dict[str, str]:
        """Return the files that a run reads, with the parameter that names each."""
        return {
            file: key
            for _, setting in self.settings()
            for key, file in files_in(setting.values).items()
        }

    def all_files(self) -> dict[str, str]:
        """Return every file that the study's results come from, with the parameter it gave."""
        return self.read_files | self.named_files()

    def alone(self) -> "Study":
        """Return the study without its comparison and its sweep."""
        return replace(self, compare={}, sweep=None)

    def table_names(self) -> list[str]:
        """Return the names that its result's tables will have."""
        if self.sweep:
            return []
        return [
            f"{label}.{name}" if label else name
            for label, setting in self.settings()
            for name in setting.parameters().table_names()
        ]

    def swept(self, of: str | None, over: Mapping[str, Any]) -> "Study":
        """Return the study with a sweep of the number `of`, by default the experiment's first."""
        if not 1 <= len(over) <= 2:
            raise InputError(f"a sweep takes one or two parameters, not {len(over)}")
        numbers = self.experiment.numbers
        of = of or self.parameters().main_number or next(iter(numbers))
        if not any(of == name or of.startswith(f"{name}_") for name in numbers):
            raise unknown("summary number", of, numbers)
        grids = {key: self._grid(key, span) for key, span in self._flat(over).items()}
        points = math.prod(len(grid) for grid in grids.values())
        if points > MOST_POINTS:
            raise InputError(f"a sweep can have at most {MOST_POINTS:,} points, not {points:,}")
        return replace(self, sweep=Sweep(of, grids))

    def _grid(self, key: str, span: Any) -> tuple[float, ...]:
        """Return the sorted values of one axis of a sweep, or refuse a key that cannot be swept."""
        settings.overlay(self.experiment.parameters, self.values, {key: 0})  # checks the name
        entry = self.all_entries().get(key)
        table, _, _ = key.partition(".")
        if entry is None and table in settings.named_tables(self.experiment.parameters):
            raise self._unused(key)
        if entry is None or not entry.is_number:
            raise InputError(f"{key} is not a single number, so it cannot be swept")
        if key in self.compared_keys:
            raise InputError(f"{key} cannot be both compared and swept")
        try:
            values = to_ints(span) if entry.base is int else to_floats(span)
        except ValueError as error:
            raise InputError(f"the sweep of {key} {error}") from None
        return tuple(sorted(set(values)))

    def settings(self) -> Iterator[tuple[str, "Study"]]:
        """Iterate over (label, study) for each compared setting, or just ("", self) if none."""
        return iter(self._compared.items() if self.compare else [("", self)])

    @cached_property
    def _compared(self) -> dict[str, "Study"]:
        return {
            label: replace(self, values=settings.flatten(self.parameters(changes)), compare={})
            for label, changes in self.compare.items()
        }

    @cached_property
    def rule_in_words(self) -> str:
        """The model's rule in words; empty if the compared settings follow different rules."""
        rules = {own.parameters().rule_in_words() for _, own in self.settings()}
        return rules.pop() if len(rules) == 1 else ""

    def memory(self) -> float:
        """Return the most bytes that a task needs, of any setting at the corners of any sweep."""
        over = self.sweep.over if self.sweep else {}
        corners = Sweep("", {key: (grid[0], grid[-1]) for key, grid in over.items()}).points()
        most = 0.0
        for changes, point in itertools.product(self.compare.values() or [{}], corners):
            with suppress(InputError):  # such a point stays blank
                most = max(most, self.parameters(changes, point).memory())
        return most

    def physical_changes(self, other: "Study") -> set[str]:
        """Return the parameters in use, beyond those of precision or display, that differ."""
        entries = self.entries()
        return {
            key
            for key in self.keys_in_use() & entries.keys()
            if entries[key].about.physics and self.values.get(key) != other.values.get(key)
        }

    def physics(self) -> list[Any]:
        """Return a key that is equal for studies that differ only in seed, precision or display."""
        found: list[Any] = [self.experiment.name, self.sweep]
        for label, study in self.settings():
            physical = {
                entry.key: entry.value
                for entry in study.entries().values()
                if entry.about.physics and entry.applies
            }
            found += [label, physical]
        return found


@cache
def _defaults_of(parameters: type[Parameters]) -> Settings:
    return settings.flatten(settings.build(parameters, settings.defaults(parameters)))


def _files_among(changes: Mapping[str, Any], values: Settings) -> dict[str, str]:
    """Return the files that the changes name, and that validation has replaced by their text."""
    found = {}
    for key, given in settings.flatten(changes).items():
        if isinstance(given, str) and to_text(values.get(key)) != given:
            path = os.path.expanduser(given.strip())
            if os.path.isfile(path):  # noqa: PTH113 - pathlib raises on a name that is too long
                found[os.path.realpath(path)] = key
    return found


def combinations(compared: Mapping[str, list[Any]]) -> dict[str, Settings]:
    """Return a setting for each combination of these values, labeled with them."""
    if not compared:
        return {}
    found = {}
    for values in itertools.product(*compared.values()):
        changes = dict(zip(compared, values, strict=True))
        found[", ".join(f"{key}={to_text(value)}" for key, value in changes.items())] = changes
    return found
