"""Waiting for an event. The limit only ends a test that hangs."""

import threading
import time

#: A busy machine can take over a minute to compile the kernels of one screen.
HANG_SECONDS = 180


def until(condition):
    deadline = time.monotonic() + HANG_SECONDS
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def no_thread_is_left():
    return not any(thread.name.startswith("epitui") for thread in threading.enumerate())
