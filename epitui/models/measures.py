"""Measures, such as a lockdown: switches that formulas use, thrown by the clock or by a count."""

import math
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from epitui.formulas.parser import Expression
from epitui.models.syntax import EVER_IN, Syntax, WrittenCondition, WrittenMeasure
from epitui.models.values import Values

#: In place of a compartment's index, what else a condition can compare.
TIME, CASES_SO_FAR = -2, -1
#: This plus a compartment's index stands for those who have ever entered it.
EVER = 32
_EPOCH = date(1970, 1, 1)


class Calendar(NamedTuple):
    """Where today and any date lie on a run's clock."""

    #: The start of the user's data, in days since 1970, and the days from there to today's end.
    first_day: float = 0.0
    length: float = 0.0
    #: The time from the first cases to that start: an array if runs differ in it.
    lead: Any = 0.0
    #: Where that start lies on the clock of timed contacts, if that is known.
    offset: float | None = None

    def time_of(self, moment: str | date) -> Any:
        days = (moment - _EPOCH).days - self.first_day if isinstance(moment, date) else self.length
        return self.lead + days

    @property
    def today(self) -> Any:
        return self.lead + self.length


@dataclass(frozen=True)
class Condition:
    """A comparison of the time, the cases so far, or a compartment's count with a number."""

    counted: int
    #: Like all of a measure's numbers, it is an array if runs differ in it.
    number: Any
    comparison: str = ">="
    is_a_percentage: bool = False

    def bounds(self, nodes: int) -> tuple[Any, Any]:
        """Return the least and the most at which it holds; or for `!=`, at which it does not."""
        number = self.number
        if self.is_a_percentage:  # rounded, so that 7% of 100 is 7
            number = np.round(number * nodes / 100, 6)
        return {
            ">=": (number, math.inf),
            ">": (np.nextafter(number, math.inf), math.inf),
            "<=": (-math.inf, number),
            "<": (-math.inf, np.nextafter(number, -math.inf)),
        }.get(self.comparison, (number, number))

    def can_hold(self, nodes: int) -> bool:
        least, most = self.bounds(nodes)
        if self.counted == TIME or self.comparison == "!=":
            return True
        return bool(np.any((least <= nodes) & (np.ceil(np.maximum(least, 0)) <= most)))

    @property
    def earliest_time(self) -> Any:
        return self.number if self.counted == TIME else 0.0


NEVER = Condition(TIME, math.inf)


@dataclass(frozen=True)
class Measure:
    """A measure with all its numbers.

    It starts `delay` after `start` turns true, unless `end` holds then. It ends as soon as `end`
    holds, or after `length`.
    """

    name: str
    start: Condition
    delay: Any = 0.0
    end: Condition = NEVER
    length: Any = math.inf
    #: One that is switched off never starts. Its formulas stay, so that runs keep their draws.
    is_switched_on: bool = True

    @property
    def is_on_the_clock(self) -> bool:
        """Whether it starts and ends at the same times in every run."""
        return self.start.counted == self.end.counted == TIME

    @property
    def earliest_start(self) -> Any:
        return self.start.earliest_time + self.delay

    @property
    def last_scheduled_change(self) -> float:
        """The last time at which it starts or ends by the clock, if it starts at the earliest."""
        times = (self.earliest_start, self.earliest_start + self.length, self.end.earliest_time)
        return float(max(np.max(time) for time in times if np.max(time) < math.inf))

    def why_it_cannot_start(self, nodes: int, until: float) -> str:
        """Return why no run can start it, or "" if one may."""
        if not self.start.can_hold(nodes):
            return f"its condition cannot hold among {nodes:,} nodes"
        if np.all(self.earliest_start >= until):
            return f"runs are cut off before, at until = {until:g}"
        if self.end.counted == TIME and np.all(self.end.number <= self.earliest_start):
            return "its end is no later than its start"
        return ""

    def is_blocked_by_its_end(self, nodes: int) -> bool:
        """Return whether a rising count meets its trigger while its end still holds."""
        if self.start.counted == TIME or self.end.counted != self.start.counted:
            return False
        if ">" not in self.start.comparison or "<" not in self.end.comparison:
            return False
        least, _ = self.start.bounds(nodes)
        _, most = self.end.bounds(nodes)
        return bool(np.any((np.ceil(least) <= most) & (self.delay == 0)))


def measures_of(syntax: Syntax, values: Values, calendar: Calendar) -> tuple[Measure, ...]:
    """Return a model's measures, with their numbers worked out and checked."""
    return tuple(_measure(own, syntax, values, calendar) for own in syntax.measures.values())


def _measure(
    written: WrittenMeasure, syntax: Syntax, values: Values, calendar: Calendar
) -> Measure:
    def number(expression: Expression) -> Any:
        found = values.by_row(expression)
        if np.any(found < 0):
            cause = f"a measure's number cannot be negative, and this is {np.min(found):g}"
            raise values.error(cause, expression.start)
        return found

    def condition(own: WrittenCondition) -> Condition:
        if own.counted is None:
            since = calendar.time_of(own.since) if own.since else 0
            return Condition(TIME, since + number(own.number))
        places = {name: place for place, name in enumerate(syntax.compartments)}
        ever = {EVER_IN + name: EVER + place for name, place in places.items()}
        counted = (ever | places).get(own.counted.text, CASES_SO_FAR)
        return Condition(counted, number(own.number), own.comparison, own.is_a_percentage)

    return Measure(
        name=written.name.text,
        start=condition(written.start),
        delay=number(written.delay) if written.delay else 0.0,
        end=condition(written.end) if written.end else NEVER,
        length=number(written.length) if written.length else math.inf,
    )
