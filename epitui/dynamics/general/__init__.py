"""Any compartment model, exactly, on static, weighted, directed or timed contacts.

`simulator` is the way in. `engine` holds the rule, and `percolation` its two shortcuts.
"""
