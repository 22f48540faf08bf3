"""Type-ahead: queues input, so that keys sent in a burst reach the dialogs that they open.

Over a slow connection, a key can arrive before the dialog opened by the key before it is on screen.
"""

import asyncio
from collections import deque

from textual import events
from textual.app import App

#: Iterations of the event loop to wait after each event, so that its messages reach their handlers.
_TURNS = 30
_POLL_SECONDS = 0.01


class TypeAhead(App[None]):
    """An app that delivers keys, pastes and mouse events one at a time, in their order."""

    def __init__(self) -> None:
        super().__init__()
        self.waiting_input = deque[events.Event]()
        self._released: events.Event | None = None

    def takes_input(self, key: str) -> bool:
        """Return whether the next event's receiver is on screen. `key` is empty if it is no key."""
        raise NotImplementedError

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, events.InputEvent | events.Paste) and self._is_closing:
            return
        if not self._must_wait(event):
            await super().on_event(event)
            return
        self.waiting_input.append(event)
        if len(self.waiting_input) == 1:
            self.run_worker(self._release, group="input")  # type: ignore[arg-type]

    @property
    def _is_closing(self) -> bool:
        """Whether the screens are gone. Textual would fail on a key that was still queued."""
        return not self.screen_stack

    def _must_wait(self, event: events.Event) -> bool:
        if event.is_forwarded or event is self._released:
            return False
        if isinstance(event, events.Key):
            return event.key != "ctrl+c"  # the way out, whatever is stuck
        if isinstance(event, events.MouseMove):
            return bool(event.button)  # a drag; hovering changes nothing
        return isinstance(event, events.Paste | events.MouseEvent)

    async def _release(self) -> None:
        """Deliver the queued events in order, each once its receiver is ready."""
        while self.waiting_input:
            while not self._is_closing and not self.takes_input(
                getattr(self.waiting_input[0], "key", "")
            ):
                await asyncio.sleep(_POLL_SECONDS)
            self._released = self.waiting_input[0]
            self.post_message(self._released)
            for _ in range(_TURNS):
                await asyncio.sleep(0)
            self.waiting_input.popleft()
