"""What a model supplies to a live run."""

import copy
import math
from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from epitui.arrays import Array, BoolArray, IntArray
from epitui.randomness import generator, stream
from epitui.results import Axis, Chart, Crowd, Series

#: A run has settled if its last two quarters differ by less than this share, or than its noise.
_MOST_DRIFT, _MOST_LATER_DRIFT = 0.05, 0.15
#: Whether it has is asked again each time its length has grown by this factor.
_NEXT_LOOK = 1.3
#: So many errors make a difference. It is high, since the user looks again at every step.
_ERRORS_FOR_AN_EFFECT = 3


class Level(NamedTuple):
    """Where a run has settled, and by how much chance could move that."""

    value: float
    error: float

    def differs_from(self, other: "Level") -> bool:
        noise = math.hypot(self.error, other.error)
        return abs(self.value - other.value) > _ERRORS_FOR_AN_EFFECT * noise


class Simulation(ABC):
    """One run's state. A `course` has a row of `measure` for each step."""

    question: ClassVar[str]
    #: What to read until the run has settled for the first time, and again after a change.
    introduction: ClassVar[str]
    meanwhile: ClassVar[str] = "it has not settled yet: {then} then, {now} now."
    #: The first number of `measure`: its axis, its name in a sentence, and its format.
    axis: ClassVar[Axis] = Axis("share infected", low=0)
    subject: ClassVar[str] = "the share infected"
    is_a_share: ClassVar[bool] = True
    #: The phase plot is over the last of these levers that has changed, or else the first.
    phase_levers: ClassVar[tuple[str, ...]] = ()
    can_die_out: ClassVar[bool] = True
    #: The attributes that change in place. Copies share the others, so those are only replaced.
    mutable: ClassVar[tuple[str, ...]]

    def __init__(self, p: Any) -> None:
        self.p = p
        self.rng = stream(p.seed, "live")
        self.notes: list[str] = []

    def copy(self) -> Self:
        twin = copy.copy(self)
        for name in ("rng", *self.mutable):
            setattr(twin, name, copy.deepcopy(getattr(self, name)))
        return twin

    def change(self, p: Any) -> None:
        """Go on with these values from now."""
        self.p = p

    @abstractmethod
    def infect(self, cases: int) -> None:
        """Infect so many random susceptibles, or all that are left."""

    @abstractmethod
    def step(self) -> None: ...

    @abstractmethod
    def measure(self) -> tuple[float, ...]: ...

    @abstractmethod
    def picture(self) -> Crowd: ...

    @abstractmethod
    def summary(self, late: Array, course: Array) -> dict[str, float | None]:
        """Return the numbers of the model's other tab, given the late part of the whole course."""

    def theory(self, lever: str) -> list[Series]:
        """Return what theory expects of `level` over a lever, with the others as now."""
        return []

    def orbit(self, course: Array) -> Chart | None:
        """Return the model's own second view, if that is not the level over a lever."""
        return None

    @property
    def least_steps(self) -> int:
        """The steps before which a run does not count as settled."""
        return max(math.ceil(6 / self.p.recovery), 30)

    def level(self, course: Array) -> Level | None:
        """Return the value at which a stretch without changes has settled, if it has.

        Once settled it stays so unless it moves a lot, or a sentence would come and go.
        """
        values = course[:, 0]
        if not values.any():
            return None
        if values[-1] == 0:
            return Level(0, 0)
        length = self.least_steps
        while length < len(values):
            if _is_level(values[: length + 1], _MOST_DRIFT):
                is_still = _is_level(values, _MOST_LATER_DRIFT)
                return self._level_of(later_half(values)) if is_still else None
            length = math.ceil(length * _NEXT_LOOK)
        return None

    def _level_of(self, late: Array) -> Level:
        """Neighboring steps are alike, so only a stretch of `least_steps` counts as a sample."""
        return Level(late.mean(), late.std() / math.sqrt(len(late) / self.least_steps))

    def random_nodes(self, eligible: BoolArray, count: int) -> IntArray:
        nodes = np.flatnonzero(eligible).astype(np.int32)
        return generator(self.rng).choice(nodes, min(count, len(nodes)), replace=False)


def later_half(course: Array) -> Array:
    """Return the rows of the later half of the steps, or the starting row if there are none."""
    steps = len(course) - 1
    return course[min(steps // 2 + 1, steps) :]


def _is_level(values: Array, most_drift: float) -> bool:
    late = later_half(values)
    third, fourth = (half.mean() for half in np.array_split(late, 2))
    return bool(abs(fourth - third) <= max(most_drift * late.mean(), late.std()))
