"""How a live run feels on a real terminal: its frames, its traffic, its keys and its memory."""

import os
import re
import statistics
import sys
import tempfile
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1]))

from terminal import EPITUI, Terminal

SECONDS = 4
RUNS = [
    ("sis.live", "network.nodes=1e5"),
    ("preferences.live",),
    ("aging.live",),
    ("growing.live",),
]
#: Counts the frames that reach the screen, in the file that is named first.
COUNTING = """
import sys
from epitui.cli import main
from epitui.tui.player import Player
frames, drawn = open(sys.argv.pop(1), "w", buffering=1), Player.drawn
def counted(self, sent):
    print(self._session.tab.playback.step, file=frames)
    drawn(self, sent)
Player.drawn = counted
main()
"""


def megabytes(process):
    status = Path(f"/proc/{process.pid}/status").read_text(encoding="utf-8")
    return int(re.search(r"VmRSS:\s*(\d+)", status)[1]) / 1000


def measure(_):
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(XDG_STATE_HOME=folder, LC_ALL="C.UTF-8", EPITUI_WARM="0")
        log = Path(folder, "frames")
        for words in RUNS:
            with Terminal(sys.executable, "-c", COUNTING, log, *words, size=(140, 45)) as terminal:
                terminal.expect("phase plot")
                terminal.read(2)
                before = len(log.read_text().split())
                traffic = len(terminal.read(SECONDS)) / SECONDS / 1000
                frames = len(set(log.read_text().split()[before:])) / SECONDS
                waits = []
                for _ in range(5):
                    terminal.type("\x1b[D")
                    waits.append(terminal.expect("◂"))
                    terminal.read(0.2)
                terminal.type(" ")
                terminal.read(1)
                print(
                    f"{words[0]}: {frames:.1f} frames/s, {traffic:.1f} kB/s, a key in"
                    f" {statistics.median(waits):.2f} s, {len(terminal.read(0.5))} B when paused"
                )
        with Terminal(EPITUI, size=(140, 45)) as terminal:
            terminal.expect("phase plot")
            terminal.type("++++")
            terminal.read(5)
            early = megabytes(terminal.process)
            for _ in range(int(os.environ.get("LIVE_SECONDS", "180"))):
                terminal.type("")
                terminal.read(1)
            print(
                f"At 200 steps a second: {early:.0f} MB, later {megabytes(terminal.process):.0f} MB"
            )
