"""Where a live run or a film stands, and how it moves on."""

from dataclasses import dataclass

#: In steps a second.
SPEEDS = (2, 5, 10, 20, 50, 100, 200)
FRAMES_A_SECOND = 10


@dataclass
class Playback:
    step: int = 0
    is_playing: bool = True
    speed: int = 10
    #: The end of a recorded story, until it has been reached or the user has taken over.
    pauses_at: int | None = None
    #: The part of a step that has fallen due. From a half, a clock's jitter skips no frame.
    _fraction: float = 0.5

    def advance(self, seconds: float, last: int) -> None:
        steps, self._fraction = divmod(self._fraction + seconds * self.speed, 1)
        end = last if self.pauses_at is None else min(self.pauses_at, last)
        self.step = max(min(self.step + int(steps), end), self.step)
        if self.step >= end:
            self.is_playing, self.pauses_at = False, None

    def move(self, frames: int, last: int) -> None:
        """Pause, and go by as many steps as so many frames take at this speed."""
        self.is_playing = False
        steps = frames * max(self.speed // FRAMES_A_SECOND, 1)
        self.step = min(max(self.step + steps, 0), last)

    def play_or_pause(self, last: int) -> None:
        self.is_playing = not self.is_playing
        if self.is_playing and self.step == last:
            self.step = 0

    def change_speed(self, direction: int) -> None:
        place = SPEEDS.index(self.speed) + direction
        self.speed = SPEEDS[min(max(place, 0), len(SPEEDS) - 1)]
