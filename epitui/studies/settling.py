"""Whether a curve has settled, and runs of default length that go on until it has.

A stationary number is the mean over a run's second half. Its drift is the mean over the last
quarter, less that over the third. Tasks tally both for each run, as `late` and `drift`.
"""

from collections.abc import Callable, Iterator
from typing import Any, ClassVar, TypeVar

import numpy as np

from epitui.arrays import Array, BoolArray
from epitui.parameters.definitions import Parameters, param
from epitui.results import AnswerNote
from epitui.statistics.tally import ERRORS_FOR_A_VERDICT, Tally

#: A run of default length is made this much longer, at most this often.
_LONGER, _MOST_TIMES_LONGER = 4, 3
#: A drift counts from this share of the level; or if runs are too few to tell noise, from that.
_LEAST_DRIFT, _LEAST_DRIFT_OF_FEW_RUNS = 0.02, 0.1
#: No number is given with a drift of this share, even if that may be noise.
_MOST_DRIFT = 0.25
#: At a threshold a curve falls for ever. On a chart, a fall of less than this does not show.
_INVISIBLE_FALL = 0.001
#: A run needs about this many recovery times to forget its start.
_RECOVERY_TIMES = 10

T = TypeVar("T")


def open_steps(usual: int, **about: Any) -> Any:
    """Return the definition of a parameter `steps` that may be left unset."""
    most = usual * _LONGER**_MOST_TIMES_LONGER
    help = (
        f"The length of a run, in steps or units of time. Unset, it is {usual:,}, or up to {most:,}"
        " if the prevalence has not settled by then."
    )
    return param(None, "Steps", help=help, least=1, most=10**9, **about)


class OfOpenLength(Parameters):
    """Parameters whose `steps` may be unset. Runs then start with `usual_steps`."""

    usual_steps: ClassVar[int]

    @property
    def length(self) -> int:
        return dict(self)["steps"] or self.usual_steps


P = TypeVar("P", bound=OfOpenLength)


def until_settled(p: P, results_of: Callable[[P], Iterator[tuple[T, bool]]]) -> Iterator[T]:
    """Yield the results of `p`, and while the last has not settled, those of longer runs.

    `results_of` yields each result with whether it has settled. Given `steps` stay as they are.
    """
    is_given = dict(p)["steps"] is not None
    for longer in range(1 if is_given else _MOST_TIMES_LONGER + 1):
        has_settled = True
        own = p.model_copy(update={"steps": p.length * _LONGER**longer})
        for result, has_settled in results_of(own):  # noqa: B007 - the last one counts
            yield result
        if has_settled:
            return


def is_drifting(
    late: Tally, drift: Tally, recovery_times: float, *, visibly: bool = False
) -> BoolArray:
    """Return where the level still changes by more than noise, or with `visibly`, on a chart."""
    level, change = np.asarray(late.mean), np.asarray(drift.mean)
    noise = np.maximum(ERRORS_FOR_A_VERDICT * drift.error, _LEAST_DRIFT * level)
    drifts = np.abs(change) > np.where(np.isnan(noise), _LEAST_DRIFT_OF_FEW_RUNS * level, noise)
    if visibly:
        drifts &= (change > 0) | (change < -_INVISIBLE_FALL)
    else:
        drifts |= np.abs(change) > _MOST_DRIFT * level
    return drifts | ((level > 0) & (recovery_times < _RECOVERY_TIMES))


def note(steps: int, where: str = "", missing: str = "") -> AnswerNote:
    """Return the note that says so; `missing` is the number that is therefore left out."""
    so = f", so there is no {missing}" if missing else ""
    return AnswerNote(f"The prevalence has not settled in {steps:,} steps{where}{so}.")


def at_rates(rates: Array) -> str:
    return f" at λ = {rates[0]:.3g}" + (f" to {rates[-1]:.3g}" if len(rates) > 1 else "")
