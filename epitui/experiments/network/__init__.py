"""## Your own network

Press **f** to open a file: an edge list, a contact list, an adjacency matrix, Matrix Market, Pajek,
GML, GraphML or GEXF, plain or compressed. It is then offered as a network on the SIS and Aging
screens too. Loops are dropped, repeats merged, and direction and weights ignored.

Two predictions of the SIS threshold follow from the structure alone:

    λc = ⟨k⟩/⟨k²⟩     the degree-based mean field
    λc = 1/Λ          with Λ the largest eigenvalue of the adjacency matrix

**Watch** plays one outbreak on a drawing of a small network: **space** pauses, and the comma and
the full stop step.

Sources: R. Pastor-Satorras and A. Vespignani, Phys. Rev. E 63, 066117 (2001); for the fitted
exponent, A. Clauset, C. R. Shalizi and M. E. J. Newman, SIAM Review 51, 661 (2009).
"""
