"""The plain twin of the engine for any model, and the exact answer for a Markov one."""

import itertools
import math

import numpy as np
import scipy


def duration(law, rng):
    spread = law.deviation / law.mean
    if law.name == "rate":
        return rng.expovariate(1 / law.mean)
    if law.name == "fixed":
        return law.mean
    if law.name == "gamma":
        return rng.gammavariate(spread**-2, law.mean * spread**2)
    if law.name == "lognormal":
        variance = math.log(1 + spread**2)
        return rng.lognormvariate(math.log(law.mean) - variance / 2, math.sqrt(variance))
    shape, scale = law.shape_and_scale
    return rng.weibullvariate(scale, shape)


def outbreak(model, nodes, arcs, first, until, rng, weight_at=lambda arc, time: 1):
    """The last states, the cases, and the time of the last change.

    `weight_at` is at most 1. Rates are tried at their full value, and then succeed with that
    chance. Those in E, A and I are the infected, whatever the product works out.
    """
    states, cases = [0] * nodes, {first}
    infected = [place for place, name in enumerate(model.compartments) if name in "EAI"]
    clocks = {}  # by the node whose leaving cancels them: (time, rule, the node that it moves)

    def enter(node, state, now):
        states[node] = state
        clocks[node] = [
            (now + duration(rule.distribution, rng), rule, node) for rule in model.exits(state)
        ]
        for rule, (source, target) in itertools.product(model.contact_rules, arcs):
            if source == node and rule.by == state:
                clocks[node].append((now + duration(rule.distribution, rng), rule, target))

    for node in range(nodes):
        enter(node, model.initial if node == first else 0, 0)
    last_change = 0
    while any(clocks.values()):
        every = [(clock, owner) for owner, own in clocks.items() for clock in own]
        (now, rule, node), owner = min(every, key=lambda pair: pair[0][0])
        if now > until:
            break
        clocks[owner].remove((now, rule, node))
        if rule.by is not None:
            if rule.distribution.name == "rate":
                clocks[owner].append((now + duration(rule.distribution, rng), rule, node))
            if states[node] != rule.origin or rng.random() >= weight_at((owner, node), now):
                continue
        target = rng.choices(rule.targets, rule.probabilities)[0]
        if target in infected:
            cases.add(node)
        enter(node, target, now)
        last_change = now
    return states, cases, last_change


def master_equation(model, weights, first, time):
    """The mean count in each compartment at that time, and its variance.

    `weights[i, j]` is that of the arc from i to j.
    """
    nodes, compartments = len(weights), len(model.compartments)
    states = list(itertools.product(range(compartments), repeat=nodes))
    place = {state: row for row, state in enumerate(states)}
    flow = scipy.sparse.lil_array((len(states), len(states)))
    for state, node, rule in itertools.product(states, range(nodes), model.rules):
        if state[node] != rule.origin:
            continue
        pressure = 1 if rule.by is None else weights[np.equal(state, rule.by), node].sum()
        for target, share in zip(rule.targets, rule.probabilities, strict=True):
            after = (*state[:node], target, *state[node + 1 :])
            flow[place[after], place[state]] += pressure * share / rule.distribution.mean
            flow[place[state], place[state]] -= pressure * share / rule.distribution.mean
    start = np.zeros(len(states))
    start[place[tuple(model.initial if node == first else 0 for node in range(nodes))]] = 1
    chances = scipy.sparse.linalg.expm_multiply(flow.tocsc() * time, start)
    counts = np.array([np.bincount(state, minlength=compartments) for state in states])
    mean = chances @ counts
    return mean, np.maximum(chances @ counts**2 - mean**2, 0)
