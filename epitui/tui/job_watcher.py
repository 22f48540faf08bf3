"""Starts the session's jobs, and shows their partial results at a pace that suits a slow line."""

import time
from dataclasses import dataclass
from functools import partial

from textual.message import Message

from epitui.tui.layout import MainLayout
from epitui.tui.state.run_loop import Request, StudyJob
from epitui.tui.state.session import Session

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

    job: StudyJob


class JobWatcher:
    def __init__(self, session: Session, parts: MainLayout) -> None:
        self._session = session
        self._parts = parts
        #: The request that was last started or scheduled, so that none is scheduled twice.
        self._scheduled: Request | None = None
        #: No partial result, and no progress without one, is drawn before these times.
        self._resting_until = self._status_due = 0.0

    def start_what_is_requested(self) -> None:
        request = self._session.request
        if request is None or request is self._scheduled:
            return
        self._scheduled = request
        if request.pause:
            self._parts.set_timer(request.pause, partial(self._end_pause, request))
        else:
            self._start()

    def _end_pause(self, request: Request) -> None:
        if request is self._session.request:  # and no newer one has replaced it
            self._start()
            self._parts.show()

    def _start(self) -> None:
        self._session.start(lambda job: self._parts.post_message(JobFinished(job)))
        self._parts.set_timer(_FIRST_POLL_SECONDS, partial(self._poll, self._session.run))

    def _poll(self, job: StudyJob | None) -> None:
        """Show the job's progress, and its newest partial result if the repaint rate allows."""
        if job is None or job is not self._session.run:
            return
        has_a_result = job.latest is not None
        if has_a_result or time.monotonic() >= self._status_due:
            self._status_due = time.monotonic() + _POLL_SECONDS
            self._parts.show_status()
            if not has_a_result or self._session.looks_outdated:  # the old one is dimmed by now
                self._parts.show_result()
        if time.monotonic() >= self._resting_until and self._session.take_latest():
            rest = self._parts.show_result() / _BYTES_A_SECOND
            self._resting_until = time.monotonic() + rest - _SLACK_SECONDS
        wait = _POLL_SECONDS if has_a_result else _QUICK_POLL_SECONDS
        self._parts.set_timer(wait, partial(self._poll, job))
