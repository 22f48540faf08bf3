"""Random keys, pastes and resizes give results or one-line refusals, and nothing else.

EPITUI_FUZZ=FIRST:LAST runs those seeds, each with 1,000 steps.
"""

import os
import random

import pytest
import village
import workplace
from driver import driven, opened
from textual import events
from textual.keys import key_to_character
from waiting import no_thread_is_left, until

from epitui.tui.keys import EVERY
from epitui.tui.state.session import Session

LONG = os.environ.get("EPITUI_FUZZ")
SEEDS = range(*map(int, LONG.split(":"))) if LONG else [0, 1, 2]
STEPS = 1000 if LONG else 80
CHANCE_OF_A_PAUSE = 0.05
KEYS = [action.keys.split(",")[0] for action in EVERY if action.keys not in ("", "q")]
KEYS += ["left", "right", "up", "down", "down", "escape", "escape", "enter", "tab"] * 4
KEYS += [*"12345", "slash", "backspace", "ctrl+l", "end", "pagedown", "M", "M", "t", "t", "C"]
KEYS += ["A", "D", "D", "N"]
PASTES = [
    *["", "0", "-1", "0.5", "1e308", "nan", "3,4", "0:1:3", "p3", "random", "seir", "contacts.csv"],
    *["[/b]", "\x1b[2J", "a\0b", "漢" * 200, "one\ntwo", "; I -> S at 2\n", "S -> I by I at b"],
    *["0.1:2", "wide", "age > 30", "H", "; m: from I > 2 for 3\n"],
    *["roster.csv", "onsets.csv", "staff.csv", "town", "lockdown", "out.svg", "out.toml"],
]
STARTS = [
    ["network.risk", "network.file=contacts.csv", "network.time=time", "network.groups=staff.csv"],
    ["preferences.stationary"],
    [
        "network.fit",
        "network.kind=town",
        "network.nodes=60",
        "model=town",
        "data.final=9",
        "runs=1000",
    ],
    [
        "network.fit",
        "network.file=roster.csv",
        "network.places=household,school",
        "data.file=onsets.csv",
        "runs=1000",
    ],
    ["roster.csv"],
    ["network-is-it-over"],
    ["sis.live"],
]


def send_key(app, key):
    """Send a key without waiting for its effect, as a slow connection delivers them in bursts."""
    app.post_message(events.Key(key, key_to_character(key)))


@pytest.mark.parametrize("seed", SEEDS)
@driven
@pytest.mark.slow
async def test_nothing_crashes_and_no_thread_is_left(seed, monkeypatch):
    rng, errors, finish = random.Random(seed), [], Session.finish

    def noted(session, run):
        errors.append((run.failure, run.study.values))
        finish(session, run)

    monkeypatch.setattr(Session, "finish", noted)
    workplace.write_files()
    village.write_files()
    async with opened(*STARTS[seed % len(STARTS)], size=(80, 24)) as user:
        for _ in range(STEPS):
            draw = rng.random()
            if draw < 0.04:
                await user.pilot.resize_terminal(rng.randint(1, 160), rng.randint(1, 50))
            elif draw < 0.16:
                user.app.post_message(events.Paste(rng.choice(PASTES)))
                send_key(user.app, "enter")
            else:
                send_key(user.app, rng.choice(KEYS))
            if rng.random() < CHANCE_OF_A_PAUSE:
                await user.until(lambda: not user.app.waiting_input)
        await user.until(lambda: not user.app.waiting_input)
        assert user.app.is_running
    assert errors
    assert not [error for error in errors if "failed with" in error[0]]
    until(no_thread_is_left)
