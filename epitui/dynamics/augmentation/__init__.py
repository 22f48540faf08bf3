"""Samples the unseen past of an outbreak from named cases (O'Neill and Roberts, 1999).

| Module       | What it holds                                                     |
|--------------|-------------------------------------------------------------------|
| `history`    | everyone's course, and what is known of it                        |
| `likelihood` | the terms of the likelihood in which one person appears           |
| `moves`      | the Metropolis-Hastings steps, for persons and for values         |

It is tested against rejection sampling of whole outbreaks, in tests/fitting/test_today.py.
"""
