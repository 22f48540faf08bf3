"""## Your own network

Press **f** to open a file: a list of links, contacts or cases, a matrix, a workbook, or a format
such as GraphML or Pajek. Mark the columns of weights, times and groups that you want read; **C**
shows them again. The SIS and Aging screens offer the file too, as a plain graph.

Two predictions of the SIS threshold follow from the structure alone:

    λc = ⟨k⟩/⟨k²⟩     the degree-based mean field
    λc = 1/Λ          with Λ the largest eigenvalue of the adjacency matrix

**Watch** plays one outbreak on a drawing of a small network: **space** pauses, and the comma and
the full stop step.

Sources: R. Pastor-Satorras and A. Vespignani, Phys. Rev. E 63, 066117 (2001); for the fitted
exponent, A. Clauset, C. R. Shalizi and M. E. J. Newman, SIAM Review 51, 661 (2009).
"""
