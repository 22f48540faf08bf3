"""The base of the main screen: it starts the session's jobs, and shows their results."""

import time
from dataclasses import dataclass
from functools import partial

from textual.app import ComposeResult
from textual.message import Message
from textual.screen import Screen

from epitui.presets.preset import Preset
from epitui.running.where import Where
from epitui.studies import catalog
from epitui.studies.study import Study
from epitui.text.display import printable
from epitui.tui.layout import MainLayout
from epitui.tui.state.display import Display
from epitui.tui.state.run_loop import Remark
from epitui.tui.state.runs import Job, Plan
from epitui.tui.state.session import Session
from epitui.tui.state.tab import Tab
from epitui.tui.theme import look_of

_POLL_SECONDS = 0.25
#: A job that ends within this time is drawn once. After it, a first result is looked for often.
_FIRST_POLL_SECONDS, _QUICK_POLL_SECONDS = 0.15, 0.02
#: Repaints of partial results are limited to this rate, which keeps a slow connection usable.
_BYTES_A_SECOND = 12_000
#: A wait between repaints that ends this soon after a poll does not cost a whole further poll.
_SLACK_SECONDS = 0.05


@dataclass
class JobFinished(Message):
    """Posted from a job's thread when the job ends, with a result or an error."""

    job: Job


class SessionScreen(Screen[None]):
    """Holds the session and the widgets, and keeps the widgets up to date with the session."""

    def __init__(
        self,
        start: tuple[Preset, Study] | None,
        where: Where,
        display: Display,
    ) -> None:
        super().__init__()
        first = Tab.of(*start) if start else Tab.opening(catalog.of_screen("sis")[0])
        self.session = Session(first, where)
        self.parts = MainLayout(self.session)
        self._display = display
        self._is_open = False
        #: The plan that was last started or scheduled, so that none is scheduled twice.
        self._timed_plan: Plan | None = None
        #: No partial result is drawn before this time.
        self._resting_until = 0.0

    def compose(self) -> ComposeResult:
        yield self.parts

    def on_mount(self) -> None:
        self._poller = self.set_interval(_POLL_SECONDS, self._poll, pause=True)
        self.parts.set_look(look_of(self.app, self._display))

    def on_unmount(self) -> None:
        self.session.stop()

    # From the session to the widgets

    def _open(self, tab: Tab) -> None:
        """Make `tab` the current tab, and show it."""
        self.parts.parameters.close_editor()
        self.parts.chart.cursor = None
        self.session.open(tab)
        self._is_open = True
        self._update()

    def _update(self, said: str = "") -> None:
        """Start or schedule the session's plan, show the message `said`, and redraw.

        Call this after each change of the session.
        """
        plan = self.session.plan
        if plan and plan is not self._timed_plan:
            self._timed_plan = plan
            if plan.pause:
                self.set_timer(plan.pause, partial(self._end_pause, plan))
            else:  # start first, so that the job computes while the screen is drawn
                self._carry_out_plan()
        if said:
            self._tell(Remark(said))
        self.parts.show()

    def _tell(self, remark: Remark) -> None:
        """Put a remark on the status line, and in a toast too if that line is busy or too short."""
        self.session.remark = remark
        if self._needs_a_toast(remark):
            is_error = remark.tone == "error"
            text = printable(remark.text)
            self.notify(text, severity="error" if is_error else "information", markup=False)

    def _needs_a_toast(self, remark: Remark) -> bool:
        return self.session.is_busy or len(remark.text) > self.parts.status.size.width

    # Running jobs

    def _end_pause(self, plan: Plan) -> None:
        if plan is self.session.plan:  # and no newer request has replaced it
            self._carry_out_plan()
            self.parts.show()

    def _carry_out_plan(self) -> None:
        self.session.carry_out_plan(lambda job: self.post_message(JobFinished(job)))
        self._poller.reset()
        self._poller.resume()
        if job := self.session.run:
            self.set_timer(_FIRST_POLL_SECONDS, partial(self._poll_for_a_first_result, job))

    def _poll_for_a_first_result(self, job: Job) -> None:
        if job is not self.session.run:
            return
        if job.latest:
            self._poller.reset()
            self._poll()
        else:
            self.set_timer(_QUICK_POLL_SECONDS, partial(self._poll_for_a_first_result, job))

    def _poll(self) -> None:
        """Show the job's progress, and its newest partial result if the repaint rate allows."""
        if self.session.run is None:
            self._poller.pause()
            return
        self.parts.show_status()
        if time.monotonic() >= self._resting_until and self.session.take_latest():
            rest = self.parts.show_result() / _BYTES_A_SECOND
            self._resting_until = time.monotonic() + rest - _SLACK_SECONDS

    def _finish(self, job: Job) -> None:
        """Show the final result or the error of a job that has ended."""
        self.session.finish(job)
        remark = self.session.remark
        if remark and not self._needs_a_toast(remark) and not self.session.error:
            self.app.clear_notifications()  # the status line has it now, and they hide the answer
        self._update()
