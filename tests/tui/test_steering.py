"""The Live tabs, driven by keys."""

import asyncio

import numpy as np
import pytest
from driver import driven, opened

import epitui
from epitui.tui import player


def curve(result):
    return result.charts[0].series[0].y


@pytest.mark.parametrize("screen", "1234")
@driven
async def test_a_steered_session_is_saved_and_replays_exactly(screen):
    async with opened(size=(80, 24)) as user:
        await user.sees("Can you end this epidemic?")
        await user.press(screen, "plus", "plus")
        await user.until(lambda: user.tab.playback.step > 10)
        await user.press("left", "k", "down", "right")
        changed_at = user.tab.playback.step
        await user.until(lambda: user.tab.playback.step > changed_at + 10)
        await user.press("space", "comma", "comma", "full_stop", "s")
        await user.answer("Save as a preset", "mine")
        await user.sees("Saved as mine")
        session = user.tab.shown.result
    replay = epitui.run("mine")
    assert "infect=1" in replay.parameters["changes"]
    assert np.array_equal(curve(replay), curve(session))
    assert np.array_equal(replay.charts[0].crowd.states, session.charts[0].crowd.states)


@driven
async def test_going_back_and_changing_something_branches_and_leaves_a_ghost():
    async with opened("sis.live", "steps=40", "changes=38 keep=0.5", size=(80, 24)) as user:
        await user.press("plus", "plus")
        await user.sees("Step 40, paused")
        left = curve(user.tab.shown.result)
        await user.press("comma", "right", "full_stop")
        assert user.tab.study.values["changes"] == "35 spreading_rate=0.22"
        now, ghost, *_ = user.tab.charts()[0].series
        assert np.array_equal(ghost.y, left)
        assert np.array_equal(now.y[:36], left[:36]) and now.y[40] != left[40]
        await user.press("u")
        assert np.array_equal(curve(user.tab.shown.result), left)


@driven
async def test_it_says_that_the_infection_is_gone_and_a_key_brings_a_case():
    async with opened("sis.live", "initial=0") as user:
        await user.sees("k brings a new case")
        await user.press("space", "k")
        assert user.tab.shown.result.summary["survival"] == 1


@driven
async def test_nothing_moves_on_another_tab_or_once_the_user_has_left(monkeypatch):
    async with opened() as user:
        live = user.tab
        await user.until(lambda: live.playback.step > 1)
        await user.press("tab")
        step = live.playback.step
        await asyncio.sleep(0.4)
        assert live.playback.step == step
        await user.press("shift+tab")
        await user.until(lambda: live.playback.step > step)
        monkeypatch.setattr(player, "IDLE_MINUTES", 0)
        await user.sees("minutes alone")
        assert not live.playback.is_playing
