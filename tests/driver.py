"""Drives the real app by keys."""

import asyncio
import time
from contextlib import asynccontextmanager
from functools import wraps

from waiting import HANG_SECONDS

from epitui.cli.request import request
from epitui.tui.app import Epitui


def driven(test):
    """Make an async test an ordinary one, which runs in its own event loop."""

    @wraps(test)
    def run(*arguments, **fixtures):
        asyncio.run(test(*arguments, **fixtures))

    return run


class User:
    """A simulated user, who presses keys and reads the screen."""

    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app

    @property
    def screen(self):
        """The text on the screen."""
        return "\n".join(strip.text for strip in self.app.screen._compositor.render_strips())

    @property
    def tab(self):
        return self.app.explorer.session.tab

    async def until(self, condition):
        """Wait until `condition()` holds; on a timeout, fail and show the screen."""
        deadline = time.monotonic() + HANG_SECONDS
        while not condition():
            assert time.monotonic() < deadline, self.screen
            await asyncio.sleep(0.02)
        await self.pilot.pause()

    async def sees(self, text):
        """Wait until `text` is on the screen."""
        await self.until(lambda: text in self.screen)

    async def press(self, *keys):
        """Press keys, and wait until they are handled and any run has ended."""
        await self.pilot.press(*keys)
        await self.until(lambda: not self.app.waiting_input)
        await self.until(lambda: self.app.explorer and not self.app.explorer.session.is_busy)

    async def answer(self, question, text=""):
        """Wait until `question` is on the screen, then type `text` and enter."""
        await self.sees(question)
        await self.press(*text, "enter")


@asynccontextmanager
async def opened(*words, size=(100, 30)):
    """Start the app as `epitui WORDS` would, and yield a `User` once it is idle."""
    app = Epitui(request(words[0], list(words[1:]), False) if words else None)
    async with app.run_test(size=size, notifications=True) as pilot:
        user = User(pilot)
        await user.until(lambda: app.takes_input("enter"))
        await user.press()
        yield user
