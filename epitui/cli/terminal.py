"""Printing for people: results on stdout, progress on stderr."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from rich.console import Console, RenderableType

from epitui.charts.look import is_utf8, to_ascii
from epitui.ground.progress import Watch, status


def console() -> Console:
    return Console(highlight=False, markup=False, emoji=False)


def show(*items: RenderableType) -> None:
    out = console()
    with out.capture() as captured:
        for item in items:
            out.print(item)
    text = captured.get() if is_utf8() else to_ascii(captured.get())
    sys.stdout.write("".join(line.rstrip() + "\n" for line in text.splitlines()))


@contextmanager
def progress(name: str, watch: Watch) -> Iterator[None]:
    """One line that rewrites itself on a terminal, or a line now and then in a log."""
    live, over, began = sys.stderr.isatty(), threading.Event(), time.monotonic()

    def report() -> None:
        with suppress(OSError):
            while not over.wait(0.25 if live else max(2, (time.monotonic() - began) / 2)):
                line = to_ascii(f"{name}: {status(watch, time.monotonic() - began)}")
                print(
                    f"\r{line[-79:]}\x1b[K" if live else line + "\n",
                    end="",
                    file=sys.stderr,
                    flush=True,
                )
            print("\r\x1b[K" * live, end="", file=sys.stderr, flush=True)

    reporter = threading.Thread(target=report, daemon=True)
    reporter.start()
    try:
        yield
    finally:
        over.set()
        reporter.join()
