"""Reads a network file as it comes.

`reading` recognizes the format, whose reader in `formats/` gives `Links`: the nodes, and a table
whose rows link them. `assemble` makes a `Network` of those, with the weights, times and groups of
`contacts/`. Whatever is ambiguous on the way raises a question, `Unsettled`.
"""
