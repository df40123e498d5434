"""Checks plans against the rules. It shares no logic with the code that makes them."""
