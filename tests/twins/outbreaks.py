"""Outbreaks that end. The first two give when each node that they reach recovered."""

import heapq


def rumor(graph, first_cases, rng):
    spreaders = list(first_cases)
    recovered_at = {}
    time = 0
    while spreaders:
        time += 1 / len(spreaders)
        caller = rng.choice(spreaders)
        called = rng.choice(list(graph[caller]) or [caller])
        if called in spreaders or called in recovered_at:
            spreaders.remove(caller)
            recovered_at[caller] = time
        else:
            spreaders.append(called)
    return recovered_at


def sir(graph, rate, first_cases, rng):
    coming = [(0, node) for node in sorted(first_cases)]
    recovered_at = {}
    while coming:
        time, node = heapq.heappop(coming)
        if node in recovered_at:
            continue
        recovered_at[node] = time + rng.expovariate(1)
        for other in graph[node]:
            contact = time + rng.expovariate(rate)
            if contact < recovered_at[node]:
                heapq.heappush(coming, (contact, other))
    return recovered_at


def shir(p, arcs, links_at, rng):
    """The numbers of hidden, infectious and recovered nodes after each step."""
    state, received, mailed, course = {}, {}, set(), []
    for node in rng.sample(range(p.nodes), p.cases):
        state[node], received[node] = "I", 1
    for step in range(1, p.steps + 1):
        before = dict(state)
        for node, was in before.items():
            if was in "HI" and rng.random() < 1 - (1 - p.detection) ** received[node]:
                state[node] = "R"
            elif was == "H" and rng.random() < 1 - (1 - p.execution) ** received[node]:
                state[node] = "I"
        for origin, terminal in arcs[: links_at[p.nodes + p.growth * step]]:
            if before.get(origin) == "I" and (origin, terminal) not in mailed:
                mailed.add((origin, terminal))
                received[terminal] = received.get(terminal, 0) + 1
                state.setdefault(terminal, "H")
        course.append([list(state.values()).count(letter) for letter in "HIR"])
    return course
