"""## Aging networks with links removed

The network grows from five linked nodes. Each new node links to m old ones, chosen with weight

    degree × age^(−β)                  Eq. 1

Then each link is kept with probability p. The paper does not give m; m = 5 gives its thresholds.

Its "SIR" is a **rumor**: a random spreader calls a random neighbor. A susceptible one becomes a
spreader, and otherwise the caller turns refractory. **sir** is the standard process in continuous
time, with rate λ per link and recovery rate 1.

The final fraction r = ⟨N_R⟩/N is the share of nodes reached, averaged over all runs, those that
fizzle too. It is flat in N for a global spread, and falls as 1/N for a local one. The threshold
p_c is where

    d ln r / d ln N = −0.1

so it holds for the range of N that was run, and moves slowly with that range.

Source: K. P. Chan, D. Zheng and P. M. Hui, "Effects of aging and links removal on epidemic dynamics
in scale-free networks", cond-mat/0402063 (2004).
"""
