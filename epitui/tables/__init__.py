"""Reads files and data frames as named columns of text, numbers and dates. It knows no networks.

| Module                 | What it gives                                                     |
|------------------------|-------------------------------------------------------------------|
| `opening`              | the parts of a file: its text, its sheets or its data frames      |
| `files/`, `workbooks/` | the readers behind that: archives, encodings, Excel, R, Parquet   |
| `delimited/`           | the rows and cells of delimited text, with a compiled fast path   |
| `frames`               | a `Table` from pandas, polars, Arrow, dicts and records           |
| `records`              | a `Table` from a file that has a row for each person or thing     |
| `lists`                | a list of labels, from a line, a column or a table                |
| `table`                | `Table`: names, a sample of rows, and whole columns as text       |
| `numbers`, `moments`   | whole columns as numbers, and as dates and times                  |
| `periods`              | whole columns of weeks or months, as their first days             |
"""
