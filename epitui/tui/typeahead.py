"""Lets keys that come in a burst, as over a slow line, reach what the keys before them open."""

import asyncio
from collections import deque

from textual import events
from textual.app import App

#: Turns of the event loop in which a key's messages get to their handlers.
_TURNS = 30


class TypeAhead(App[None]):
    def __init__(self) -> None:
        super().__init__()
        self.waiting_keys = deque[events.Key]()
        self._released: events.Key | None = None

    def takes_keys(self) -> bool:
        """Whether whatever should get the next key is on screen."""
        raise NotImplementedError

    async def on_event(self, event: events.Event) -> None:
        fresh = not event.is_forwarded and event is not self._released
        if isinstance(event, events.Key) and fresh and event.key != "ctrl+c":
            self.waiting_keys.append(event)
            if len(self.waiting_keys) == 1:
                self.run_worker(self._release, group="keys")  # type: ignore[arg-type]
        else:
            await super().on_event(event)

    async def _release(self) -> None:
        while self.waiting_keys:
            while not self.takes_keys():
                await asyncio.sleep(0.01)
            self._released = self.waiting_keys[0]
            self.post_message(self._released)
            for _ in range(_TURNS):
                await asyncio.sleep(0)
            self.waiting_keys.popleft()
