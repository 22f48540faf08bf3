"""Viruses on linearly growing networks: the deterministic models of Hayashi et al.

dSₖ/dt = aₖ − Fₖ Sₖ − δₖ Sₖ  (+ δ₀ Iₖ in SIS)        Fₖ = Σₗ contact[k, l] Iₗ
dIₖ/dt = Fₖ Sₖ − (δ₀ + δₖ) Iₖ

In `System`, aₖ is `arrivals`, δₖ is `immune` (the rate of immunization) and δ₀ is `detection`.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from epitui.arrays import Array
from epitui.running.progress import checkpoint
from epitui.theory.numerics import LARGEST_LOG, integrate

#: Newton's method needs a dozen steps or so, and more only at the very threshold.
_MOST_STEPS = 200
_PRECISION = 1e-12


def tree_degrees(k: Array) -> Array:
    """Return nₖ, the fraction of nodes of degree k in the Krapivsky–Redner tree."""
    return 4 / (k * (k + 1) * (k + 2))


def tree_pairs(k: Array, ancestor: Array) -> Array:
    """Return nₖₗ of the Krapivsky–Redner tree: nodes of degree k whose ancestor has degree l."""
    both = k + ancestor
    return (4 / (k + 1) + 12 / (both - 1)) * (ancestor - 1) / (k * both * (both + 1) * (both + 2))


class Equilibrium(NamedTuple):
    """A fixed point of one class's equations, with the eigenvalues of the Jacobian there."""

    susceptible: float
    infected: float
    eigenvalues: Array

    @property
    def kind(self) -> str:
        growing_directions = int(np.sum(self.eigenvalues.real > 0))
        return ("stable", "saddle", "unstable")[growing_directions]

    @property
    def stability(self) -> str:
        if self.kind == "saddle":
            return "saddle"
        shape = "spiral" if self.eigenvalues.imag.any() else "node"
        return f"{self.kind} {shape}"


