"""## Partner preferences and cure policies

Degrees k ≥ 1 follow p(k) = (γ − 1)k^(−γ). Cures are shared out as μ(k) ∝ k^α. Partners are chosen:

- in the **power-law** society as σ(s) ∝ s^β, whoever chooses;
- in the **structured** society as σ(k, s) ∝ (s − k)^(ε − 1), just above one's own degree.

With φ(k) the share infected at degree k, and ν = λδ:

    Θ(k) = ∫ σ(k, s) p(s) φ(s) ds                    Eq. 8
    dφ/dt = −δμφ + (1 − φ) [1 − (1 − νΘ)ᵏ]           Eq. 9, exact
    dφ/dt = −δμφ + (1 − φ) νkΘ                       Eq. 13, simplified
    1/λc(k) = ∫ s σ(k, s) p(s) / μ(s) ds             Eq. 18

The model needs α, β < γ − 1, and for the structured society 0 < ε < 1 and γ > 1 + ε. All structured
results rest on a local closure: Θ(k) stands for Θ(s) inside the integral. Taken literally, Eq. 16
has only the zero solution wherever there is a threshold.

Source: D. Volchenkov, L. Volchenkova and Ph. Blanchard, "Epidemic spreading in a variety of scale
free networks", Phys. Rev. E 66, 046137 (2002).
"""
