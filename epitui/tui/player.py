"""The clock of live runs and films. When the worker or the line is slow, it drops frames."""

import select
import time
from collections.abc import Callable
from contextlib import suppress

from epitui.tui.layout import MainLayout
from epitui.tui.state.playback import FRAMES_A_SECOND
from epitui.tui.state.run_loop import Remark
from epitui.tui.state.session import Session

IDLE_MINUTES = 5
#: As the widgets estimate them. The terminal gets up to a fifth more.
_BYTES_A_SECOND = 16_000
#: The line's allowance can be overdrawn by this long, and no frame covers more time.
_SLACK_SECONDS = 0.5
_SAVED_SECONDS = 0.15
#: Textual draws on standard error.
_TERMINAL = 2


class Player:
    def __init__(self, session: Session, parts: MainLayout, update: Callable[[], None]) -> None:
        self._session = session
        self._parts = parts
        self._update = update
        self._timer = parts.set_interval(1 / FRAMES_A_SECOND, self._tick, pause=True)
        self._moved_at = self._touched_at = self._line_is_free_at = time.monotonic()

    def touch(self) -> None:
        """Note that the user is still there."""
        self._touched_at = time.monotonic()

    def drawn(self, sent: int) -> None:
        """Count the bytes of a drawing against the line, and start or stop the clock."""
        now = time.monotonic()
        busy_until = max(self._line_is_free_at, now - _SAVED_SECONDS) + sent / _BYTES_A_SECOND
        self._line_is_free_at = min(busy_until, now + _SLACK_SECONDS)
        if self._parts.mode == "playing":
            self._timer.resume()
        else:
            self._timer.pause()
            self._moved_at = now

    def _tick(self) -> None:
        session, now = self._session, time.monotonic()
        playback = session.tab.playback
        if now - self._touched_at > 60 * IDLE_MINUTES:
            playback.is_playing = False
            session.remark = Remark(f"Paused after {IDLE_MINUTES} minutes alone; space goes on.")
            self._update()
        elif not self._parts.screen.is_current or not session.tab.is_fresh:
            self._moved_at = max(self._moved_at, now - 1 / FRAMES_A_SECOND)
        elif now >= self._line_is_free_at and _terminal_takes_more():
            step = playback.step
            session.play_on(min(now - self._moved_at, _SLACK_SECONDS))
            self._moved_at = now
            if playback.step != step or not playback.is_playing:
                self._update()


def _terminal_takes_more() -> bool:
    """Return whether a write would not block, as it does once a slow line has fallen behind."""
    with suppress(OSError):  # Windows cannot tell
        return bool(select.select([], [_TERMINAL], [], 0)[1])
    return True
