"""The solver's benchmark."""
