"""Printing for people: results on stdout, progress on stderr."""

import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text

from epitui.charts.look import is_utf8, to_ascii
from epitui.running.progress import NO_ANSWER, Monitor, status
from epitui.text.display import printable

_TICK_SECONDS = 0.25
_LEAST_LOG_SECONDS = 2
#: A longer line could wrap, and could then not be rewritten.
_LINE_WIDTH = 79
_ERASE_REST = "\x1b[K"


def console() -> Console:
    return Console(highlight=False, markup=False, emoji=False)


def show(*items: RenderableType) -> None:
    """Print to stdout without trailing spaces, and in ASCII if it cannot take UTF-8."""
    out = console()
    with out.capture() as captured:
        for item in items:
            out.print(item)
    text = captured.get() if is_utf8() else to_ascii(captured.get())
    sys.stdout.write("".join(line.rstrip() + "\n" for line in text.splitlines()))


def table(rows: Iterable[tuple[str, str]]) -> Table:
    found = Table.grid(padding=(0, 0, 0, 2), pad_edge=True)
    found.add_column(style="bold", overflow="fold", max_width=34)
    found.add_column(overflow="fold")
    for row in rows:
        found.add_row(*(Text(printable(cell)) for cell in row))
    return found


def tell(message: str) -> None:
    """Write one line to stderr."""
    _write(f"epitui: {printable(message)}\n")


def warn(warnings: list[str]) -> None:
    """Write warnings to stderr, where they are seen even if a script captures stdout."""
    for warning in warnings:
        tell(f"warning: {warning}")


@contextmanager
def progress(name: str, monitor: Monitor) -> Iterator[None]:
    """Report progress on stderr: one rewritten line on a terminal, or a few lines in a log."""
    over = threading.Event()
    began = time.monotonic()

    def line() -> str:
        return to_ascii(f"{name}: {status(monitor, time.monotonic() - began)}")

    def rewrite() -> None:
        while not over.wait(_TICK_SECONDS):
            _write(f"\r{line()[-_LINE_WIDTH:]}{_ERASE_REST}")
        _write(f"\r{_ERASE_REST}")

    def log() -> None:
        """Write lines ever more rarely, but at once if the scheduler falls silent or returns."""
        due: float = _LEAST_LOG_SECONDS
        was_silent = False
        while not over.wait(_TICK_SECONDS):
            text = line()
            elapsed = time.monotonic() - began
            silent = NO_ANSWER in text
            if elapsed >= due or silent != was_silent:
                _write(f"{text}\n")
                due = elapsed + max(_LEAST_LOG_SECONDS, elapsed / 2)
            was_silent = silent

    reporter = threading.Thread(target=rewrite if sys.stderr.isatty() else log, daemon=True)
    reporter.start()
    try:
        yield
    finally:
        over.set()
        reporter.join()
        if monitor.kept:
            _write(
                f"{name}: resumed; {monitor.kept:.0%} came from an earlier run (--fresh drops it)\n"
            )


def _write(text: str) -> None:
    with suppress(OSError):  # a lost terminal must not cost the run
        print(text, end="", file=sys.stderr, flush=True)
