"""SIS on a fixed network. Experiments call `measurements`, which picks one of two engines.

The frontier lists the infected, so its cost follows the outbreak: `runs` repeats the step of
`any_neighbor`, `per_link` or `continuous`. The `lanes` sweep the whole network, and take 64 runs of
a discrete rule at once.
"""
