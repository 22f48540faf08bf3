"""What to compute: an experiment and its settings, perhaps compared or swept."""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from epitui.experiments.catalog import Experiment
from epitui.ground import settings
from epitui.ground.errors import InputError, unknown
from epitui.ground.parameters import Cost, Parameters
from epitui.ground.settings import Entry, Settings
from epitui.ground.values import to_floats, to_ints

MOST_POINTS = 40_000


@dataclass(frozen=True)
class Sweep:
    """The summary number `of`, over the values of one parameter or two."""

    of: str
    over: dict[str, tuple[float, ...]]

    def points(self) -> list[Settings]:
        """With the first parameter changing fastest."""
        keys = list(self.over)[::-1]
        grid = itertools.product(*(self.over[key] for key in keys))
        return [dict(zip(keys, point, strict=True)) for point in grid]


@dataclass(frozen=True)
class Study:
    """`values` is complete and valid. `compare` maps each setting's label to its changes."""

    experiment: Experiment
    values: Settings
    compare: dict[str, Settings] = field(default_factory=dict)
    sweep: Sweep | None = None

    @classmethod
    def of(cls, experiment: Experiment, changes: Mapping[str, Any] | None = None) -> "Study":
        return cls(experiment, settings.defaults(experiment.parameters)).changed(changes or {})

    def parameters(self, *changes: Mapping[str, Any]) -> Parameters:
        cls, flat = self.experiment.parameters, self.values
        for layer in changes:
            flat = settings.overlay(cls, flat, layer)
        return settings.build(cls, flat)

    def entries(self) -> dict[str, Entry]:
        return {entry.key: entry for entry in settings.entries(self.parameters())}

    @property
    def varied(self) -> set[str]:
        """The parameters that the comparison or the sweep sets."""
        return set().union(*self.compare.values(), self.sweep.over if self.sweep else ())

    def changed(self, changes: Mapping[str, Any]) -> "Study":
        """Giving a varied parameter one value ends its comparison, or its axis of the sweep."""
        values = settings.flatten(self.parameters(changes))
        keys = set(settings.flatten(changes))
        keys |= {key for key in values if key.endswith(".kind") and values[key] != self.values[key]}
        keys |= self.values.keys() - values.keys()
        compare = {} if keys & set().union(*self.compare.values()) else self.compare
        study = Study(self.experiment, values).compared(compare)
        over = self.sweep.over if self.sweep else {}
        if self.sweep and (over := {k: v for k, v in over.items() if k in values.keys() - keys}):
            return replace(study, sweep=Sweep(self.sweep.of, over))
        return study

    def compared(self, compare: Mapping[str, Mapping[str, Any]]) -> "Study":
        checked = {}
        for label, changes in compare.items():
            try:
                flat = settings.flatten(self.parameters(changes))
            except InputError as error:
                raise InputError(f"in setting '{label}': {error}") from None
            checked[label] = {key: flat[key] for key in settings.flatten(changes)}
        return replace(self, compare=checked)

    def swept(self, of: str | None, over: Mapping[str, Any]) -> "Study":
        if not 1 <= len(over) <= 2:
            raise InputError(f"a sweep takes one or two parameters, not {len(over)}")
        numbers = self.experiment.numbers
        of = of or next(iter(numbers))
        if not any(of == name or of.startswith(f"{name}_") for name in numbers):
            raise unknown("summary number", of, numbers)
        entries, grids = self.entries(), {}
        for key, span in over.items():
            settings.overlay(self.experiment.parameters, self.values, {key: 0})  # checks the name
            if key not in entries or not entries[key].is_number:
                raise InputError(f"{key} is not a single number, so it cannot be swept")
            if any(key in changes for changes in self.compare.values()):
                raise InputError(f"{key} cannot be both compared and swept")
            try:
                read = to_ints if entries[key].base is int else to_floats
                grids[key] = tuple(sorted(set(read(span))))
            except ValueError as error:
                raise InputError(f"the sweep of {key} {error}") from None
        if (points := math.prod(map(len, grids.values()))) > MOST_POINTS:
            raise InputError(f"a sweep can have at most {MOST_POINTS:,} points, not {points:,}")
        return replace(self, sweep=Sweep(of, grids))

    def settings(self) -> Iterator[tuple[str, "Study"]]:
        """Each compared setting as a study of its own, or else this one without a label."""
        for label, changes in (self.compare or {"": {}}).items():
            values = settings.flatten(self.parameters(changes))
            yield label, replace(self, values=values, compare={})

    def cost(self) -> Cost:
        """A sweep is judged by a sample of its points."""
        points = self.sweep.points() if self.sweep else [{}]
        sample = points[:: -max(1, len(points) // 23)]
        costs = []
        for changes, point in itertools.product(self.compare.values() or [{}], sample):
            try:
                costs.append(self.parameters(changes, point).cost())
            except InputError:
                continue
        seconds = sum(cost.seconds + 0.001 for cost in costs) * len(points) / len(sample)
        return Cost(seconds, max((cost.memory for cost in costs), default=0))

    def physics(self) -> list[Any]:
        """Equal for studies that differ only in seed, precision or display."""
        found: list[Any] = [self.experiment.name, self.sweep]
        for label, study in self.settings():
            entries = study.entries().values()
            found += [label, {e.key: e.value for e in entries if e.about.physics and e.applies}]
        return found
