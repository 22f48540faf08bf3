"""From runs to numbers: averages with errors, fits, and degree distributions."""
