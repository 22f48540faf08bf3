"""Quitting waits neither for the compiler nor for an import, which these tests make endless."""

import signal
import termios
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from terminal import started
from waiting import until

import epitui
from epitui.experiments import warm_up

#: A fake compiler that holds the real one's locks, which Python's orderly exit also takes.
ENDLESS_COMPILING = """
import threading
from llvmlite.binding import ffi
from numba.core import dispatcher
from epitui.running.progress import COMPILING, announce

def compile(*_):
    announce(COMPILING)
    with ffi.lib._lock:
        threading.Event().wait()

dispatcher._FunctionCompiler.compile = compile
"""
ENDLESS_LOADING = """
import threading
import epitui.tui.app

epitui.tui.app.import_module = lambda _: threading.Event().wait()
"""


def newly_installed(preparation, *words):
    """Start epitui with an empty kernel cache, after running the code `preparation`."""
    return started(preparation, *words, NUMBA_CACHE_DIR="empty")


@pytest.mark.parametrize(
    ("preparation", "shown"),
    [(ENDLESS_COMPILING, "compiling"), (ENDLESS_LOADING, "Loading")],
    ids=["compiling", "loading"],
)
def test_q_ends_the_app_and_restores_the_terminal(preparation, shown):
    with newly_installed(preparation) as terminal:
        terminal.expect(shown)
        terminal.type("q")
        assert terminal.status() == 0
        assert b"\x1b[?1049l" in terminal.output  # back from the alternate screen
        local_modes = termios.tcgetattr(terminal.side)[3]
        assert local_modes & termios.ECHO


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_a_run_that_compiles_in_its_own_thread(number):
    Path("n.txt").write_text("1 2\n2 3\n")  # reading it is the first thing to compile
    with newly_installed(ENDLESS_COMPILING, "run", "n.txt", "--out", "kept.json") as terminal:
        terminal.expect("compiling")
        terminal.process.send_signal(number)
        assert terminal.status() == 128 + number
    assert not Path("kept.json").exists()  # nothing had finished


def test_the_process_that_warms_kernels_ends_with_the_app():
    marked = "import epitui.tui.warming as warming, pathlib\n"
    marked += "warming._mark_of_a_warm_cache = lambda: pathlib.Path('mark')\n"
    with started(marked, "preferences.stationary", EPITUI_WARM="1") as app:
        app.expect("Preferences")
        (warmer,) = psutil.Process(app.process.pid).children()
    with suppress(psutil.NoSuchProcess):
        until(lambda: warmer.status() == psutil.STATUS_ZOMBIE)
    assert not Path("mark").exists()


def test_every_run_that_warms_kernels_succeeds():
    for name, settings in warm_up.RUNS:
        assert epitui.run(name, **settings).summary
