"""## E-mail viruses on growing networks

A computer that has received n infected mails moves on each step with these chances (Fig. 1):

          mail        1 − (1 − λ)ⁿ
      S ───────→ H ───────────────→ I ──→ mails each contact once
                 │                  │
                 └──────→ R ←───────┘     1 − (1 − δ)ⁿ

The states are susceptible, hidden, infectious and recovered; "infected" is H + I. New users keep
bringing susceptibles, so a virus that has nearly died comes back. Every 30 steps a campaign
immunizes a share of the growth since the last one.

The deterministic models follow each degree k, with growth aₖ and immune rate δₖ:

    dSₖ/dt = aₖ − b k Sₖ Θ − δₖ Sₖ            Θ = Σ cₖ Iₖ
    dIₖ/dt = b k Sₖ Θ − (δ₀ + δₖ) Iₖ
    R₀ = Σ b k cₖ aₖ / (δₖ (δ₀ + δₖ))         the virus dies out if R₀ < 1

Each class is an oscillator, and Θ couples them all (Fig. 7):

                     excites
      aₖ ──→ Sₖ ─────────────────→ Iₖ ──→ Θ
             ┬                     ↑      │
             │ inhibits    excites │      │
             └─────────────────────┴──────┘

Sources: Y. Hayashi, M. Minoura and J. Matsukubo, "Oscillatory epidemic prevalence in growing
scale-free networks", Phys. Rev. E 69, 016112 (2004); Y. Hayashi, "Mechanisms of recoverable
prevalence and extinction of viruses on linearly growing scale-free networks", cond-mat/0307135.
"""
