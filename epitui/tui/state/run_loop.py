"""The loop from settings to a result: request a run, plan it, start its job, take its results."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

from epitui.running.runner import Runner
from epitui.running.where import Where
from epitui.studies.study import Study
from epitui.text.display import duration
from epitui.tui.state.matches import MatchHistory
from epitui.tui.state.pins import Outcome
from epitui.tui.state.runs import Cause, Job, Plan, cause_of_a_change, plan
from epitui.tui.state.tab import Tab
from epitui.tui.state.tabs import Tabs, file_settings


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
        self.plan: Plan | None = None
        #: The job under way.
        self.run: Job | None = None
        #: The message that the status line shows while nothing runs.
        self.remark: Remark | None = None
        #: Why a value was refused, and why the run failed.
        self.refusal = ""
        self.error = ""

    @property
    def tab(self) -> Tab:
        return self.tabs.current

    @property
    def is_busy(self) -> bool:
        return self.plan is not None or self.run is not None

    # Requesting and stopping

    def run_or_stop(self) -> None:
        if self.is_busy:
            self.stop()
            self.remark = Remark("Stopped; space runs it again.")
            return
        if shown := self.tab.shown:  # it stays on screen, but no longer counts as finished
            self.tab.shown = Outcome(shown.study, replace(shown.result, partial=True))
        self._request(Cause.ASKED)

    def _request_after_a_change(self) -> None:
        now = time.monotonic()
        self._request(cause_of_a_change(now - self._changed_at))
        self._changed_at = now

    def _request(self, cause: Cause) -> None:
        """Stop the job, and plan a run of the current settings unless their result is on screen."""
        self._clear()
        if not self.tab.is_fresh:
            self.plan = plan(self.tab.study, cause, self._where)

    def _clear(self) -> None:
        """Stop the job, and clear all messages."""
        self.stop()
        self.remark = None
        self.refusal = ""
        self.error = ""

    def stop(self) -> None:
        if self.run:
            self.run.stop()
        self.run = None
        self.plan = None

    # Running

    def carry_out_plan(self, finished: Callable[[Job], object]) -> None:
        """Start the planned job, or say why it does not start. Call this after the plan's pause.

        `finished` is called from the job's thread.
        """
        due, self.plan = self.plan, None
        if due is None:
            return
        if due.refusal:
            self.error = due.refusal
        elif due.expected_seconds is not None:
            wait = duration(due.expected_seconds)
            self.remark = Remark(f"This should take about {wait}: press space to run.")
        else:
            self.run = Job(
                self.tab.study, Runner.at(self._where), self.matches.earlier(self.tab.study)
            )
            self.run.start(finished)
        self.tabs.keep_for_next_start()

    def take_latest(self) -> bool:
        """Show the run's newest result; return whether there was a new one."""
        latest = self.run.latest if self.run else None
        if self.run is None or latest is None:
            return False
        if self.tab.shown and self.tab.shown.result is latest:
            return False
        self.tab.shown = Outcome(self._study_of(self.run), latest)
        return True

    def _study_of(self, run: Job) -> Study:
        """Return what a job has run, and make a rate that it has kept one of the tab's settings."""
        if run.rate and run.earlier:
            self.tab.study = run.study = self.matches.with_the_rate(run.study, run.rate)
            run.earlier = run.rate = None
        elif run.rate:
            self.matches.record(run.study, run.rate)
        return run.study

    def finish(self, run: Job) -> None:
        """Take the result or the error of a job that has ended."""
        if run is not self.run:  # a newer request has replaced it
            return
        self.run = None
        self.error = run.error
        if run.runner.monitor.kept:
            self.remark = Remark("Finished, after going on from an earlier run.", "quiet")
        if run.latest and not run.error:
            self.tab.shown = Outcome(self._study_of(run), run.latest, run.implied)
            if self.tab.pin_when_done == run.study:
                self.tab.pin()
            self.tabs.file = file_settings(run.study) or self.tabs.file
