"""Viruses on linearly growing networks: the deterministic models of Hayashi et al.

dSₖ/dt = aₖ − Fₖ Sₖ − δₖ Sₖ  (+ δ₀ Iₖ in SIS)        Fₖ = Σₗ contact[k, l] Iₗ
dIₖ/dt = Fₖ Sₖ − (δ₀ + δₖ) Iₖ
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from epitui.ground.progress import checkpoint
from epitui.ground.results import Array
from epitui.theory.numerics import integrate


def tree_degrees(k: Array) -> Array:
    """nₖ of the Krapivsky–Redner tree."""
    return 4 / (k * (k + 1) * (k + 2))


def tree_pairs(k: Array, ancestor: Array) -> Array:
    """nₖₗ of the Krapivsky–Redner tree: nodes of degree k attached to one of degree l."""
    both = k + ancestor
    return (4 / (k + 1) + 12 / (both - 1)) * (ancestor - 1) / (k * both * (both + 1) * (both + 2))


class Equilibrium(NamedTuple):
    susceptible: float
    infected: float
    eigenvalues: Array

    @property
    def stability(self) -> str:
        growing = int((self.eigenvalues.real > 0).sum())
        shape = "spiral" if self.eigenvalues.imag.any() else "node"
        return "saddle" if growing == 1 else f"{'unstable' if growing else 'stable'} {shape}"


@dataclass(frozen=True)
class System:
    """`outside` is a constant force of infection from classes that are held fixed."""

    arrivals: Array
    contact: Array
    immune: Array
    detection: float
    sis: bool
    outside: float = 0.0

    @property
    def removal(self) -> Array:
        return self.detection + self.immune

    def reproduction_number(self) -> float:
        """The spectral radius of the next generation at the virus-free state; ∞ if S has none."""
        if not (self.arrivals.any() and self.contact.any()):
            return 0.0
        if not self.immune.all():
            return math.inf
        generation = (self.arrivals / self.immune)[:, None] * self.contact / self.removal
        trace = np.trace(generation)
        if (
            np.allclose(generation @ generation[:, -1], trace * generation[:, -1], 1e-12, 0)
            and trace
        ):
            return float(trace)  # uncorrelated: rank one
        return float(np.abs(np.linalg.eigvals(generation)).max())

    def _saturation(self) -> tuple[Array, Array]:
        """At equilibrium, I = most × F / (F + half)."""
        if self.sis:
            return self.arrivals / self.immune, self.removal
        return self.arrivals / self.removal, self.immune

    def infected(self) -> Array:
        """Iₖ in the long run. The equations are concave, so Newton's method descends to it."""
        if self.reproduction_number() <= 1:
            return 0 * self.arrivals
        if not self.immune.all():
            return self.arrivals * (math.inf if self.sis else 1 / self.detection)
        most, half = self._saturation()
        infected = most
        for _ in range(200):
            checkpoint()
            force = self.contact @ infected
            slope = (most * half / (force + half) ** 2)[:, None] * self.contact
            excess = infected - most * force / (force + half)
            step = np.linalg.solve(np.eye(len(most)) - slope, excess)
            infected = infected - step
            if np.abs(step).sum() <= 1e-12 * infected.sum():
                break
        return infected

    def change(self, susceptible: ArrayLike, infected: ArrayLike) -> tuple[Array, Array]:
        """dS/dt and dI/dt, with the classes along the last axis."""
        susceptible, infected = np.asarray(susceptible), np.asarray(infected)
        new = (infected @ self.contact.T + self.outside) * susceptible
        back = self.detection * infected * self.sis
        return self.arrivals - new - self.immune * susceptible + back, new - self.removal * infected

    def course(self, susceptible: Array, infected: Array, times: Array) -> tuple[Array, Array]:
        """Sₖ and Iₖ, a row for each time. Integrating ln I keeps deep troughs from passing zero."""
        count = len(infected)

        def change(state: Array) -> Array:
            healthy, logs = state[:count], np.minimum(state[count:], 300)
            relative = np.exp(np.maximum(logs - logs.max(), -300))
            gain = self.contact @ relative / relative + self.outside * np.exp(
                np.minimum(-logs, 300)
            )
            return np.append(self.change(healthy, np.exp(logs))[0], gain * healthy - self.removal)

        start = np.append(susceptible, np.log(infected))
        states = integrate(change, start, times, rtol=1e-6, atol=np.repeat([1e-12, 1e-6], count))
        return np.maximum(states[:, :count], 0), np.exp(states[:, count:])

    def section(self, k: int, others: Array) -> "System":
        """Class number k alone, with the infected of all others held at `others`."""
        one = slice(k, k + 1)
        outside = float(np.delete(self.contact[k] * others, k).sum())
        return replace(
            self, arrivals=self.arrivals[one], contact=self.contact[one, one],
            immune=self.immune[one], outside=outside,
        )  # fmt: skip

    def nullclines(self, infected: Array) -> tuple[Array, Array]:
        """For one class: the S at which dS/dt = 0, and the S at which dI/dt = 0."""
        force = self.contact[0, 0] * infected + self.outside
        supply = self.arrivals + self.detection * infected * self.sis
        with np.errstate(divide="ignore", invalid="ignore"):
            return supply / (force + self.immune), self.removal * infected / force

    def equilibria(self) -> list[Equilibrium]:
        """For one class: all of them, with the eigenvalues of their Jacobian."""
        if self.sis and not self.immune[0]:
            return []
        (most,), (half,) = self._saturation()
        own, (immune,), (removal,) = self.contact[0, 0], self.immune, self.removal
        roots = np.roots([own, self.outside + half - most * own, -most * self.outside])
        found = []
        for infected in sorted(set(roots.real[roots.real >= 0].tolist())):
            force = own * infected + self.outside
            if force + immune > 0:
                healthy = self.nullclines(np.array([infected]))[0][0]
                jacobian = [
                    [-force - immune, self.detection * self.sis - own * healthy],
                    [force, own * healthy - removal],
                ]
                found.append(Equilibrium(healthy, infected, np.linalg.eigvals(jacobian)))
        return found

    def class_condition(self, *, printed: bool) -> Array:
        """The immune rate that each class needs on its own (Eq. 7), which as printed lacks a ½."""
        root = np.sqrt(self.detection**2 + 4 * self.arrivals * self.contact.diagonal())
        return (root - self.detection) / (1 if printed else 2)
