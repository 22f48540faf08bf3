"""For the Python of an installed epitui: it opens, lists every preset, and runs some."""

import json
import os
import subprocess
import sys
from pathlib import Path

TESTS = Path(__file__).resolve().parent
sys.path.append(str(TESTS))
os.chdir("/")

from terminal import EPITUI, Terminal  # noqa: E402


def answer(*words):
    return json.loads(subprocess.check_output([EPITUI, *words, "--json"]))


listed = {preset["name"] for preset in answer("list")["presets"]}
assert listed == {path.stem for path in TESTS.parent.glob("presets/*.toml")}
assert answer("run", "sis-fig8")["summary"]["λ=0.1.theta"] > 0.01
line_list = f"network.file={TESTS / 'fixtures/awkward/line-list.csv'}"
assert answer("run", "network.outbreak", line_list, "model=si")["summary"]["final_fraction"] > 0.4
assert answer("run", "sis-live-hubs")["summary"]
assert 0 < answer("run", "network-is-it-over")["summary"]["chance_over"] < 1
with Terminal(EPITUI) as terminal:
    terminal.expect(r"Step [1-9]")
    terminal.type("q")
    assert terminal.status() == 0
print(f"{EPITUI} opens, lists {len(listed)} presets and runs some")
