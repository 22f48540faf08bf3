"""SIS with P(k) ∝ k^(−2−γ) for k ≥ m: Section V of Pastor-Satorras and Vespignani.

With x = mλΘ, Eqs. 17 and 18 read Θ = F(γ, x) and ρ = F(γ + 1, x). They are integrated in ln k,
which treats integer γ like any other.
"""

import math

import numpy as np

from epitui.arrays import Array
from epitui.theory.numerics import even_panels, solve_theta

#: Beyond xu = e³², the fraction xu/(1 + xu) is 1 to within rounding.
_SATURATED = 32
#: For a power above 1.5, the integral ends sooner: where the integrand has fallen by e⁴⁰.
_STEEP, _NEGLIGIBLE = 1.5, 40


def _hypergeometric(power: float, x: Array) -> Array:
    """Return ₂F₁(1, p; 1 + p; −1/x) = p ∫ u^(−1−p) xu/(1 + xu) du over u ≥ 1, with p = `power`."""
    length = _SATURATED - math.log(np.min(x, initial=1, where=x > 0))
    if power > _STEEP:
        length = min(length, _NEGLIGIBLE / (power - 1))
    # A panel spans neither the bend of the fraction nor many decay lengths of the power.
    log_u, weights = even_panels(length, width=min(2, 4 / power))
    xu = np.multiply.outer(x, np.exp(log_u))
    beyond = math.exp(-power * length) * xu[..., -1] / (1 + xu[..., -1])
    return xu / (1 + xu) @ (power * np.exp(-power * log_u) * weights) + beyond


def threshold(gamma: float, m: float) -> float:
    """Return the epidemic threshold λc of Eq. 27."""
    return max(0.0, (gamma - 1) / (m * gamma))


def exponent(gamma: float) -> float:
    """Return β of ρ ∝ (λ − λc)^β, or NaN at γ = 1, where ρ vanishes faster than any power."""
    return math.nan if gamma == 1 else max(1.0, 1 / abs(gamma - 1))


def solve(gamma: float, m: float, rates: Array) -> tuple[Array, Array]:
    """Return the stationary Θ and ρ at each spreading rate."""
    theta = np.zeros(len(rates))
    endemic = rates > threshold(gamma, m)
    scale = m * rates[endemic]
    theta[endemic] = solve_theta(lambda t: _hypergeometric(gamma, scale * t) / t, len(scale))
    return theta, _hypergeometric(gamma + 1, m * rates * theta)


def asymptote(gamma: float, m: float, rates: Array) -> Array:
    """Return the leading form of ρ near the threshold: Eq. 20 with Eq. 12, 22, 25 or 29.

    At γ = 2, which the paper leaves out, 1 − λc/λ = x ln(1/x), here to leading order.
    """
    critical = threshold(gamma, m)
    rates = np.where(rates > critical, rates, np.nan)
    distance = 1 - critical / rates
    with np.errstate(over="ignore", divide="ignore"):
        if gamma < 1:
            x = (m * rates * gamma * math.pi / math.sin(gamma * math.pi)) ** (1 / (1 - gamma))
        elif gamma == 1:
            x = 1 / np.expm1(1 / (m * rates))
        elif gamma < 2:
            x = (-math.sin(gamma * math.pi) / (math.pi * (gamma - 1)) * distance) ** exponent(gamma)
        elif gamma == 2:
            x = distance / -np.log(distance)
        else:
            x = (gamma - 2) / (gamma - 1) * distance
        prevalence = (1 + gamma) / gamma * x
    return np.where(prevalence <= 1, prevalence, np.nan)
