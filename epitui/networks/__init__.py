"""One compact network type, its generators, its file readers and its statistics.

| In          | What                                                                  |
|-------------|-----------------------------------------------------------------------|
| `network`   | `Network`: a simple undirected graph in CSR form, with its labels     |
| `arcs`      | what it may also have: weights and directions, a timeline, and groups |
| `contacts`  | builds a `Network` from rows of weighted, directed or timed contacts  |
| `source`    | `Source`: an experiment's `network` parameter, which builds a network |
| `kinds/`    | a `Source` for each `network.kind`: generators, samples, files        |
| `files/`    | reads a network from a file, a table or a Python object               |
| `cache`     | keeps the last few networks that were built                           |
| `thinning`  | keeps each link with some probability (bond percolation)              |
| `analysis/` | components, clustering, path lengths and the largest eigenvalue       |
"""
