"""## Your contacts, your disease

Press **f** to open a file: a list of links, contacts or cases, a matrix, a workbook, or a format
such as GraphML or Pajek. Mark the columns of weights, times and groups that you want read; **C**
shows them again. The SIS and Aging screens offer the file too, but use only its links.

The network, the model and its values follow you across the tabs: **Outbreak** shows how large an
outbreak gets, **Threshold** how contagious a disease must be to spread, **Risk** whom it reaches,
and **Control** whom to immunize. **t** shows their tables. **Watch** plays one run: **space**
pauses, and the comma and the full stop step back and forward.

**D** opens the cases so far, as a list of names and dates or as counts. **Fit** finds the rates
from them, and **d** takes those along; or type the R that you know into the panel. The tabs then
go on from today: how many more, who is next, and with **A**, what still helps. **N** switches to
new outbreaks and back.

**M** edits the model. Everyone starts in the first compartment named, and first cases in the first
one named after `by`. Each named number, such as b, becomes a parameter in the panel.

    S -> E by I at b             at rate b × weight, for each link from a node in I
    E -> A (0.3) or I at 1/4     by itself, at a constant rate; 3 in 10 go to A
    I -> R after gamma(4, 2)     mean and standard deviation; or lognormal, weibull
    A -> R after fixed(5)
    b = 0.5
    infected: E, A, I            who counts as a case; left out, it is inferred

Any number may be a **formula** of the people and the link. **f** also opens a roster, with a row
for each person and columns of places; or choose the invented network **town**, and its model.

    S -> I by I at 0.3 if link.layer == "household" else 0.1 / (link.size - 1)
    I -> H (0.2 if node.age >= 65 else 0.02) or R after gamma(4, 2)

A **measure** is a switch that formulas use. It starts and ends by the clock or by a count, and
**a** shows what it averts.

    S -> I by I at 0.1 if lockdown else 0.5
    lockdown: from I >= 5% after 2 until I <= 10
    campaign: from today after 3 for 14

If contacts have times, the model's unit of time is a day, and a link transmits only during its
contacts.

**Summary** gives two predictions of the SIS threshold:

    λc = ⟨k⟩/⟨k²⟩     the degree-based mean field
    λc = 1/Λ          with Λ the largest eigenvalue of the adjacency matrix

Sources: R. Pastor-Satorras and A. Vespignani, Phys. Rev. E 63, 066117 (2001); for the fitted
exponent, A. Clauset, C. R. Shalizi and M. E. J. Newman, SIAM Review 51, 661 (2009).
"""
