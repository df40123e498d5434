"""Measurements of real `afp serve` and `afp worker` processes, on loopback."""
