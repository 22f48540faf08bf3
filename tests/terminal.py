"""A program on a real pseudo-terminal."""

import fcntl
import os
import pty
import re
import select
import struct
import subprocess
import sys
import termios
import time
from contextlib import contextmanager
from pathlib import Path

from waiting import HANG_SECONDS

EPITUI = str(Path(sys.executable).with_name("epitui"))
TESTS = str(Path(__file__).parent)
_ESCAPE = re.compile(r"\x1b(\[[0-9;?<>=$ ]*[a-zA-Z]|\].*?\x07)")


class Terminal:
    def __init__(self, *command, size=(120, 40), **environment):
        self.side, theirs = pty.openpty()
        fcntl.ioctl(self.side, termios.TIOCSWINSZ, struct.pack("4H", size[1], size[0], 0, 0))
        inherited = {k: v for k, v in os.environ.items() if k not in ("COLUMNS", "LINES")}
        self.process = subprocess.Popen(
            command,
            stdin=theirs,
            stdout=theirs,
            stderr=theirs,
            start_new_session=True,
            env=inherited | {"TERM": "xterm-256color", "COLORTERM": "truecolor"} | environment,
        )
        os.close(theirs)
        self.output = b""

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        self.hang_up()

    def hang_up(self):
        if self.side is not None:
            self.side = os.close(self.side)

    def type(self, keys):
        self.output = b""
        os.write(self.side, keys.encode())

    def read(self, seconds):
        """The bytes that come in this time."""
        before, end = len(self.output), time.monotonic() + seconds
        while (left := end - time.monotonic()) > 0 and select.select([self.side], [], [], left)[0]:
            try:
                self.output += os.read(self.side, 1 << 16)
            except OSError:  # the program has ended
                break
        return self.output[before:]

    def expect(self, pattern):
        """Wait for text to appear; returns the seconds that took."""
        began = time.monotonic()
        while not re.search(pattern, _ESCAPE.sub("", self.output.decode(errors="ignore"))):
            assert time.monotonic() - began < HANG_SECONDS, self.output[-2000:]
            self.read(0.005)
        return time.monotonic() - began

    def status(self):
        deadline = time.monotonic() + 30
        while self.process.poll() is None and self.side and time.monotonic() < deadline:
            self.read(0.02)
        return self.process.wait(30)


def started(preparation, *words, **environment):
    """The command, in a Python that first runs the code in `preparation`."""
    script = f"{preparation}\nfrom epitui.cli import main\nmain()"
    return Terminal(sys.executable, "-c", script, *words, **environment)


@contextmanager
def run_until_it_has(label, *words):
    """`epitui run`, once it holds a result whose first series has this label.

    Its progress does not tell: a forecast can come seconds before the first result.
    """
    preparation = f"""
import os

import epitui.cli.finish
from interfering import acting_once

# One write: `print` may make two, and the second would fail if the test had hung up by then.
epitui.cli.finish.compute = acting_once({label!r}, lambda: os.write(1, b"it has a result"))
"""
    with started(preparation, "run", *words, PYTHONPATH=TESTS) as terminal:
        terminal.expect("it has a result")
        yield terminal
