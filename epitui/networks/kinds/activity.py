"""The activity-driven temporal network, drawn step by step with numpy."""

import numpy as np

from epitui.arrays import Array, IntArray
from epitui.errors import InputError
from epitui.networks.contacts import Contacts, Times, connect
from epitui.networks.network import BUILDING, Network
from epitui.networks.source import Generated
from epitui.parameters.definitions import param
from epitui.parameters.values import Float, Int
from epitui.randomness import Stream, generator
from epitui.running.progress import checkpoint

#: The memory as a multiple of a plain generator's, since timed contacts must be sorted.
_MORE_MEMORY = 12


class Activity(Generated):
    """Timed contacts, after Perra, Gonçalves, Pastor-Satorras and Vespignani (2012): on each step,
    a node becomes active with a chance of its own, and then meets m others for that step."""

    kind = "activity"
    title = "activity-driven"
    order = 80

    m: Int = param(
        2, "Partners", "m", least=1, most=100, step=1, help="How many others an active node meets."
    )
    exponent: Float = param(
        2.8,
        "Exponent",
        "γ",
        least=0,
        most=10,
        step=0.1,
        help="A node's chance a to be active has density ∝ a^−γ, from the least activity to 1.",
    )
    least_activity: Float = param(
        0.01,
        "Least activity",
        "ε",
        above=0,
        most=1,
        help="The lowest chance to be active on a step.",
    )
    steps: Int = param(120, "Steps", least=1, most=10**6, help="How many steps the contacts last.")
    steps_a_day: Float = param(
        12, "Steps a day", above=0, help="The model's time is in days, of this many steps."
    )

    @property
    def has_times(self) -> bool:
        return True

    def _activities(self, quantiles: Array) -> Array:
        """Return the activities at these quantiles of their truncated power law."""
        power = 1 - self.exponent
        if power == 0:
            return self.least_activity ** (1 - quantiles)
        least = self.least_activity**power
        return (least + quantiles * (1 - least)) ** (1 / power)

    def extent(self) -> tuple[float, float]:
        mean_activity = self._activities(np.linspace(0.0005, 0.9995, 1000)).mean()
        return self.nodes, self.nodes * self.steps * self.m * float(mean_activity)

    def memory(self) -> float:
        return _MORE_MEMORY * super().memory()

    def build(self, rng: Stream) -> Network:
        if self.m >= self.nodes:
            raise InputError(f"network.m must be below network.nodes = {self.nodes}")
        draws = generator(rng)
        activities = self._activities(draws.random(self.nodes))
        pairs = []
        for step in range(self.steps):
            checkpoint(doing=f"{BUILDING} {step / self.steps:.0%}")
            active = np.flatnonzero(draws.random(self.nodes) < activities)
            partners = self._partners(active, draws)
            pairs.append(np.column_stack([np.repeat(active, self.m), partners.ravel()]))
        begins = np.repeat(np.arange(self.steps, dtype=float), [len(own) for own in pairs])
        if len(begins) == 0:
            raise InputError("no node became active; raise network.steps or network.least_activity")
        times = Times(begins, begins + 1, units_in_a_day=self.steps_a_day)
        return connect(self.nodes, Contacts(np.concatenate(pairs).astype(np.int32), times=times))

    def _partners(self, active: Array, draws: np.random.Generator) -> IntArray:
        """Draw m distinct other nodes for each active one, by Floyd's sampling algorithm."""
        others = self.nodes - 1
        chosen = np.empty((len(active), self.m), np.int32)
        for place, highest in enumerate(range(others - self.m, others)):
            drawn = draws.integers(highest + 1, size=len(active))
            is_taken = (chosen[:, :place] == drawn[:, None]).any(axis=1)
            chosen[:, place] = np.where(is_taken, highest, drawn)
        return chosen + (chosen >= active[:, None])
