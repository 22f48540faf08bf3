"""The registry of experiments. Defining one in a screen's package is enough to list it."""

import importlib
import inspect
import itertools
import math
import pkgutil
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, TypeVar

from epitui.errors import unknown
from epitui.parameters.definitions import Parameters
from epitui.parameters.settings import flatten
from epitui.results import Result, Series
from epitui.running.runner import Runner
from epitui.studies.answers import Answer, Facts, first_that_holds
from epitui.studies.screens import SCREENS
from epitui.text.display import unwrap

Compute = Callable[[Any, Runner], Iterator[Result]]
C = TypeVar("C", bound=Compute)


@dataclass(frozen=True)
class Experiment:
    """A registered experiment, which is one tab of a screen."""

    name: str
    tab: str
    order: int
    about: str
    parameters: type[Parameters]
    #: The summary's names, most important first, with their labels.
    numbers: dict[str, str]
    compute: Compute
    #: The few numbers that answer the experiment's question, and the caption under their table.
    headline: tuple[str, ...]
    caption: str = ""
    #: What the columns of its tables mean.
    columns: dict[str, str] = field(default_factory=dict)
    #: Settings with which the app opens the tab, where the defaults make a dull first picture.
    opening: dict[str, Any] = field(default_factory=dict)
    #: What it says of a result in plain words, under a condition or else under "".
    sentences: Mapping[str, str] = field(default_factory=dict)

    @property
    def screen(self) -> str:
        return self.name.partition(".")[0]

    def results(self, parameters: Parameters, runner: Runner) -> Iterator[Result]:
        """Yield successively better results. The last says why, if a number has no error."""
        result = Result()
        for result in map(_with_colors, self.compute(parameters, runner)):
            if self.sentences and not runner.only_number:
                result = replace(result, answers=self._in_words(parameters, result))
            yield result
        if bare := _without_errors(result.summary):
            names = ", ".join(self.numbers.get(name, name.replace("_", " ")) for name in bare)
            note = f"No error bar for {names}: {parameters.why_no_error()}"
            yield replace(result, notes=[*result.notes, note])

    def _in_words(self, parameters: Parameters, result: Result) -> tuple[str, ...]:
        answers = (
            Answer(when=(own,) if own else (), text=text) for own, text in self.sentences.items()
        )
        said = first_that_holds(answers, Facts(result.summary, flatten(parameters), None))
        return (said,) if said else ()


def _with_colors(result: Result) -> Result:
    """Give each label that has no color one of its own, the same on all the result's charts."""
    taken = {series.group for chart in result.charts for series in chart.series}
    free = (group for group in itertools.count(1) if group not in taken)
    group_of = defaultdict[str, int](lambda: next(free))

    def colored(series: Series) -> Series:
        if series.group or series.is_a_guide:
            return series
        return replace(series, group=group_of[series.label])

    charts = [replace(chart, series=list(map(colored, chart.series))) for chart in result.charts]
    return replace(result, charts=charts)


def _without_errors(summary: dict[str, float | None]) -> list[str]:
    """Return the measured numbers that lack an error, but for a 0 or 1 on which all runs agree."""

    def is_known(name: str) -> bool:
        value = summary[name]
        return value is not None and math.isfinite(value)

    measured = [
        name for name in summary if f"{name}_error" in summary and summary[name] not in (0, 1)
    ]
    return [name for name in measured if is_known(name) and not is_known(f"{name}_error")]


REGISTRY: dict[str, Experiment] = {}


def experiment(name: str, parameters: type[Parameters], **fields: Any) -> Callable[[C], C]:
    """Register a generator of successively better results, with any fields of `Experiment`.

    Its docstring is shown to users. `headline` defaults to the first two of `numbers`.
    """
    fields.setdefault("headline", tuple(fields["numbers"])[:2])

    def register(compute: C) -> C:
        about = unwrap(compute.__doc__)
        REGISTRY[name] = Experiment(
            name, about=about, parameters=parameters, compute=compute, **fields
        )
        return compute

    return register


@cache
def _load(screen: str) -> None:
    """Import a screen's modules, which registers its experiments."""
    package = importlib.import_module(f"epitui.experiments.{screen}")
    for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
        importlib.import_module(module.name)


def of_screen(screen: str) -> list[Experiment]:
    """Return a screen's experiments, in the order of their tabs."""
    _load(screen)
    # A copy, since another thread may be loading another screen.
    registered = list(REGISTRY.values())
    own = [found for found in registered if found.screen == screen]
    return sorted(own, key=lambda found: found.order)


def everything() -> list[Experiment]:
    return [found for screen in SCREENS for found in of_screen(screen)]


def lookup(name: str) -> Experiment | None:
    screen, _, _ = name.partition(".")
    if screen in SCREENS:
        _load(screen)
    return REGISTRY.get(name)


def get(name: str) -> Experiment:
    if found := lookup(name):
        return found
    raise unknown("experiment", name, [known.name for known in everything()])


def screen_help(screen: str) -> str:
    """Return the screen's help as Markdown: its model's rule, equations and source."""
    return inspect.getdoc(importlib.import_module(f"epitui.experiments.{screen}")) or ""
