"""Tables: rows of fields from delimited text or from memory, before any column has a role."""
