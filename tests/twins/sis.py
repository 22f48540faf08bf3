"""SIS on a networkx graph. A run gives the number infected at times 0, 1, …, `steps`."""


def discrete_run(graph, rule, infection, recovery, first_cases, steps, rng):
    infected = set(first_cases)
    counts = [len(infected)]
    for _ in range(steps):
        following = set()
        for node in graph:
            sources = sum(other in infected for other in graph[node])
            if node in infected:
                chance = 1 - recovery
            elif rule == "per-link":
                chance = 1 - (1 - infection) ** sources
            else:
                chance = infection if sources > 0 else 0
            if rng.random() < chance:
                following.add(node)
        infected = following
        counts.append(len(infected))
    return counts


def continuous_run(graph, infection, recovery, first_cases, steps, rng):
    """Gillespie's method. An attempt on a node that is already infected changes nothing."""
    infected = list(first_cases)
    counts = []
    time = 0
    while len(counts) <= steps:
        rates = [recovery + infection * len(graph[node]) for node in infected]
        time += rng.expovariate(sum(rates)) if infected else steps + 1
        while len(counts) <= min(time, steps):
            counts.append(len(infected))
        if infected:
            (node,) = rng.choices(infected, rates)
            if rng.random() * (recovery + infection * len(graph[node])) < recovery:
                infected.remove(node)
            elif (other := rng.choice(list(graph[node]))) not in infected:
                infected.append(other)
    return counts
