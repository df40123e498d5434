"""A plan as CSV, as a workbook and as a slot list."""
