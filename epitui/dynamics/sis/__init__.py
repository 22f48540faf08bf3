"""SIS on a fixed network. Experiments call `measurements` for one rate, and `stationary` for many.

The frontier lists the infected, so its cost follows the outbreak: `runs` repeats a step of
`discrete` or `continuous`. Lanes take 64 runs at once in the bits of a word: `lanes` sweep the
whole network, `sparse_lanes` list the infected, and `continuous_lanes` share one stream of events.
"""
