"""Reading one row as one flight."""
