"""From an instance to a proven solution. `driver.py` leads, and `rounds.py` is the search."""
