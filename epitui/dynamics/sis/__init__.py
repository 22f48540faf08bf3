"""SIS on a fixed network. Experiments call `measurements` for one rate, and `stationary` for many.

The frontier is an active list of the infected, so its cost follows the outbreak: `runs` repeats a
step of `discrete` or `continuous`.

Lanes are multi-spin coding: 64 runs at once, one in each bit of a word. `lanes` sweeps the whole
network, `sparse_lanes` keeps an active list, and `continuous_lanes` shares one stream of events.
"""
