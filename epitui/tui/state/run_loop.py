"""The loop from settings to a result: request a run, start its job, take its results."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from epitui.errors import InputError
from epitui.results import Result
from epitui.running.background import Job
from epitui.running.progress import COMPILING, aside, monitoring
from epitui.running.runner import Runner
from epitui.running.where import Where
from epitui.studies.compute import compute
from epitui.studies.kept_rates import Rate
from epitui.studies.study import Study
from epitui.tui.state.matches import MatchHistory, implied_r, rate_of
from epitui.tui.state.pins import Outcome
from epitui.tui.state.tab import Tab
from epitui.tui.state.tabs import Tabs, file_settings

#: The debounce delay: holding an arrow key gives a run at the first press, and one after the last.
PAUSE_SECONDS = 0.12
#: A frame of a live run shows its progress only once it has taken this long.
_SLOW_FRAME_SECONDS = 0.4


@dataclass(frozen=True, eq=False)
class Request:
    """The current settings are to run, after a pause in which they may change again."""

    pause: float
    #: Whether only a live run's clock has moved on.
    is_a_frame: bool = False


class StudyJob(Job):
    """The run of a study, which keeps the rate that was matched for any `earlier` settings."""

    def __init__(self, study: Study, earlier: Study | None, runner: Runner) -> None:
        super().__init__(self._computed(), runner)
        self.study = study
        self.earlier = earlier
        #: The matched rate, and the R's that the study gives.
        self.rate: Rate | None = None
        self.implied: dict[str, float | None] = {}
        self.thresholds: dict[str, float] = {}

    def _computed(self) -> Iterator[Result]:
        study, monitor = self.study, self.runner.monitor
        with self.runner:
            with monitoring(monitor), suppress(InputError):  # the run itself will say why
                self.rate = rate_of(self.earlier or study)
            if self.earlier and self.rate:
                study = study.changed(self.rate.changes)
            yield from compute(study, self.runner)
            with monitoring(monitor), aside(), suppress(InputError):
                self.implied = implied_r(study)
                self.thresholds = {} if study.varied else study.parameters().thresholds()

    @property
    def failure(self) -> str:
        """Why the run failed, in one line. A bug of ours must not cost the user their work."""
        if self.error is None or isinstance(self.error, InputError):
            return str(self.error or "")
        if isinstance(self.error, MemoryError):
            return "out of memory; choose a smaller size"
        one_line = " ".join(str(self.error).split())
        return f"the run failed with {type(self.error).__name__}: {one_line}"


@dataclass(frozen=True)
class Remark:
    """A message for the status line."""

    text: str
    tone: Literal["quiet", "alert", "error"] = "alert"


class RunLoop:
    """Runs the current tab's settings, one job at a time. A new request stops the last job."""

    def __init__(self, first: Tab, where: Where) -> None:
        self.tabs = Tabs(first)
        self.matches = MatchHistory()
        self._where = where
        self._changed_at = -math.inf
        #: The requested run, until its pause is over.
        self.request: Request | None = None
        #: The job under way.
        self.run: StudyJob | None = None
        #: The message that the status line shows while nothing runs.
        self.remark: Remark | None = None
        #: The notes of the run before the last, which are no news, and those of the last.
        self.old_notes: set[str] = set()
        self._last_notes: set[str] = set()
        #: Why a value was refused, and why the run failed.
        self.refusal = ""
        self.error = ""

    @property
    def tab(self) -> Tab:
        return self.tabs.current

    @property
    def is_busy(self) -> bool:
        return self.request is not None or self.run is not None

    @property
    def keeps_the_user_waiting(self) -> bool:
        if self.tab.is_live and self.tab.shown:
            return self.run is not None and self.run.seconds > _SLOW_FRAME_SECONDS
        return self.is_busy

    @property
    def looks_outdated(self) -> bool:
        """Whether to dim the result. A quick run replaces it first, without a flicker."""
        is_about_to_go = self.is_busy and time.monotonic() - self._changed_at < PAUSE_SECONDS
        return self.tab.is_outdated and not is_about_to_go

    # Requesting and stopping

    def run_or_stop(self) -> None:
        if (last := self.tab.last_step) is not None:
            self.tab.playback.play_or_pause(last)
            self._request()
            return
        if self.is_busy:
            self.stop()
            self.remark = Remark("Stopped; space runs it again.")
            return
        if shown := self.tab.shown:  # it stays on screen, but no longer counts as finished
            self.tab.shown = Outcome(shown.study, replace(shown.result, partial=True))
        self._request()

    def play_on(self, seconds: float) -> None:
        """Move a live run or a film on by the steps that this time takes."""
        self.tab.playback.advance(seconds, self.tab.last_step or 0)
        if not self.tab.is_fresh:
            self.request = Request(0, is_a_frame=True)

    def move_by(self, frames: int) -> None:
        """Step a live run or a film. The curve that is left behind stays as a ghost."""
        tab = self.tab
        if (last := tab.last_step) is None:
            return
        if frames < 0 and tab.is_live and tab.shown and tab.shown.result.charts[0].crowd:
            curve, ghost = tab.shown.result.charts[0].series[0], tab.abandoned
            if not (ghost and np.array_equal(curve.y, ghost.y[: len(curve.y)])):
                tab.abandoned = curve
        tab.playback.move(frames, last)
        self._request()

    def _request_after_a_change(self) -> None:
        now = time.monotonic()
        may_go_on = now - self._changed_at < 2 * PAUSE_SECONDS and not self.tab.is_live
        self._request(PAUSE_SECONDS if may_go_on else 0)
        self._changed_at = now

    def _request(self, pause: float = 0) -> None:
        """Stop the job, and request a run unless the settings' result is on screen."""
        self._clear()
        if not self.tab.is_fresh:
            self.request = Request(pause)

    def _clear(self) -> None:
        """Stop the job, and clear all messages."""
        self.stop()
        self.remark = None
        self.refusal = ""
        self.error = ""

    def stop(self) -> None:
        if self.run:
            self.run.runner.stop()
        self.run = None
        self.request = None

    # Running

    def start(self, finished: Callable[[StudyJob], object]) -> None:
        """Start the requested job, whose thread calls `finished`. Call this after the pause."""
        if self.request is None:
            return
        request, self.request = self.request, None
        study, runner = (
            self.tab.study_so_far,
            Runner.at(Where() if self.tab.is_live else self._where),
        )
        runner.is_watched = True
        runner.carried = self.tab.carried
        self.run = StudyJob(study, self.matches.earlier(study), runner)
        self.run.start(finished)
        if not request.is_a_frame:
            self.tabs.keep_for_next_start()

    def take_latest(self) -> bool:
        """Show the run's newest result; return whether there was a new one."""
        latest = self.run.latest if self.run else None
        if self.run is None or latest is None:
            return False
        if self.tab.shown and self.tab.shown.result is latest:
            return False
        if self.tab.is_live and self.run.runner.monitor.doing != COMPILING:
            return False  # what it shows meanwhile would only flash by
        is_blank = not any(own.series or own.heat or own.film for own in latest.charts)
        if self.tab.shown and latest.partial and is_blank:
            return False
        thresholds = self.tab.shown.thresholds if self.tab.shown else {}
        self.tab.shown = Outcome(self._study_of(self.run), latest, thresholds=thresholds)
        return True

    def _study_of(self, run: StudyJob) -> Study:
        """Return what a job has run, and make a rate that it has kept one of the tab's settings."""
        if run.rate and run.earlier:
            self.tab.study = run.study = self.matches.with_the_rate(run.study, run.rate)
            run.earlier = run.rate = None
        elif run.rate:
            self.matches.record(run.study, run.rate)
        return run.study

    def finish(self, run: StudyJob) -> None:
        """Take the result or the error of a job that has ended."""
        if run is not self.run:  # a newer request has replaced it
            return
        self.run = None
        self.error = run.failure
        if run.runner.monitor.kept:
            self.remark = Remark("Finished, after going on from an earlier run.", "quiet")
        if run.error:
            self.tab.playback.is_playing = False
        elif run.latest:
            if not self.tab.is_live:
                self.tab.rewind()
            self.tab.shown = Outcome(self._study_of(run), run.latest, run.implied, run.thresholds)
            self.old_notes, self._last_notes = self._last_notes, set(run.latest.notes)
            if self.tab.pin_when_done == run.study:
                self.tab.pin()
            self.tabs.file = file_settings(run.study) or self.tabs.file
