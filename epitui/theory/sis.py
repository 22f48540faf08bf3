"""The degree-based mean field of SIS on a given network, for each of the three rules.

With Θ the probability that a link leads to an infected node, a node of degree k is infected at the
force f = νkΘ (continuous), 1 − (1 − νΘ)ᵏ (per-link) or ν[1 − (1 − Θ)ᵏ] (any-neighbor), and
ρₖ changes by (1 − ρₖ) f − δρₖ. The continuous rule is Eq. 7 of Pastor-Satorras and Vespignani.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from epitui.arrays import Array
from epitui.networks.network import Network
from epitui.running.progress import checkpoint
from epitui.theory.numerics import ALMOST_CERTAIN, integrate, solve_theta

#: The relative and absolute change of Θ in two steps below which discrete time has converged.
_SETTLED_SHARE, _SETTLED_CHANGE = 1e-8, 1e-15


def any_of(chance: ArrayLike, trials: ArrayLike) -> Array:
    """Return 1 − (1 − chance)^trials, without losing precision for tiny probabilities."""
    return -np.expm1(np.multiply(trials, np.log1p(-np.clip(chance, 0, ALMOST_CERTAIN))))


@dataclass(frozen=True)
class MeanField:
    """The mean-field equations of one network and one rule, with a class for each degree."""

    degrees: Array
    #: The fraction of the nodes in each class, P(k), and of the ends of links, kP(k)/⟨k⟩.
    nodes: Array
    ends: Array
    rule: str
    recovery: float

    @classmethod
    def of(cls, network: Network, rule: str, recovery: float) -> "MeanField":
        degrees, counts = network.degree_counts
        ends = degrees * counts / max(2 * network.links, 1)
        return cls(degrees.astype(float), counts / network.nodes, ends, rule, recovery)

    def force(self, spreading_rate: ArrayLike, theta: ArrayLike) -> Array:
        """Return the force of infection f, with the degrees along the last axis."""
        infection = np.asarray(spreading_rate)[..., None] * self.recovery
        theta = np.asarray(theta)[..., None]
        if self.rule == "continuous":
            return infection * self.degrees * theta
        if self.rule == "per-link":
            return any_of(infection * theta, self.degrees)
        return infection * any_of(theta, self.degrees)

    def balance(self, spreading_rate: ArrayLike, theta: ArrayLike) -> Array:
        """Return the stationary ρₖ at a given Θ."""
        force = self.force(spreading_rate, theta)
        return force / (force + self.recovery)

    def by_degree(self, rates: Array) -> Array:
        """Return the self-consistent ρₖ, with a row for each spreading rate."""
        theta = solve_theta(lambda t: self.balance(rates, t) @ self.ends / t, len(rates))
        return self.balance(rates, theta)

    def prevalence(self, rates: Array) -> Array:
        return self.by_degree(rates) @ self.nodes

    def course(self, spreading_rate: float, start: Array, times: Array) -> Array:
        """Return the prevalence ρ at each time, from ρₖ(0) = `start`."""

        if self.rule == "continuous":
            return (
                integrate(lambda rho: self._change(spreading_rate, rho), start, times) @ self.nodes
            )
        steps = self._steps_until_settled(spreading_rate, start, times[-1])
        # Once converged, ρ repeats with a period of at most two steps.
        last = len(steps) - 1
        same_as = np.where(times > last, last - (times - last) % 2, times)
        return steps[same_as.astype(int)]

    def _change(self, spreading_rate: float, rho: Array) -> Array:
        return (1 - rho) * self.force(spreading_rate, rho @ self.ends) - self.recovery * rho

    def _steps_until_settled(self, spreading_rate: float, start: Array, most: float) -> Array:
        """Return ρ at each discrete step, until it has converged or `most` steps have passed."""
        prevalences = [start @ self.nodes]
        earlier = rho = start
        while len(prevalences) <= most:
            checkpoint()
            following = rho + self._change(spreading_rate, rho)
            prevalences.append(following @ self.nodes)
            moved = np.abs(following - earlier) @ self.ends
            if moved <= _SETTLED_SHARE * (following @ self.ends) + _SETTLED_CHANGE:
                break
            earlier, rho = rho, following
        return np.array(prevalences)
