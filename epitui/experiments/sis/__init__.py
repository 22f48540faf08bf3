"""## SIS on networks

A node is susceptible or infected. The spreading rate is λ = ν/δ, with infection ν and recovery δ.
A susceptible node with n ≥ 1 infected neighbors is infected:

- **any-neighbor** (the paper): with probability ν, whatever n;
- **per-link** (graph-tool, EoN's discrete SIS): with probability 1 − (1 − ν)ⁿ;
- **continuous** (most later work): at rate νn, in continuous time.

In the two discrete rules all nodes update together, and a node that recovers is not reinfected in
that step. The rules give different numbers, and only the first gives the paper's.

The mean field follows the prevalence ρₖ at each degree, with Θ the chance that a link leads to an
infected node. These equations describe the continuous rule:

    dρₖ/dt = −ρₖ + λk (1 − ρₖ) Θ       Eq. 7
    ρₖ = kλΘ / (1 + kλΘ)               Eq. 8
    Θ = Σ k P(k) ρₖ / ⟨k⟩              Eq. 9

Their threshold is λc = ⟨k⟩/⟨k²⟩, which vanishes on large scale-free networks.

Source: R. Pastor-Satorras and A. Vespignani, "Epidemic dynamics and endemic states in complex
networks", Phys. Rev. E 63, 066117 (2001).
"""
