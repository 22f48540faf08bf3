"""Starts the app, and sees that the process ends when its terminal does."""

import os
import select
import signal
import sys
import threading
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from epitui.tui.app import Epitui

if TYPE_CHECKING:
    from epitui.experiments.study import Study
    from epitui.presets.preset import Preset

_GRACE_SECONDS = 1.0


def launch(
    start: "tuple[Preset, Study] | None", workers: int | None, scheduler: str | None, markers: Any
) -> int:
    # The compiler is Python code; short turns keep the keys answering while it runs.
    sys.setswitchinterval(0.001)
    app = Epitui(start, workers, scheduler, markers)

    def end(number: int, _: object = None) -> None:
        # A dead terminal can block the orderly exit, and settings are saved as they change.
        deadline = threading.Timer(_GRACE_SECONDS, os._exit, [128 + number])
        deadline.daemon = True
        deadline.start()
        app.end(128 + number)

    def await_hangup() -> None:
        poll = select.poll()
        poll.register(sys.stdin, 0)
        with suppress(OSError):
            if any(events & select.POLLHUP for _, events in poll.poll()):
                end(signal.SIGHUP)

    signal.signal(signal.SIGTERM, end)
    if hasattr(signal, "SIGHUP"):
        signal.signal(signal.SIGHUP, end)
        threading.Thread(target=await_hangup, daemon=True).start()
    app.run()
    return app.return_code or 0
