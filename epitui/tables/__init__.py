"""Reads files and data frames as tables of text, numbers and dates. It knows no networks.

`opening` gives a file's text, sheets or data frames. `delimited`, `records` and `frames` make a
`Table` of them, whose columns `numbers`, `moments`, `periods` and `lists` read. Only `fields` and
`column` can be imported without pandas.
"""
