"""Reads a network file as it comes, in stages with plain data between them.

| Stage     | Gives                                            | In                        |
|-----------|--------------------------------------------------|---------------------------|
| bytes     | the content, out of any archive                  | `unpack`                  |
| text      | UTF-8, from any encoding or a workbook           | `decode`                  |
| format    | the reader for it                                | `recognize`, `formats/`   |
| table     | named columns of cells                           | `tables/`                 |
| roles     | `Links`: the nodes, and the rows that link them  | `roles/`, `table_links`   |
| contacts  | a `Network`, with weights, times and groups      | `contacts/`               |
"""