@dataclass(frozen=True)
class System:
    """The module's equations, for a set of degree classes.

    `outside` is a constant force of infection from classes that are held fixed.
    """

    arrivals: Array
    contact: Array
    immune: Array
    detection: float
    sis: bool
    outside: float = 0.0

    @property
    def removal(self) -> Array:
        return self.detection + self.immune

    @property
    def relapse(self) -> float:
        """The rate at which the infected become susceptible again."""
        return self.detection if self.sis else 0.0

    def reproduction_number(self) -> float:
        """Return R₀, the spectral radius of the next-generation matrix at the virus-free state.

        It is ∞ if some class is never immunized, since its S then grows without bound.
        """
        if not (self.arrivals.any() and self.contact.any()):
            return 0.0
        if not self.immune.all():
            return math.inf
        generation = (self.arrivals / self.immune)[:, None] * self.contact / self.removal
        # Without correlations it has rank one: any column is the eigenvector, the trace its value.
        trace = np.trace(generation)
        column = generation[:, -1]
        if trace and np.allclose(generation @ column, trace * column, rtol=_PRECISION, atol=0):
            return float(trace)
        return float(np.abs(np.linalg.eigvals(generation)).max())

    def _saturation(self) -> tuple[Array, Array]:
        """Return `most` and `half`, such that at equilibrium I = most × F / (F + half)."""
        if self.sis:
            return self.arrivals / self.immune, self.removal
        return self.arrivals / self.removal, self.immune

    def infected(self) -> Array:
        """Return Iₖ in the long run, by Newton's method.

        The equations are concave, so the iterates descend to it from the upper bound `most`.
        """
        if self.reproduction_number() <= 1:
            return np.zeros(len(self.arrivals))
        if not self.immune.all():
            return self.arrivals * (math.inf if self.sis else 1 / self.detection)
        most, half = self._saturation()
        infected = most
        for _ in range(_MOST_STEPS):
            checkpoint()
            force = self.contact @ infected
            slope = (most * half / (force + half) ** 2)[:, None] * self.contact
            excess = infected - most * force / (force + half)
            step = np.linalg.solve(np.eye(len(most)) - slope, excess)
            infected = infected - step
            if np.abs(step).sum() <= _PRECISION * infected.sum():
                break
        return infected

    def change(self, susceptible: ArrayLike, infected: ArrayLike) -> tuple[Array, Array]:
        """Return dS/dt and dI/dt, with the classes along the last axis."""
        susceptible, infected = np.asarray(susceptible), np.asarray(infected)
        new = (infected @ self.contact.T + self.outside) * susceptible
        ds = self.arrivals - new - self.immune * susceptible + self.relapse * infected
        di = new - self.removal * infected
        return ds, di

    def course(self, susceptible: Array, infected: Array, times: Array) -> tuple[Array, Array]:
        """Integrate the equations, and return Sₖ and Iₖ with a row for each time.

        The variable is ln I, which keeps deep troughs from passing zero.
        """
        classes = len(infected)

        def change(state: Array) -> Array:
            healthy = state[:classes]
            logs = np.minimum(state[classes:], LARGEST_LOG)
            # The force on each class over its own infected, from ratios that cannot underflow.
            relative = np.exp(np.maximum(logs - logs.max(), -LARGEST_LOG))
            from_inside = self.contact @ relative / relative
            from_outside = self.outside * np.exp(np.minimum(-logs, LARGEST_LOG))
            ds, _ = self.change(healthy, np.exp(logs))
            return np.append(ds, (from_inside + from_outside) * healthy - self.removal)

        start = np.append(susceptible, np.log(infected))
        # An absolute error in ln I is a relative one in I.
        tolerances = np.repeat([1e-12, 1e-6], classes)
        states = integrate(change, start, times, rtol=1e-6, atol=tolerances)
        return np.maximum(states[:, :classes], 0), np.exp(states[:, classes:])

    def section(self, k: int, others: Array) -> "System":
        """Return the system of class number k alone, with the others' infected held at `others`."""
        one = slice(k, k + 1)
        outside = float(np.delete(self.contact[k] * others, k).sum())
        return replace(
            self,
            arrivals=self.arrivals[one],
            contact=self.contact[one, one],
            immune=self.immune[one],
            outside=outside,
        )

    def nullclines(self, infected: Array) -> tuple[Array, Array]:
        """Return the S at which dS/dt = 0, and the S at which dI/dt = 0, for a one-class system."""
        force = self.contact[0, 0] * infected + self.outside
        supply = self.arrivals + self.relapse * infected
        with np.errstate(divide="ignore", invalid="ignore"):
            return supply / (force + self.immune), self.removal * infected / force

    def equilibria(self) -> list[Equilibrium]:
        """Return all the equilibria of a one-class system."""
        if self.sis and not self.immune[0]:
            return []
        (most,), (half,) = self._saturation()
        own = self.contact[0, 0]
        immune = self.immune[0]
        removal = self.removal[0]
        roots = np.roots([own, self.outside + half - most * own, -most * self.outside])
        found = []
        for infected in sorted(set(roots.real[roots.real >= 0].tolist())):
            force = own * infected + self.outside
            if force + immune > 0:
                (healthy,), _ = self.nullclines(np.array([infected]))
                jacobian = [
                    [-force - immune, self.relapse - own * healthy],
                    [force, own * healthy - removal],
                ]
                found.append(Equilibrium(healthy, infected, np.linalg.eigvals(jacobian)))
        return found

    def class_condition(self, *, printed: bool) -> Array:
        """Return the rate of immunization that each class needs on its own (Eq. 7).

        With `printed`, use the equation as the paper prints it, which lacks a factor ½.
        """
        root = np.sqrt(self.detection**2 + 4 * self.arrivals * self.contact.diagonal())
        if printed:
            return root - self.detection
        return (root - self.detection) / 2
