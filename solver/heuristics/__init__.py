"""Heuristics that find and improve plans. None proves anything."""
