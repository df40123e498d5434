"""Analysing a program and its plan: demand, scores, what-ifs and differences."""
