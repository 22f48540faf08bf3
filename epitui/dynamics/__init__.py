"""Stochastic kernels: the general engine, and those of each paper's screen.

| Folder         | What it simulates                                                         |
|----------------|---------------------------------------------------------------------------|
| `general/`     | any compartment model on any contacts, for the Network screen             |
| `sis/`         | SIS on a fixed network (Pastor-Satorras and Vespignani)                   |
| `preferences/` | SIS with partners redrawn on each step (Volchenkov et al.)                |
| `aging/`       | a rumor, or SIR, on a network with links removed (Chan et al.)            |
| `growing/`     | an e-mail virus on a growing network (Hayashi et al.)                     |

Three habits recur in them, each for speed. Arithmetic on a boolean, as in `found += is_new`,
replaces a branch that the processor could not predict. An index is cast to an unsigned type to
spare numba's test for a negative one. And work is split into short passes that `prefetch` for the
next, so that many cache misses are awaited at once.

Each tuned kernel names its plain twin: a slow reference implementation in tests/twins/, which is
the place to learn its rule. A field called `at` holds a kernel's counters between its calls.
"""
