"""Generators, by their rules."""

from collections import Counter

import numpy as np


def aging_degrees(degrees, m, aging, nodes):
    """The chance of each final list of degrees, by enumerating the quadratic rule."""

    def picks(taken, weights):
        if len(taken) == m:
            yield taken, 1.0
            return
        free = [0 if i in taken else w for i, w in enumerate(weights)]
        for i in np.flatnonzero(free):
            for all_taken, chance in picks((*taken, i), weights):
                yield all_taken, chance * free[i] / sum(free)

    states = {degrees: 1.0}
    for node in range(5, nodes):
        following = Counter()
        for state, chance in states.items():
            weights = [k * float(node - max(i, 4)) ** -aging for i, k in enumerate(state)]
            for taken, odds in picks((), weights):
                following[(*(k + (i in taken) for i, k in enumerate(state)), m)] += chance * odds
        states = following
    return states
