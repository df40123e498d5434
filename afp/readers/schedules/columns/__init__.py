"""Finding the flights' table, and which column holds which field."""
