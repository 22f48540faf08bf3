"""Reads a network file as it comes, in stages with plain data between them.

| Stage     | Gives                                            | In                        |
|-----------|--------------------------------------------------|---------------------------|
| content   | text or a data frame, from `epitui.tables`       | `content`                 |
| format    | the reader for it                                | `recognize`, `formats/`   |
| roles     | `Links`: the nodes, and the rows that link them  | `roles/`, `table_links`   |
| contacts  | a `Network`, with weights, times and groups      | `contacts/`               |
| doubts    | a question or a warning, if the result looks odd | `doubts/`                 |
"""
