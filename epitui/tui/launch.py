"""Starts the app, and sees that the process ends when its terminal does."""

import os
import select
import signal
import sys
import threading
from typing import TYPE_CHECKING, Any

from epitui.running.where import Where
from epitui.tui.app import Epitui
from epitui.tui.warming import start_warming

if TYPE_CHECKING:
    from epitui.presets.preset import Preset
    from epitui.studies.study import Study

#: How long the app may take to close after a signal. A dead terminal can block it for ever.
_GRACE_SECONDS = 1.0
#: Numba's compiler holds the GIL; switching threads often keeps the keys answering meanwhile.
_SWITCH_INTERVAL_SECONDS = 0.001
#: The exit status after a signal is, as in shells, this plus the signal's number.
_SIGNALLED = 128


def launch(start: "tuple[Preset, Study] | None", where: Where, markers: Any) -> int:
    """Run the app until the user quits or a signal ends it, and return the exit status."""
    sys.setswitchinterval(_SWITCH_INTERVAL_SECONDS)
    warmer = start_warming()
    app = Epitui(start, where, markers)

    def end(number: int, _: object = None) -> None:
        status = _SIGNALLED + number
        # This loses nothing, since settings are saved as they change.
        deadline = threading.Timer(_GRACE_SECONDS, os._exit, [status])
        deadline.daemon = True
        deadline.start()
        app.end(status)

    def end_on_hangup() -> None:
        if _await_hangup():
            end(signal.SIGHUP)

    signal.signal(signal.SIGTERM, end)
    if hasattr(signal, "SIGHUP"):  # Windows has none, and ends a process with its console
        signal.signal(signal.SIGHUP, end)
        threading.Thread(target=end_on_hangup, daemon=True).start()
    app.run()
    if warmer:
        warmer.kill()
    return app.return_code or 0


def _await_hangup() -> bool:
    """Block until the terminal hangs up, and return True. Not every process gets a SIGHUP then.

    Return False where a terminal cannot be polled, as on macOS.
    """
    if not hasattr(select, "poll"):
        return False
    poll = select.poll()
    poll.register(sys.stdin, 0)  # no events but a hangup, which is always reported
    try:
        return any(events & select.POLLHUP for _, events in poll.poll())
    except OSError:
        return False
