"""The pair approximation of Markov SIS and SIR, with a class for each degree.

It is the compact form of House and Keeling (2011). Pairs are counted from both ends, for each node.
"""

from typing import NamedTuple

import numpy as np

from epitui.arrays import Array
from epitui.models.model import FIRST, Model
from epitui.models.syntax import RATE
from epitui.networks.network import Network
from epitui.theory.numerics import integrate

_TINY = 1e-300


class Markov(NamedTuple):
    """The rates of Markov SIS or SIR."""

    transmission: float
    recovery: float
    is_sis: bool


def markov(model: Model) -> Markov | None:
    """Return the model's rates if it is Markov SIS or SIR under any names, and otherwise None."""
    if model.why_not_plain or len(model.rules) != 2 or len(model.contact_rules) != 1:
        return None
    (infection,) = model.contact_rules
    recoveries = model.exits(model.initial)
    is_plain = all(
        rule.distribution.name == RATE and len(rule.targets) == 1 for rule in model.rules
    )
    is_direct = infection.by == model.initial and infection.targets == (model.initial,)
    if not (
        is_plain and infection.origin == FIRST and infection.infects and is_direct and recoveries
    ):
        return None
    return Markov(
        infection.distribution.rate,
        recoveries[0].distribution.rate,
        recoveries[0].targets == (FIRST,),
    )


def infected(rates: Markov, network: Network, first: float, immune: float, times: Array) -> Array:
    """Return the prevalence at each time, in the pair approximation.

    At the start, the fractions `first` and `immune` of the nodes are infected and immune, at
    random.
    """
    degrees, counts = network.degree_counts
    classes = counts / network.nodes
    free = 1 - first - immune
    mean_degree = degrees @ classes
    transmission, recovery, is_sis = rates

    def change(state: Array) -> Array:
        susceptible = state[4:]
        ss, si, ii, prevalence = state[:4]
        stubs = degrees @ susceptible + _TINY
        closure = (degrees * (degrees - 1)) @ susceptible / stubs / stubs
        infections = transmission * si
        d_susceptible = -infections * degrees * susceptible / stubs
        d_ss = -2 * closure * ss * infections
        d_si = closure * (ss - si) * infections - infections - recovery * si
        d_ii = 2 * closure * si * infections + 2 * infections - 2 * recovery * ii
        if is_sis:
            d_susceptible += recovery * ((1 - immune) * classes - susceptible)
            d_ss += 2 * recovery * si
            d_si += recovery * ii
        return np.append([d_ss, d_si, d_ii, infections - recovery * prevalence], d_susceptible)

    pairs = mean_degree * np.array([free * free, free * first, first * first])
    states = integrate(change, np.concatenate([pairs, [first], free * classes]), times, rtol=1e-5)
    return states[:, 3]
