"""The rule for when settings run without the run key, and the background job that runs them."""

import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from enum import Enum, auto

from epitui.errors import InputError, Stopped
from epitui.networks.files.options import Unsettled
from epitui.results import Result
from epitui.running import machine, progress
from epitui.running.progress import aside, monitoring
from epitui.running.runner import Runner
from epitui.running.where import Where
from epitui.studies.compute import compute
from epitui.studies.kept_rates import Rate
from epitui.studies.study import Study
from epitui.tui.state.matches import implied_r, rate_of

#: The debounce delay: holding an arrow key gives a run at the first press, and one after the last.
PAUSE_SECONDS = 0.12
#: Workers share the memory's bandwidth, so the speedup of n workers is n to this power.
_SPEEDUP_POWER = 0.9


class Cause(Enum):
    """Why a run is requested."""

    #: An arrow key or a typed value.
    ADJUSTED = auto()
    #: An adjustment just after another, so that more may follow.
    REPEATED = auto()
    #: A reset, a sweep, or a return to changed settings.
    REPLACED = auto()
    #: A tab or a preset that the user has just asked for.
    OPENED = auto()
    #: The run key.
    ASKED = auto()


#: A run that should take more seconds than this waits for the run key.
_MOST_SECONDS_TO_AUTORUN = {
    Cause.ADJUSTED: 4,
    Cause.REPEATED: 4,
    Cause.REPLACED: 4,
    Cause.OPENED: 30,
    Cause.ASKED: math.inf,
}


@dataclass(frozen=True, eq=False)
class Plan:
    """Whether the current settings will run, after a pause in which they may change again."""

    pause: float
    #: If the run waits for the run key, the seconds that it should take.
    expected_seconds: float | None = None
    #: Why the study cannot run at all, if it cannot.
    refusal: str = ""


def cause_of_a_change(seconds_since_the_last: float) -> Cause:
    return Cause.REPEATED if seconds_since_the_last < 2 * PAUSE_SECONDS else Cause.ADJUSTED


def plan(study: Study, cause: Cause, where: Where) -> Plan:
    """Decide, from the estimated cost, whether a study runs, waits for the run key, or is refused.

    This is the only place that decides so.
    """
    pause = PAUSE_SECONDS if cause is Cause.REPEATED else 0
    cost = study.cost()
    if not where.scheduler:
        try:
            machine.require_memory(cost.memory)
        except InputError as error:
            return Plan(pause, refusal=str(error))
    seconds = cost.seconds / (where.workers or machine.cores()) ** _SPEEDUP_POWER
    if seconds > _MOST_SECONDS_TO_AUTORUN[cause]:
        return Plan(pause, expected_seconds=seconds)
    return Plan(pause)


@dataclass
class Job:
    """A run of a study in a background thread, which writes `latest` and `error` for polling."""

    study: Study
    runner: Runner
    #: Earlier settings whose matched rate the study is to keep.
    earlier: Study | None = None
    #: The rate that was matched, for those or else for the study; and the R's that the study gives.
    rate: Rate | None = None
    implied: dict[str, float | None] = field(default_factory=dict)
    began: float = field(default_factory=time.monotonic)
    latest: Result | None = None
    error: str = ""
    #: The error itself, if it is an ambiguity in a network file that the user can settle.
    question: Unsettled | None = None

    def start(self, finished: Callable[["Job"], object]) -> None:
        """Start the thread. It calls `finished` at its end, unless the job was stopped."""
        threading.Thread(target=self._work, args=[finished], name="epitui-job", daemon=True).start()

    def stop(self) -> None:
        """Ask the job to stop, without waiting: its threads end by themselves, and are ignored."""
        self.runner.stop()

    @property
    def share_done(self) -> float:
        return self.runner.monitor.done

    @property
    def progress(self) -> str:
        return progress.status(self.runner.monitor, time.monotonic() - self.began)

    def _compute(self) -> None:
        study = self.study
        with monitoring(self.runner.monitor), suppress(InputError):  # the run itself will say why
            self.rate = rate_of(self.earlier or study)
        if self.earlier and self.rate:
            study = study.changed(self.rate.changes)
        for result in compute(study, self.runner):
            self.latest = result
        with monitoring(self.runner.monitor), aside(), suppress(InputError):
            self.implied = implied_r(study)

    def _work(self, finished: Callable[["Job"], object]) -> None:
        try:
            with self.runner:
                self._compute()
        except Stopped:
            return
        except InputError as error:
            self.error = str(error)
            self.question = error if isinstance(error, Unsettled) else None
        except MemoryError:
            self.error = "out of memory; choose a smaller size"
        except Exception as error:  # a bug of ours must not cost the user their work
            one_line = " ".join(str(error).split())
            self.error = f"the run failed with {type(error).__name__}: {one_line}"
        finished(self)
