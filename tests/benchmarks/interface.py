"""How the app feels: its start, its answer to a key, and its traffic."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1]))

from terminal import EPITUI, Terminal

EMPTY_APP = """
from textual.app import App
from textual.widgets import Static
class Empty(App):
    def compose(self):
        yield Static("Preferences")
Empty().run()
"""
TOWN = ("network.outbreak", "network.kind=town", "network.nodes=1e5")
OUTBREAK = "It takes off"
STREAMS = [
    ("sis.phase", "runs=1e5"),
    ("sis.prevalence", "network.nodes=200", "runs=1", "networks=1e5", "steps=2000"),
    ("growing.shir", "runs=1e5"),
    ("aging-sir", "runs=1e5"),
    ("network.outbreak", "network.kind=sample", "runs=1e7"),
]


def first(pattern, *command, **environment):
    with Terminal(*command, **environment) as terminal:
        return terminal.expect(pattern)


def key_to_curve(terminal):
    """The median seconds from the right arrow to the next curve."""
    waits = []
    for _ in range(9):
        while terminal.read(0.5):
            pass
        terminal.type("\x1b[C")
        waits.append(terminal.expect("[⠁-⣿]"))
    return statistics.median(waits)


def measure(_):
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(XDG_CONFIG_HOME=folder, XDG_STATE_HOME=folder, LC_ALL="C.UTF-8")
        curve = "[⠁-⣿]"
        print(f"First curve on a new install: {first(curve, EPITUI, NUMBA_CACHE_DIR=folder):.1f} s")
        print(f"First curve after that: {first(curve, EPITUI, NUMBA_CACHE_DIR=folder):.1f} s")
        seconds = first(OUTBREAK, EPITUI, "network.outbreak", NUMBA_CACHE_DIR=f"{folder}/another")
        print(f"First outbreak on a new install: {seconds:.1f} s")
        os.environ["EPITUI_WARM"] = "0"
        empty, ours = (
            min(first("Preferences", *command) for _ in range(5))
            for command in ([sys.executable, "-c", EMPTY_APP], [EPITUI])
        )
        print(f"First frame: {ours:.2f} s, against {empty:.2f} s for an empty Textual app")
        began = time.perf_counter()
        subprocess.run([EPITUI, "--help"], capture_output=True, check=True)
        print(f"--help: {time.perf_counter() - began:.2f} s")
        with Terminal(EPITUI, "sis.prevalence") as terminal:
            terminal.expect(curve)
            print(f"From a key to a new curve: {key_to_curve(terminal):.2f} s")
            terminal.read(1)
            print(f"Idle: {len(terminal.read(3))} bytes in 3 s")
        for model in ("sir", "town"):
            with Terminal(EPITUI, *TOWN, f"model={model}") as terminal:
                terminal.expect(OUTBREAK)
                seconds = key_to_curve(terminal)
                print(f"The same for the model {model} on a town of 100,000: {seconds:.2f} s")
        for words in STREAMS:
            with Terminal(EPITUI, *words) as terminal:
                terminal.expect("press space")
                terminal.type(" ")
                terminal.expect("left")
                rate = len(terminal.read(5)) / 5e3
                terminal.type(" ")
                stop = terminal.expect("Stopped")
                terminal.type(" ")
                terminal.expect("left")
                began = time.perf_counter()
                terminal.hang_up()
                terminal.status()
                print(
                    f"{words[0]} at 120×40: {rate:.1f} kB/s; stops in {stop:.2f} s;"
                    f" ends {time.perf_counter() - began:.2f} s after the line drops"
                )
    return True
